"""The settings of an assessment and of an analysis, kept in the address under the names of `Settings`."""

from dataclasses import fields, replace
from typing import Any

import streamlit as st

from gapgrad_core.analysis.assess import case_to_assess
from gapgrad_core.analysis.settings import EFFORTS, METHODS, PARTISAN_OBJECTIVES, Settings, default_objectives
from gapgrad_core.dashboard import address
from gapgrad_core.dashboard.choosing.picker import Choice
from gapgrad_core.dashboard.choosing.rules_form import ASK_AGAIN, pick_cap, pick_objectives, pick_rules
from gapgrad_core.dashboard.controls import CONTROLS
from gapgrad_core.dashboard.widgets import explain
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.io.options import NONE

_SCALES = {"relative": "Relative", "raw": "Raw", "attainable": "Attainable"}
_PRESETS = {NONE: "The full map", "paper": "Coarse graphs alone, as in the paper"}
_ENGINES = {"auto": "Automatic", "enumerate": "Enumeration", "cbc": "CBC (slow)", "search": "Search"}
_MATCHINGS = {"random": "Random", "population": "Population-weighted"}
_PAIRS = {"districts": "All equally often", "cut_edges": "Long ones more often"}
_MOST = {"ensemble": 1024, "rounds": 20, "seed": 2**31 - 1, "baseline": 20_000}


def assessment_form(choice: Choice) -> Settings:
    """With every default decided."""
    study = choice.study
    with choice.row.popover("Objectives and rules"):
        capped = address.read("max_deviation") not in (None, NONE)
        usual = case_to_assess(study, Settings(max_deviation=1.0 if capped else None)).settings
        objectives = pick_objectives(study, usual.objectives or (), with_votes=False)
        settings = Settings(objectives=objectives, max_deviation=pick_cap(study, objectives, can_do_without=False))
        # The usual rules depend only on whether population is weighed, and asking so can refuse no objective.
        weighed = ("population",) if "population" in objectives else ("cut_edges",)
        hold = pick_rules(study, tuple(case_to_assess(study, Settings(objectives=weighed)).settings.hold or ()))
        settings = replace(settings, hold=hold, **_effort_and_seed(), **_sampler_settings())
    return case_to_assess(study, replace(settings, sensitivity=_asks_for_sensitivity())).settings


def analysis_form(choice: Choice) -> Settings:
    """With every default decided."""
    study = choice.study
    is_paper = address.choice_in("preset", _PRESETS, NONE) != NONE
    capped = address.read("max_deviation") is not None or (study.level == "precinct" and not is_paper)
    with choice.row.popover("Objectives and rules"):
        objectives = pick_objectives(study, default_objectives(study, capped), with_votes=True)
        cap = pick_cap(study, objectives, can_do_without=True)
        chosen: dict[str, Any] = {"objectives": objectives, "max_deviation": cap, "hold": pick_rules(study, ()) or None}
        if study.graph.dem is not None:
            chosen["second_analysis"] = address.select(
                CONTROLS["second_analysis"],
                "second_analysis",
                {NONE: "None", **{name: OBJECTIVES[name].label for name in PARTISAN_OBJECTIVES}},
                clears=(address.RUN,),
                help="Analyse the plan again, with one party's advantage in place of fairness.",
            )
        chosen |= _effort_and_seed()
    with choice.row.popover("Expert settings"):
        expert = _expert_settings() | _sampler_settings()
    baseline = address.number_in("baseline", 0, 0, _MOST["baseline"]) if address.read("baseline") else None
    given: dict[str, Any] = {name: None if value == NONE else value for name, value in (chosen | expert).items()}
    return Settings(**given, baseline=baseline, sensitivity=_asks_for_sensitivity()).resolved(study)


def parameters_of(settings: Settings) -> dict[str, str]:
    """The address's parameters for these settings."""
    parameters = {}
    for field in fields(settings):
        value = getattr(settings, field.name)
        if value != field.default and field.name not in ("workers", "scheduler"):
            text = (",".join(value) or NONE) if isinstance(value, tuple) else int(value) if value is True else value
            parameters[field.name] = str(text)
    if settings.max_deviation is None and "population" not in (settings.objectives or ("population",)):
        parameters["max_deviation"] = NONE
    return parameters


def _asks_for_sensitivity() -> bool:
    return address.choice_in("sensitivity", ("0", "1"), "0") == "1"


def _effort_and_seed() -> dict[str, Any]:
    efforts = {effort: effort.capitalize() for effort in EFFORTS}
    with st.container(horizontal=True):
        hint = "Thorough takes about six times as long as standard."
        effort = address.select("Effort", "effort", efforts, Settings.effort, clears=ASK_AGAIN, help=hint)
        hint = "The same seed gives the same answer."
        seed = address.number("Seed", "seed", Settings.seed, (0, _MOST["seed"]), clears=ASK_AGAIN, help=hint)
    return {"effort": effort, "seed": seed}


def _sampler_settings() -> dict[str, Any]:
    with st.expander("The party-blind maps"):
        surcharge = address.number(
            CONTROLS["county_surcharge"],
            "county_surcharge",
            Settings.county_surcharge,
            (0.0, 1.0),
            clears=ASK_AGAIN,
            step=0.25,
            help="At 0 they ignore counties. The usual value came nearest to enacted plans, over 19 states.",
        )
        hint = "Both are standard forms of the sampler. Redrawing long borders gives slightly more compact maps."
        pairs = address.select(
            CONTROLS["pair_choice"], "pair_choice", _PAIRS, Settings.pair_choice, clears=ASK_AGAIN, help=hint
        )
    return {"county_surcharge": surcharge, "pair_choice": pairs}


def _expert_settings() -> dict[str, Any]:
    chosen: dict[str, Any] = {}

    def select(name: str, options: dict[str, str], hint: str, **arguments: Any) -> None:
        arguments = {"clears": ASK_AGAIN, **arguments}
        chosen[name] = address.select(CONTROLS[name], name, options, help=hint, **arguments)

    def whole(name: str, least: int, hint: str) -> None:
        limits, usual = (least, _MOST[name]), getattr(Settings, name)
        chosen[name] = address.number(CONTROLS[name], name, usual, limits, clears=ASK_AGAIN, help=hint)

    select("preset", _PRESETS, explain("Coarsening"), clears=("scale", *ASK_AGAIN))
    first, second = st.columns(2)
    with first:
        select("engine", _ENGINES, "What finds the best map for given weights.")
        select("method", METHODS, "How the weights are found. Every exact method gives the same gap.", clears=())
        usual = "raw" if chosen["preset"] != NONE and not chosen["method"].endswith("-relative") else "relative"
        select("scale", _SCALES, explain("Relative scale", "Raw scale", "Attainable scale"), default=usual, clears=())
        chosen["range_tolerance"] = address.number(
            "Tolerance of the weight ranges",
            "range_tolerance",
            Settings.range_tolerance,
            (0.0, 1.0),
            clears=ASK_AGAIN,
            step=0.001,
            format="%.3f",
            help=explain("Weight range"),
        )
    with second:
        whole("ensemble", 1, "How many different coarsenings are solved.")
        whole("rounds", 0, "Each round about halves the number of units.")
        select("matching", _MATCHINGS, "Population-weighted matching merges small units first.")
        for name, hint in (
            ("boosted", "Steer each coarsening away from the merges of the earlier ones."),
            ("independent", "Also solve each coarsening alone, for a mean and a spread."),
            ("growing", "Give stochastic descent one more coarse graph at each step."),
        ):
            chosen[name] = address.switch(CONTROLS[name], name, clears=ASK_AGAIN, help=hint)
    return chosen

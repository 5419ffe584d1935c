"""Choose what to study: a state, chamber and plan, or the visitor's own files. The rest is folded away."""

from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gapgrad_core.analysis.settings import SAMPLER_SETTINGS
from gapgrad_core.dashboard import address
from gapgrad_core.dashboard.atlas import show_atlas_entry
from gapgrad_core.dashboard.choosing import own, variants
from gapgrad_core.dashboard.choosing.downloading import are_downloaded
from gapgrad_core.dashboard.choosing.edits import MOVES, edited, moves_in_address
from gapgrad_core.dashboard.controls import CONTROLS
from gapgrad_core.dashboard.desk import my_desk
from gapgrad_core.dashboard.text import bullets, plain
from gapgrad_core.districting.model.plan import plan_label
from gapgrad_core.districting.model.study import Study
from gapgrad_core.districting.scores.minority import group_label, minority_groups
from gapgrad_core.errors import InputError
from gapgrad_core.io.catalog.chambers import CONGRESS
from gapgrad_core.io.catalog.states import StateInfo, list_states
from gapgrad_core.io.load import load
from gapgrad_core.io.options import DOWNLOAD, NONE
from gapgrad_core.views.words import election_label

_OF_THE_DATA = ("election", "elections", "spread", "group", "group_share", "missing_votes", "blocks", "prior")
STUDY_PARAMETERS = ("state", "chamber", "plan", "level", *_OF_THE_DATA)

_OF_THE_PLAN = (MOVES, "max_deviation", "hold", "baseline", "sensitivity", "plans", address.RUN, address.SAVED)
_OF_THE_UNITS = (*_OF_THE_DATA, "objectives", "second_analysis", "explanation", *_OF_THE_PLAN)
_LEVELS = {"county": "Counties", "precinct": "Precincts", "unit": "Units"}
_ASK_AGAIN = (address.RUN,)


class Origin(NamedTuple):
    """The arguments of `load` for one of the states' own plans."""

    state: str
    plan: str
    chamber: str | None = None
    level: str | None = None
    election: str | None = None
    missing_votes: str | None = None
    blocks: str | None = None
    prior: str | None = None


class Choice(NamedTuple):
    study: Study
    state: StateInfo | None
    """With the chosen chamber's plans; None, like `origin`, for the visitor's own files."""
    origin: Origin | None
    row: DeltaGenerator
    """Where further controls go."""


@st.cache_resource(max_entries=12, show_spinner="Loading the state")
def public_study(origin: Origin) -> Study:
    """Shared by all visitors, so never for anyone's own files."""
    return load(**origin._asdict())


def pick_study(with_edits: bool = True) -> Choice:
    """Show the pickers. The page stops here if the data must be downloaded first."""
    own.restore()
    mine, states = my_desk().studies, {state.code: state for state in list_states()}
    names = {key: f"{study.name}, {plan_label(study.required_plan().name)} (yours)" for key, study in mine.items()}
    names |= {code: state.name for code, state in states.items()}
    row = st.container(horizontal=True, vertical_alignment="bottom", key="pickers")
    with row:
        clears = ("chamber", "plan", "level", *_OF_THE_UNITS, *SAMPLER_SETTINGS)
        width = 340 if own.is_chosen() else 180
        key = address.select("State", "state", names, next(iter(states)), clears=clears, width=width)
    folded: DeltaGenerator
    if key in mine:
        study, state, origin, folded = mine[key], None, None, row.popover("Votes and data")
        if (election := _pick_election(study, folded)) != study.election:
            study = variants.with_election(study, str(election))
    else:
        state, origin, folded = _pick_public(states[key], row)
        study = public_study(origin)
    with folded:
        study = _pick_group(_pick_seats(study))
        if study.repairs:
            with st.expander("How the data was read"):
                bullets(study.repairs)
    if with_edits and (moves := moves_in_address(study)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"This is your edited plan, with {len(moves)} unit{'s' * (len(moves) > 1)} moved.")
            discarded = dict.fromkeys((MOVES, address.RUN, address.SAVED))
            st.button("Discard the edits", on_click=address.write, kwargs=discarded)
        study = edited(study, moves)
    return Choice(study, state, origin, row)


def _pick_public(state: StateInfo, row: DeltaGenerator) -> tuple[StateInfo, Origin, DeltaGenerator]:
    with row:
        state = _pick_chamber(state)
        plans = {plan.name: plan_label(plan.name) for plan in state.plans}
        notes = "\n\n".join(f"**{plans[plan.name]}.** {plain(plan.note)}" for plan in state.plans)
        clears = ("prior", *_OF_THE_PLAN)
        plan = address.select("Plan", "plan", plans, clears=clears, help=notes, width=160) if plans else ""
    state.check_districts(plan or None)
    folded = row.popover("Votes and data")
    with folded:
        origin = _pick_files(state, plan)
    wanted = state.downloads(origin.level, plan, origin.blocks, origin.prior)
    if not all(file.ready for file in wanted) and (state.chamber, plan) == (CONGRESS, "enacted-2022"):
        show_atlas_entry(state.code)
    if not are_downloaded(wanted):
        st.stop()
    try:
        study = public_study(origin)
    except InputError as error:
        if "missing_votes" in error.options:
            st.button("Count missing votes as zero", on_click=address.write, kwargs={"missing_votes": "zero"})
        raise
    election = _pick_election(study, folded)
    return state, origin if election == study.election else origin._replace(election=election), folded


def _pick_chamber(state: StateInfo) -> StateInfo:
    chambers = {chamber.name: chamber.label for chamber in state.chambers if chamber.members}
    if not chambers:
        return state
    clears = ("plan", "level", *_OF_THE_UNITS)
    return state.for_chamber(
        address.select("Chamber", "chamber", chambers, state.usual_chamber, clears=clears, width=150)
    )


def _pick_files(state: StateInfo, plan: str) -> Origin:
    """The choices that decide which files are read."""
    levels = {level: _LEVELS[level] for level in state.levels}
    level = address.select(CONTROLS["level"], "level", levels, clears=_OF_THE_UNITS, help="What plans are made of.")
    blocks = prior = NONE
    if state.blocks and not state.uses_bundle(level):
        options = {NONE: "None: estimate divided precincts", DOWNLOAD: "Download: count them exactly"}
        blocks = address.select(CONTROLS["blocks"], "blocks", options, clears=_OF_THE_PLAN)
    if others := {each.name: plan_label(each.name) for each in state.plans if each.name != plan}:
        hint = "For “Least change”, as an objective or a rule."
        prior = address.select(CONTROLS["prior"], "prior", {NONE: "None", **others}, clears=_ASK_AGAIN, help=hint)
    return Origin(
        state.code,
        plan,
        chamber=None if state.chamber == CONGRESS else state.chamber,
        level=None if level == state.levels[0] else level,
        missing_votes=address.choice_in("missing_votes", ("zero", ""), "") or None,
        blocks=None if blocks == NONE else blocks,
        prior=None if prior == NONE else prior,
    )


def _election_names(study: Study) -> dict[str, str]:
    labels = {name: election_label(name) for name in (str(study.election), *study.elections)}
    return {name: label[0].upper() + label[1:] for name, label in labels.items()}


def _pick_election(study: Study, place: DeltaGenerator) -> str | None:
    if study.election is None:
        return None
    hint = "For winners and the efficiency gap. Only the two main parties' votes count."
    with place:
        return address.select(CONTROLS["election"], "election", _election_names(study), clears=_ASK_AGAIN, help=hint)


def _pick_seats(study: Study) -> Study:
    if study.election is None:
        return study
    usual, hint = variants.seat_elections(study), "Their votes are added up."
    names = address.select_many(
        CONTROLS["elections"], "elections", _election_names(study), usual, _ASK_AGAIN, help=hint
    )
    if not names:
        raise InputError("Expected seats need votes.", "Choose at least one in {elections}, under “Votes and data”.")
    own_spread, hint = study.graph.spread, "The standard deviation of a party's share, from one election to the next."
    limits = min(0.001, own_spread), max(0.49, own_spread)
    label = f"{CONTROLS['spread']} (points)"
    spread = address.percent(label, "spread", own_spread, limits, _ASK_AGAIN, step=1.0, format="%.1f", help=hint)
    return variants.with_seats(study, tuple(names), spread)


def _pick_group(study: Study) -> Study:
    graph = study.graph
    if not (groups := {group: group_label(group) for group in minority_groups(graph)}):
        return study
    hint = "For “Minority districts”, as an objective or a rule. Race is used only if you choose one of those."
    options = {NONE: "None", **{group: label[0].upper() + label[1:] for group, label in groups.items()}}
    group = address.select(CONTROLS["group"], "group", options, graph.group, clears=_ASK_AGAIN, help=hint)
    if group == NONE:
        return variants.with_group(study, None, graph.group_share)
    label = f"{CONTROLS['group_share']} (percent of adults)"
    limits = min(0.01, graph.group_share), max(0.99, graph.group_share)
    share = address.percent(label, "group_share", graph.group_share, limits, _ASK_AGAIN, step=1.0, format="%.1f")
    return variants.with_group(study, group, share)

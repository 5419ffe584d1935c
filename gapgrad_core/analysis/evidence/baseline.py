"""Where the studied plan falls among plans drawn without election data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.agreement import agreement_of
from gapgrad_core.analysis.evidence.batch import Batch, first_among, fit_standing, least_gaps, own_divisors
from gapgrad_core.analysis.evidence.cautions import sample_warnings
from gapgrad_core.analysis.evidence.finding import blind_problem, blind_sampler, finding_of
from gapgrad_core.analysis.pipeline import find_and_fit
from gapgrad_core.analysis.records.baseline import (
    MOST_R_HAT,
    TIE,
    Advantage,
    Agreement,
    Baseline,
    FitStanding,
)
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.settings import AUTOMATIC_BASELINE, SAMPLE_FREE_SCALES, Settings
from gapgrad_core.arrays import Integers
from gapgrad_core.control import Progress, part_of, quiet
from gapgrad_core.districting.model.front import SAME_VALUE, non_dominated
from gapgrad_core.districting.model.measures import is_cut
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.study import Study
from gapgrad_core.districting.scores.partisan import DEMOCRATS, REPUBLICANS
from gapgrad_core.errors import InputError
from gapgrad_core.parallel import Runner

NEGLIGIBLE = 0.005
"""A relative gap this small is within the noise of a search."""
CLOSEST_BALANCE = 0.1
"""Rivals need never be closer than this share of the cap. So few plans are that any may be the best with its seats,
and the sample, which holds hardly any, cannot say how often."""
PARTY_OF = {"favor_democrats": DEMOCRATS, "favor_republicans": REPUBLICANS}


def may_owe_shape_to_balance(study: Study, cap: float) -> bool:
    """Whether the plan is so far within the cap that this may be why its borders are long.

    Precincts are small enough to balance at little cost, and a plan's deviation on them is an artefact.
    """
    return study.level != "precinct" and _own_deviation(study) < cap / 2


def _own_deviation(study: Study) -> float:
    plan = study.required_plan()
    return OBJECTIVES["population"].value(study.graph, plan.district_of, plan.districts)


def baseline_sample(case: Case, runner: Runner, progress: Progress = quiet) -> Sample:
    """`settings.baseline` nearly independent party-blind plans, or the usual number if that is none.

    Raises `ToleranceNotMet`, an `InputError`, if the units admit no sample within the cap and the rules.
    """
    plans = case.settings.baseline or AUTOMATIC_BASELINE
    return blind_sampler(case, runner).sample(plans, progress=progress)


def run_baseline(
    result: Result, runner: Runner, progress: Progress = quiet, sample: Sample | None = None
) -> tuple[Baseline, Sample]:
    """Weigh each plan of a `baseline_sample` just as the studied plan is weighed, and apply the partisan test.

    A `sample` given is used if it is of the size asked for.
    """
    case = result.case
    if not case.settings.baseline:
        raise InputError("A baseline needs at least one plan.", "Give {baseline} a number such as 200.")
    if sample is None or len(sample.assignments) != case.settings.baseline:
        sample = baseline_sample(case, runner, part_of(progress, 0, 0.5))
    study, cap = case.study, blind_problem(case).max_deviation
    assert cap is not None
    capped = _under_cap(result, cap)
    lacks_rivals = case.settings.max_deviation is None or case.settings.preset is not None
    rivals = [district_of for district_of in result.candidates.assignments if capped.problem.admits(district_of)]
    as_balanced = bool(PARTY_OF.keys() & capped.problem.objectives) and may_owe_shape_to_balance(study, cap)
    if lacks_rivals:
        rivals += _best_under(cap, result, rivals, runner, part_of(progress, 0.5, 0.65))
    if as_balanced:
        closer = max(_own_deviation(study), CLOSEST_BALANCE * cap)
        rivals += _best_under(closer, result, rivals, runner, part_of(progress, 0.65, 0.8))
    progress("Weighing the party-blind plans", 0.8)
    baseline = _weigh_sample(capped, sample, rivals, as_balanced)
    return replace(baseline, searched_again=lacks_rivals or as_balanced), sample


def _under_cap(result: Result, cap: float) -> Case:
    """A short search on the result's objectives, with population as a constraint."""
    settings = Settings(
        objectives=tuple(name for name in result.problem.objectives if name != "population") or ("cut_edges",),
        max_deviation=cap,
        hold=result.settings.hold,
        effort="standard" if result.settings.effort == "thorough" else "quick",
        baseline=0,
        seed=result.settings.seed,
    )
    return Case.of(result.study, settings)


def _best_under(
    cap: float, result: Result, starts: Sequence[Integers], runner: Runner, progress: Progress
) -> list[Integers]:
    case = _under_cap(result, cap)
    try:
        found = find_and_fit(case, runner, progress, starts, counts_shorter=False)
        if found.proof and not found.candidates.complete:
            # A proof serves the studied plan's weights alone, and the sampled plans need rivals at every weighting.
            searching = replace(case, settings=replace(case.settings, engine="search"))
            found = find_and_fit(searching, runner, progress, [*starts, *found.candidates.assignments])
        return list(found.candidates.assignments)
    except InputError:  # A plan in pieces can be better balanced than any contiguous plan found.
        return []


def _weigh_sample(case: Case, sample: Sample, candidates: Sequence[Integers], as_balanced: bool) -> Baseline:
    """Compare the studied plan with a sample. Each competes with the candidates, and with those that keep the rules."""
    problem = case.problem
    assert problem.max_deviation is not None
    plans = Batch.of(problem, [case.plan.district_of, *sample.assignments])
    compete = [case.is_candidate, *(not problem.broken_rules(district_of) for district_of in sample.assignments)]
    rivals = Batch.of(problem, candidates).joined(plans.rows(np.flatnonzero(compete)))
    every = rivals.joined(plans.rows(slice(1, None)))
    weighed = tuple(
        name for name in problem.objectives if any(compete) or candidates if np.ptp(every.column(name)) > SAME_VALUE
    )
    fits = {scale: _fit(plans, rivals, weighed, scale) for scale in SAMPLE_FREE_SCALES if weighed}
    agreement = _agreement(problem, sample, plans.rows(slice(1, None)))
    finding = finding_of(case, sample) if plans.has_votes else None
    warnings = list(sample_warnings(case, sample, finding))
    if agreement.chains_disagree and not (finding and finding.doubt == "chains"):
        warnings.append(
            f"The sampler's chains disagree on some figures (R-hat is above {MOST_R_HAT}), so the party-blind shares "
            "are unreliable. Sample more plans, or allow a larger population deviation."
        )
    if not case.is_candidate:
        warnings.append(
            "The studied plan is not contiguous, or breaks the population cap or a rule, so the comparison with "
            "party-blind plans is not like for like."
        )
    return Baseline(
        plans=len(sample.assignments),
        max_deviation=problem.max_deviation,
        searched_again=False,
        objectives=weighed,
        values={name: first_among(plans.column(name)) for name in problem.objectives},
        fits=fits,
        dem_seats=first_among(plans.column(DEMOCRATS)) if plans.has_votes else None,
        rep_seats=first_among(plans.column(REPUBLICANS)) if plans.has_votes else None,
        efficiency_gap=first_among(plans.column("signed_gap")) if plans.has_votes else None,
        advantage=advantage_of(plans, rivals, problem.allowed_deviation, as_balanced),
        agreement=agreement,
        warnings=tuple(warnings),
        finding=finding,
    )


def advantage_of(plans: Batch, rivals: Batch, allowed: float, as_balanced: bool) -> Advantage | None:
    """The partisan figures of the first plan beside those of the others. They describe it, and are no test.

    `allowed` is the cap in people. With `as_balanced`, a plan falls short only of rivals whose deviation is no larger.
    """
    objective = next((name for name in plans.objectives if name in PARTY_OF), None)
    if objective is None:
        return None
    party = PARTY_OF[objective]
    seats = plans.column(party)
    neutral = [
        name for name in plans.objectives if name != objective and len(np.unique(rivals.column(name).round(12))) > 1
    ]
    shortfall = accounted = None
    if neutral:
        merits = np.column_stack([rivals.columns([*neutral, "deviation"]), -rivals.column(party)])
        rivals = rivals.rows(non_dominated(merits))
        limits = np.maximum(plans.column("deviation"), CLOSEST_BALANCE * allowed if as_balanced else np.inf)
        competes = rivals.column("deviation") <= limits[:, None] + TIE
        overall = least_gaps(plans, rivals, neutral, competes)
        price = overall - least_gaps(plans, rivals, neutral, competes & (rivals.column(party) >= seats[:, None]))
        shortfall = first_among(overall)
        accounted = first_among(np.where(price > NEGLIGIBLE, price / np.maximum(overall, NEGLIGIBLE), 0.0))
    toward_party = plans.column("signed_gap") * (1 if party == REPUBLICANS else -1)
    return Advantage(objective, party, first_among(seats), first_among(toward_party), shortfall, accounted)


def _agreement(problem: Problem, sample: Sample, scored: Batch) -> Agreement:
    """Judge the chains on every figure that the baseline reports."""
    quantities = {OBJECTIVES[name].label: scored.column(name) for name in problem.objectives}
    cut_edges = [is_cut(problem.graph, district_of).sum() for district_of in sample.assignments]
    quantities[OBJECTIVES["cut_edges"].label] = np.array(cut_edges, float)
    if scored.has_votes:
        quantities |= {"Republican seats": scored.column(REPUBLICANS), "Efficiency gap": scored.column("signed_gap")}
    return agreement_of(sample, quantities)


def _fit(plans: Batch, rivals: Batch, objectives: tuple[str, ...], scale: str) -> FitStanding:
    observed = plans.columns(objectives)
    return fit_standing(objectives, observed, rivals.columns(objectives), own_divisors(observed, scale))

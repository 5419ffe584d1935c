"""Rerun an analysis under other reasonable choices, and see which conclusions survive."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gapgrad_core.analysis.case import Case, typical_values
from gapgrad_core.analysis.evidence.baseline import baseline_sample
from gapgrad_core.analysis.evidence.retests import other_elections, retest_finding, swings_of
from gapgrad_core.analysis.pipeline import find_and_fit
from gapgrad_core.analysis.records.result import Fit, Result
from gapgrad_core.analysis.records.sensitivity import FAMILIES, Conclusion, Sensitivity, Variation
from gapgrad_core.analysis.settings import Settings, default_cap
from gapgrad_core.control import Progress, part_of, quiet
from gapgrad_core.districting.model.graph import SEAT_DEM, SEAT_REP
from gapgrad_core.districting.model.measures import district_votes, efficiency_gap
from gapgrad_core.districting.model.objectives import OBJECTIVES, available_objectives
from gapgrad_core.districting.model.rules import held_name
from gapgrad_core.districting.model.study import Election, Study
from gapgrad_core.districting.scores.partisan import favoured_party, knife_edges, seats
from gapgrad_core.districting.scores.plan_warnings import few_districts_warning
from gapgrad_core.errors import InputError, first_few
from gapgrad_core.parallel import Runner

COMPACTNESS = ("perimeter", "median_distance", "cut_edges", "polsby_popper")
_SUBSTITUTES = COMPACTNESS[:3]
"""The last looks at one district alone, so it cannot stand in for the others."""
OTHER_SEEDS = 3

_OTHER_VOTES = ("election", "swing")


class _Change(NamedTuple):
    family: str
    label: str
    study: Study
    settings: Settings


def run_sensitivity(result: Result, runner: Runner, progress: Progress = quiet) -> Sensitivity:
    """Retest any finding. Then change one choice at a time, and search again with quick effort."""
    retests = None
    if result.baseline and result.baseline.finding and result.sample:
        plans = len(result.sample.assignments)
        retests = retest_finding(result.case, result.sample, runner, part_of(progress, 0, 0.2), plans)
        progress = part_of(progress, 0.2, 1)
    changes, skipped = _planned_changes(result)
    variations = [_variation("scale", f"{result.other_fit.scale} scale", result, result.other_fit)]
    for index, change in enumerate(changes):
        progress(f"Sensitivity: {change.label}", index / len(changes))
        try:
            rerun = _rerun(result, change, runner)
        except InputError as error:
            skipped.append(f"The rerun with {change.label} gave no answer: {error}")
        else:
            variations.append(_variation(change.family, change.label, rerun, rerun.fit))
    variations.sort(key=lambda variation: list(FAMILIES).index(variation.family))
    main = _variation("main", "main analysis", result, result.fit)
    graph, plan = result.study.graph, result.plan
    votes = None if graph.dem is None else district_votes(graph, plan.district_of, plan.districts)
    warnings = [votes and few_districts_warning(plan.districts), _stronger_seed_warning(main, variations, result.fit)]
    return Sensitivity(
        main=main,
        variations=tuple(variations),
        conclusions=conclusions_of(main, variations, _weighs_votes(result.settings)),
        knife_edges=knife_edges(*votes, plan.labels) if votes else (),
        skipped=tuple(skipped),
        warnings=tuple(warning for warning in warnings if warning),
        retests=retests,
    )


def _planned_changes(result: Result) -> tuple[list[_Change], list[str]]:
    study, skipped = result.study, list[str]()
    # Every method reaches the same weights from the same plans, so the reruns use the quickest.
    settings = replace(
        result.settings,
        scale=result.scale,
        effort="quick",
        method="pgd-a",
        engine="auto" if result.settings.engine == "cbc" else result.settings.engine,
        independent=False,
        growing=False,
        second_analysis=None,
        baseline=0,
        sensitivity=False,
    )
    changes = [
        *_vote_changes(study, settings, skipped),
        *_compactness_changes(study, settings, skipped),
        *_tolerance_changes(study, settings, skipped),
        *_seed_changes(result, settings, skipped),
    ]
    return changes, skipped


def _vote_changes(study: Study, settings: Settings, skipped: list[str]) -> Iterator[_Change]:
    dem, rep = study.graph.dem, study.graph.rep
    if dem is None or rep is None:
        skipped.append("Elections and swings were not varied, because these units have no votes.")
        return
    for name in other_elections(
        study, None if len(study.seat_elections) > 1 and _weighs_seats(settings) else study.election, skipped
    ):
        yield _Change("election", f"votes from {name}", study.with_votes(name, study.elections[name]), settings)
    seat_votes = Election(study.graph.columns[SEAT_DEM], study.graph.columns[SEAT_REP])
    for (label, votes), (_, behind_seats) in zip(swings_of(Election(dem, rep)), swings_of(seat_votes), strict=True):
        swung = study.with_votes(label, votes)
        counts = {**swung.graph.counts, SEAT_DEM: behind_seats.dem, SEAT_REP: behind_seats.rep}
        yield _Change("swing", label, replace(swung, graph=replace(swung.graph, counts=counts)), settings)


def _compactness_changes(study: Study, settings: Settings, skipped: list[str]) -> Iterator[_Change]:
    chosen = settings.objectives or ()
    used = [name for name in chosen if name in COMPACTNESS]
    others = [name for name in _SUBSTITUTES if name in available_objectives(study.graph) and [name] != used]
    if not used or not others:
        reason = "these units support only one" if used else "the analysis uses none"
        skipped.append(f"The compactness measure was not varied, because {reason}.")
        return
    for other in others:
        objectives = tuple(dict.fromkeys(other if name in used else name for name in chosen))
        yield _Change("compactness", f"compactness by {other}", study, replace(settings, objectives=objectives))


def _tolerance_changes(study: Study, settings: Settings, skipped: list[str]) -> Iterator[_Change]:
    objectives = tuple(name for name in settings.objectives or () if name != "population")
    if not objectives:
        skipped.append("The population tolerance was not varied, because population is the only objective.")
        return
    plan = study.required_plan()
    own = 0.0 if study.approximate else OBJECTIVES["population"].value(study.graph, plan.district_of, plan.districts)
    hold = tuple(word for word in settings.hold or () if held_name(word) != "population") or None
    usual = max(settings.max_deviation or default_cap(study), own)
    # A cap that the plan itself breaks would test nothing about it.
    for cap in dict.fromkeys((max(usual / 5, own), usual, 2 * usual)):
        if settings.max_deviation is None or not math.isclose(cap, settings.max_deviation):
            capped = replace(settings, objectives=objectives, max_deviation=cap, hold=hold)
            yield _Change("tolerance", f"a population cap of ±{100 * cap:.3g}%", study, capped)


def _seed_changes(result: Result, settings: Settings, skipped: list[str]) -> Iterator[_Change]:
    if result.exact and result.is_beating_settled and result.scale != "attainable":
        skipped.append("The seed was not varied, because an exact answer does not depend on it.")
        return
    for seed in range(settings.seed + 1, settings.seed + 1 + OTHER_SEEDS):
        yield _Change("seed", f"seed {seed}", result.study, replace(settings, seed=seed))


def _rerun(result: Result, change: _Change, runner: Runner) -> Result:
    case = Case.of(change.study, change.settings)
    if change.family in _OTHER_VOTES and not _weighs_votes(change.settings):
        return replace(result, study=change.study)
    if case.settings.scale == "attainable":
        # What is typical depends on the cap and the seed, so those need a sample of their own.
        sample = None if change.family in ("tolerance", "seed") else result.sample
        typical = typical_values(case.problem.objectives, case.study, sample or baseline_sample(case, runner))
        case = replace(case, typical=typical)
    # Another seed must owe nothing to this one, and the paper's preset admits coarse plans only.
    from_scratch = change.family == "seed" or change.settings.preset is not None
    starts = [] if from_scratch else [plan for plan in result.candidates.assignments if case.problem.admits(plan)]
    return find_and_fit(case, runner, quiet, starts, counts_shorter=False)


def _weighs_votes(settings: Settings) -> bool:
    """Whether an objective or a rule uses them."""
    held = [held_name(word) for word in settings.hold or ()]
    return any(OBJECTIVES[name].uses_votes for name in (*(settings.objectives or ()), *held))


def _weighs_seats(settings: Settings) -> bool:
    return any(OBJECTIVES[name].rests_on == OBJECTIVES["seat_balance"].rests_on for name in settings.objectives or ())


def _variation(family: str, label: str, result: Result, fit: Fit) -> Variation:
    graph, plan = result.study.graph, result.plan
    votes = None if graph.dem is None else district_votes(graph, plan.district_of, plan.districts)
    won = seats(*votes) if votes else None
    return Variation(
        family=family,
        label=label,
        scale=fit.scale,
        weights=fit.weights,
        ranges=fit.ranges,
        gap=fit.gap,
        exact=result.is_exact_on(fit.scale) and result.is_beating_settled,
        beaten=result.best_alternative is not None,
        leading=leading_objective(fit.ranges),
        efficiency_gap=float(efficiency_gap(*votes)) if votes else None,
        dem_seats=won.dem if won else None,
        rep_seats=won.rep if won else None,
    )


def leading_objective(ranges: dict[str, tuple[float, float]]) -> str | None:
    """The objective whose least weight is above every other's greatest, if there is one."""
    for name, (least, _) in ranges.items():
        rivals = [greatest for other, (_, greatest) in ranges.items() if other != name]
        if rivals and least > max(rivals):
            return name
    return None


def conclusions_of(main: Variation, variations: Sequence[Variation], weighs_votes: bool) -> tuple[Conclusion, ...]:
    """Judge each finding by the variations that could change it. A verdict of None leaves it unsettled."""

    def still_beaten(other: Variation) -> bool | None:
        return other.beaten == main.beaten if other.beaten or other.exact else None

    def still_leads(other: Variation) -> bool | None:
        return None if other.leading is None else _criterion(other.leading) == _criterion(main.leading)

    def still_favours(other: Variation) -> bool:
        return favoured_party(other.efficiency_gap or 0) == favoured_party(main.efficiency_gap or 0)

    def same_seats(other: Variation) -> bool:
        return (other.dem_seats, other.rep_seats) == (main.dem_seats, main.rep_seats)

    other_votes = [each for each in variations if each.family in _OTHER_VOTES]
    # Other votes cannot confirm an analysis that never looks at votes.
    bearing = [each for each in variations if weighs_votes or each.family not in _OTHER_VOTES]
    weighing_leader = [
        each for each in bearing if len(each.weights) > 1 and _criterion(main.leading) in map(_criterion, each.weights)
    ]
    conclusions = (
        _judged("beaten", [each for each in bearing if each.family != "scale"], still_beaten),
        _judged("leading", weighing_leader, still_leads),
        _judged("favoured", other_votes, still_favours),
        _judged("seats", other_votes, same_seats),
    )
    return tuple(each for each in conclusions if each.held or each.failed or each.unsettled)


def _criterion(objective: str | None) -> str | None:
    return "compactness" if objective in COMPACTNESS else objective


def _judged(topic: str, variations: Sequence[Variation], verdict: Callable[[Variation], bool | None]) -> Conclusion:
    held, failed, unsettled = (
        tuple(each.label for each in variations if verdict(each) is answer) for answer in (True, False, None)
    )
    return Conclusion(topic, held, failed, unsettled)


def _stronger_seed_warning(main: Variation, variations: Sequence[Variation], fit: Fit) -> str | None:
    stronger = [each.label for each in variations if each.family == "seed" and each.gap > main.gap + fit.tolerance]
    # On the attainable scale each seed has divisors of its own, so its gap is no bound on the main one.
    if not stronger or fit.scale == "attainable":
        return None
    return f"A short search with {first_few(stronger)} proved a larger gap than the main analysis. Use more effort."

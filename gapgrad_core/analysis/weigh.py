"""From the plans found to a result. Nothing here searches, so it takes a fraction of a second."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from gapgrad_core.analysis.fitting import Question, tradeoffs
from gapgrad_core.analysis.result import Fit, Result, Trivial, problem_of
from gapgrad_core.analysis.settings import INSTANT_METHODS, SCALES, Settings, check_choice
from gapgrad_core.analysis.trivial import trivial_objectives, weighed_objectives
from gapgrad_core.analysis.witnesses import choose_witnesses
from gapgrad_core.districting.front import Front
from gapgrad_core.districting.objectives import OBJECTIVES
from gapgrad_core.districting.plan import Plan, district_totals
from gapgrad_core.districting.plan_warnings import contiguity_warning, few_districts_warning
from gapgrad_core.districting.problem import Problem
from gapgrad_core.districting.study import Study
from gapgrad_core.errors import InputError, first_few
from gapgrad_core.inverse.solve import Inversion


def question_for(study: Study, settings: Settings, candidates: Front) -> Question:
    """The inverse problem that is left once trivial objectives are set aside."""
    problem, plan = problem_of(study, settings), study.required_plan()
    values = problem.values(plan.district_of)
    is_candidate = settings.preset is None and problem.admits(plan.district_of)
    trivial = trivial_objectives(problem.objectives, values, candidates, is_candidate)
    weighed = weighed_objectives(problem.objectives, trivial)
    return Question(problem, values, weighed, is_candidate, str(settings.scale))


def weigh(
    study: Study, settings: Settings, candidates: Front, inversions: Mapping[str, Inversion] | None = None
) -> Result:
    """Solve the inverse problem against `candidates` on both scales, except those that `inversions` has solved."""
    question, plan = question_for(study, settings, candidates), study.required_plan()
    problem = question.problem
    if question.is_candidate:
        candidates = candidates.merged(Front.of(problem, [plan.district_of]))
    if not len(candidates):
        finding = "exists" if candidates.complete else "was found"
        remedy = "use smaller units" if candidates.complete else "raise the --effort"
        raise InputError(
            f"No contiguous plan within ±{100 * (problem.max_deviation or 0):g}% of the ideal population {finding}, so "
            f"there is nothing to compare this plan with. Allow a larger --max-deviation, or {remedy}."
        )
    method = settings.method if settings.method in INSTANT_METHODS else "pgd-a"
    fits, exact = {}, {}
    for scale in SCALES:
        asked = question.on(scale)
        inversion = (inversions or {}).get(scale) or asked.invert(asked.oracle_over(candidates), method)
        fits[scale] = asked.fit(inversion, candidates, settings.range_tolerance)
        exact[scale] = inversion.exact
    fit, other_fit = _chosen_first(fits.values(), question.scale)
    trivial = trivial_objectives(problem.objectives, question.values, candidates, question.is_candidate)
    return Result(
        study=study,
        settings=settings,
        objectives=question.weighed,
        values=dict(zip(problem.objectives, map(float, question.values), strict=True)),
        plan_is_candidate=question.is_candidate,
        candidates=candidates,
        fit=fit,
        other_fit=other_fit,
        exact=all(exact.values()),
        witnesses=choose_witnesses(question, list(fits.values()), candidates, plan),
        trivial=trivial,
        tradeoffs=tradeoffs(problem, fit),
        growth=(),
        warnings=(*study.warnings, *filter(None, _warnings(problem, plan, trivial))),
    )


def reweigh(result: Result, *, scale: str | None = None, method: str | None = None) -> Result:
    """The same result on another scale or by another method, from the plans already found."""
    check_choice("method that reuses the plans found", method, INSTANT_METHODS, optional=True)
    settings = replace(result.settings, method=method, growing=False) if method else result.settings
    settings = replace(settings, scale=scale or result.scale)
    second = result.second and reweigh(result.second, scale=scale, method=method)
    if settings.method == result.settings.method:
        fit, other_fit = _chosen_first((result.fit, result.other_fit), str(settings.scale))
        changed = replace(result, fit=fit, other_fit=other_fit, tradeoffs=tradeoffs(result.problem, fit))
    else:
        # What CBC proved at one method's weights does not carry over to another's, so `exact` is decided afresh.
        again = weigh(result.study, settings, result.candidates)
        kept = ("growth", "warnings", "estimate", "baseline", "sensitivity")
        changed = replace(again, **{name: getattr(result, name) for name in kept})
    is_stale = settings.scale != result.scale or result.settings.method == "stochastic" != settings.method
    return replace(changed, settings=settings, second=second, estimate=None if is_stale else result.estimate)


def _chosen_first(fits: Iterable[Fit], scale: str) -> list[Fit]:
    return sorted(fits, key=lambda fit: fit.scale != scale)


def _warnings(problem: Problem, plan: Plan, trivial: Iterable[Trivial]) -> Iterator[str | None]:
    yield contiguity_warning(problem.graph, plan)
    deviation = district_totals(problem.graph.population, plan.district_of, plan.districts) - problem.ideal_population
    outside = np.flatnonzero(np.abs(deviation) > problem.allowed_deviation)
    if len(outside):
        percent = 100 * deviation / problem.ideal_population
        named = first_few(f"{plan.labels[row]} ({percent[row]:+.4g}%)" for row in outside)
        yield f"The plan breaks the population cap of ±{100 * (problem.max_deviation or 0):g}% in district {named}."
    if not problem.admits(plan.district_of):
        yield "The plan breaks a rule that all its rivals keep, so it is no candidate and its gap can be negative."
    if problem.max_deviation is None and "population" not in problem.objectives:
        yield (
            "Population is neither an objective nor capped, so the plans compared may be far too unequal to be lawful. "
            "Add the objective 'population', or a maximum deviation."
        )
    if any(each.objective == "population" and each.kind == "zero" and each.set_aside for each in trivial):
        yield (
            "With population balance set aside, nothing holds the rival plans to equal population, so the gap may rest "
            "on plans far too unequal to be lawful. Give a maximum deviation in place of that objective."
        )
    if any(OBJECTIVES[name].uses_votes for name in problem.objectives):
        yield few_districts_warning(problem.districts)

"""Is a plan gerrymandered? The finding, the explanations and the size, from one sample and one pool of rivals."""

from collections.abc import Callable
from dataclasses import replace

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.cautions import sample_warnings
from gapgrad_core.analysis.evidence.chance import chance_of
from gapgrad_core.analysis.evidence.finding import reach_finding
from gapgrad_core.analysis.evidence.reach import reach_of
from gapgrad_core.analysis.evidence.retests import retest_finding
from gapgrad_core.analysis.explanations import explain, with_shared_names
from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.settings import Settings, assessment_cap, default_objectives, open_runner, population_hold
from gapgrad_core.control import Progress, part_of, quiet
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.rules import held_name
from gapgrad_core.districting.model.study import Study
from gapgrad_core.districting.scores.minority import minority_warning
from gapgrad_core.districting.scores.plan_warnings import lone_plan_warning
from gapgrad_core.errors import InputError, first_few
from gapgrad_core.parallel import Runner

_FINDING_SHARE = 0.25
_FOR_ANALYZE_ALONE = ("preset", "second_analysis", "baseline", "independent", "growing")


def assess(
    study: Study,
    settings: Settings | None = None,
    *,
    progress: Progress = quiet,
    on_partial: Callable[[Assessment], None] | None = None,
) -> Assessment:
    """Find whether the study's plan favours a party unusually, which priorities account for it, and how much it takes.

    No party is chosen. `settings.objectives` are the non-partisan ones, by default compactness and, on counties,
    population. County splits are held unless `settings.hold` says otherwise. `on_partial` receives the assessment as
    soon as it has its finding. The same study and settings give the same answer, whatever the number of workers.

    Raises:
        InputError: The study has no votes, or the settings do not suit it. The message names the cause and the remedy.
    """
    case = case_to_assess(study, settings or Settings())
    main_share = 0.6 if case.settings.sensitivity else 1.0
    finding_share = _FINDING_SHARE * main_share
    with open_runner(case.settings) as runner:
        sample, finding = reach_finding(case, runner, part_of(progress, 0, finding_share))
        warnings = (*case.study.warnings, *sample_warnings(case, sample, finding))
        assessment = Assessment(case.study, case.settings, sample, finding, warnings)
        if on_partial:
            on_partial(assessment)
        assessment = _explained(assessment, runner, part_of(progress, finding_share, main_share))
        if not case.settings.sensitivity:
            return assessment
        if on_partial:
            on_partial(assessment)
        return _retested(assessment, runner, part_of(progress, main_share, 1))


def with_retests(assessment: Assessment, progress: Progress = quiet) -> Assessment:
    """What `assess` gives when sensitivity is asked for from the start."""
    asked = replace(assessment, settings=replace(assessment.settings, sensitivity=True))
    with open_runner(asked.settings) as runner:
        return _retested(asked, runner, progress)


def case_to_assess(study: Study, settings: Settings) -> Case:
    """Decide an assessment's defaults. Deciding them again changes nothing."""
    _check_assessable(study, settings)
    if study.gives_whole_precincts:
        study = replace(study, approximate=True)
    cap = settings.max_deviation
    objectives = settings.objectives or tuple(
        name
        for name in default_objectives(study, capped=cap is not None or study.level != "county")
        if not OBJECTIVES[name].uses_votes
    )
    hold = (() if study.graph.county is None else ("county_splits",)) if settings.hold is None else (*settings.hold,)
    if "population" in objectives:
        # Only a rule can cap an objective, and the sample needs a cap.
        if not any(held_name(word) == "population" for word in hold):
            hold = (*hold, population_hold(study))
    elif cap is None:
        cap = assessment_cap(study)
    decided = replace(settings, objectives=objectives, max_deviation=cap, hold=hold, scale="attainable", baseline=0)
    return Case(study, decided)


def _check_assessable(study: Study, settings: Settings) -> None:
    study.required_plan()
    if study.graph.dem is None:
        raise InputError(
            "An assessment needs votes for both parties, and these units have none.",
            "Add them with {table}, or name their columns with {dem} and {rep}. An analysis can do without votes.",
        )
    if partisan := [name for name in settings.objectives or () if OBJECTIVES[name].uses_votes]:
        raise InputError(
            f"An assessment adds its own partisan objectives, for both parties alike, so not {first_few(partisan)}.",
            "Leave only non-partisan ones in {objectives}, or run an analysis.",
        )
    for name in _FOR_ANALYZE_ALONE:
        if getattr(settings, name):
            raise InputError("That setting belongs to an analysis.", f"Leave out {{{name}}}, or run an analysis.")
    if settings.engine == "cbc":
        raise InputError(
            "CBC cannot handle expected seats, which an assessment weighs.", "Set {engine} to 'auto' or 'search'."
        )
    if settings.scale not in (None, "attainable") or settings.method in ("stochastic", "fw-early"):
        raise InputError(
            "An assessment weighs the plans that it finds on the attainable scale.",
            "Leave out {scale} and {method}, or run an analysis.",
        )


def _explained(assessment: Assessment, runner: Runner, progress: Progress) -> Assessment:
    case, sample = assessment.case, assessment.sample
    explanations, pool = explain(case, sample, runner, part_of(progress, 0, 0.95))
    progress("Weighing the party-blind maps", 0.95)
    chance = {name: chance_of(result, sample) for name, result in explanations.items()}
    explained = replace(assessment, chance=chance, reach=reach_of(case, sample, pool))
    landmarks = [mark.plan for mark in explained.landmarks.values()]
    explained = replace(explained, explanations=with_shared_names(explanations, landmarks))
    warnings = [
        *assessment.warnings,
        *(warning for result in explanations.values() for warning in result.warnings),
        minority_warning(case.study.graph, case.plan, explained.alternatives),
        None if explained.alternatives else lone_plan_warning(case.problem),
    ]
    return replace(explained, warnings=tuple(dict.fromkeys(filter(None, warnings))))


def _retested(assessment: Assessment, runner: Runner, progress: Progress) -> Assessment:
    retests = retest_finding(assessment.case, assessment.sample, runner, progress)
    return replace(assessment, retests=retests)

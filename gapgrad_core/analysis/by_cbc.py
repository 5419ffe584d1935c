"""An analysis whose forward problems go to CBC, one weighting at a time."""

from dataclasses import replace

from gapgrad_core.analysis.coarse import coarsenings_for
from gapgrad_core.analysis.result import problem_of
from gapgrad_core.analysis.settings import SCALES, Settings
from gapgrad_core.analysis.weigh import question_for
from gapgrad_core.control import Progress
from gapgrad_core.districting.ensemble import CbcEnsemble
from gapgrad_core.districting.front import Front
from gapgrad_core.districting.milp import CbcOracle
from gapgrad_core.districting.problem import Problem
from gapgrad_core.districting.study import Study
from gapgrad_core.inverse.oracle import Oracle
from gapgrad_core.inverse.ranges import confirmed_weight_ranges
from gapgrad_core.inverse.result import Inversion, Step
from gapgrad_core.parallel import Runner

PROVABLE_UNITS = 24
"""CBC is given graphs up to this size whole, and larger ones coarsened to at most this size."""

_USUAL_SOLVES = 8


def solves_whole_graph(problem: Problem, settings: Settings) -> bool:
    return settings.rounds == 0 or (settings.preset is None and problem.graph.size <= PROVABLE_UNITS)


def solve_by_cbc(
    study: Study, settings: Settings, runner: Runner, progress: Progress
) -> tuple[Front, dict[str, Inversion]]:
    """The plans that CBC returned, and the inversions that asked for them, by scale.

    On the whole graph both scales and the ends of the weight ranges are proved. An ensemble costs too much for
    that, so it is asked about the chosen scale alone.
    """
    problem = problem_of(study, settings)
    whole = solves_whole_graph(problem, settings)
    solves = 0

    def report(step: Step | None = None) -> None:
        nonlocal solves
        solves += 1
        progress(f"Solving forward problem {solves} with CBC", solves / (solves + _USUAL_SOLVES))

    report()
    front = Front.of(problem, [])
    weighed: tuple[str, ...] = ()
    inversions: dict[str, Inversion] = {}
    # Only the plans found show that an objective is constant; the rest must then be weighed again without it.
    while (question := question_for(study, settings, front)).weighed != weighed:
        weighed = question.weighed
        asked = replace(problem, objectives=weighed)
        oracle: Oracle = (
            CbcOracle(asked) if whole else CbcEnsemble(asked, coarsenings_for(asked, settings, PROVABLE_UNITS), runner)
        )
        for scale in SCALES if whole else (question.scale,):
            scaled = question.on(scale)
            inversion = inversions[scale] = scaled.invert(oracle, settings.method, report)
            solutions = inversion.solutions
            if whole:
                solutions = confirmed_weight_ranges(
                    scaled.observed,
                    oracle,
                    inversion,
                    scaled.tolerance(inversion.weights, settings.range_tolerance),
                    scale=scaled.divisors,
                    observed_is_feasible=scaled.is_candidate,
                ).solutions
            front = front.merged(Front.of(problem, [solution.decision for solution in solutions]))
    return front, inversions


def cbc_workload(problem: Problem, settings: Settings) -> tuple[int, int]:
    """Roughly how many forward solves an analysis needs, and on how many nodes."""
    if solves_whole_graph(problem, settings):
        return len(SCALES) * (_USUAL_SOLVES + 2 * len(problem.objectives)), problem.graph.size
    return _USUAL_SOLVES * settings.ensemble, coarsenings_for(problem, replace(settings, ensemble=1), PROVABLE_UNITS)[
        0
    ].size

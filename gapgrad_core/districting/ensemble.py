"""The multipoint ensemble: the best plan over many coarsenings of one graph."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gapgrad_core.control import Progress, quiet
from gapgrad_core.districting.coarsening import Coarsening
from gapgrad_core.districting.enumeration import enumerate_front
from gapgrad_core.districting.front import Front
from gapgrad_core.districting.milp import CbcOracle, NoPlanError, no_plan_error
from gapgrad_core.districting.problem import Problem
from gapgrad_core.errors import InputError
from gapgrad_core.inverse.oracle import Solution, Weights
from gapgrad_core.parallel import Runner

STEPS_PER_COARSENING = 50_000_000


def enumerate_ensemble(
    problem: Problem,
    coarsenings: Sequence[Coarsening],
    runner: Runner,
    progress: Progress = quiet,
    *,
    max_steps: int = STEPS_PER_COARSENING,
) -> list[Front]:
    """Each coarsening's front, which is empty if it has no plan within the cap. Merged, they are the ensemble's oracle.

    Raises `InputError` if any coarsening is too large to enumerate in `max_steps` steps.
    """
    stage = f"Enumerating the plans of {len(coarsenings):,} coarse graphs"
    progress(stage, 0)
    return runner.map(_enumerate, (problem, max_steps), coarsenings, lambda done: progress(stage, done))


def _enumerate(shared: tuple[Problem, int], coarsening: Coarsening) -> Front:
    problem, max_steps = shared
    front = enumerate_front(problem, coarsening, max_steps=max_steps)
    if front is None:
        raise InputError(
            f"A coarse graph of {coarsening.size:,} nodes has too many plans of {problem.districts} districts to "
            "enumerate. Coarsen further with a higher --rounds, or solve it with --engine cbc."
        )
    return front


@dataclass(frozen=True, eq=False)
class CbcEnsemble:
    """An oracle that solves every coarsening with CBC and returns the best plan. Ties go to the earliest."""

    problem: Problem
    coarsenings: Sequence[Coarsening]
    runner: Runner

    def __call__(self, weights: Weights) -> Solution:
        answers = self.runner.map(_solve_with_cbc, (self.problem, weights), self.coarsenings)
        found = [answer for answer in answers if answer is not None]
        if not found:
            raise no_plan_error(self.problem, coarse=not any(each.is_identity for each in self.coarsenings))
        best = min(found, key=lambda answer: answer.values @ weights)
        return replace(best, proved=any(answer.proved for answer in found))


def _solve_with_cbc(shared: tuple[Problem, Weights], coarsening: Coarsening) -> Solution | None:
    problem, weights = shared
    try:
        return CbcOracle(problem, coarsening)(weights)
    except NoPlanError:
        return None

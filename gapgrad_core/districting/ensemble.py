"""The multipoint ensemble: the best plan over many coarsenings of one graph."""

from collections.abc import Sequence

from gapgrad_core.control import Progress, quiet
from gapgrad_core.districting.coarsening import Coarsening
from gapgrad_core.districting.enumeration import enumerate_front
from gapgrad_core.districting.front import Front
from gapgrad_core.districting.problem import Problem
from gapgrad_core.errors import InputError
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

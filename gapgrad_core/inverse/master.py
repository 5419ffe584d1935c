"""The master problem: the weights with the least gap against a table of solutions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.inverse.oracle import Weights
from gapgrad_core.inverse.simplex_lp import Program, solve_programs


@dataclass(frozen=True, eq=False)
class Master:
    weights: Weights
    gap: float
    """The largest of `gains @ weights`."""
    binding: Integers
    """Rows, at most one for each objective, that alone give the same least gap."""


def solve_master(gains: Floats) -> Master:
    """Minimise the gap over the simplex, where `gains[row] = (observed - values[row]) / scale`.

    The gap is free in sign. If the observed point is itself a candidate, give it a row of zeros.

    >>> master = solve_master(np.array([[3.0, -1.0], [-1.0, 1.0]]))
    >>> master.weights.round(3).tolist(), round(master.gap, 3)
    ([0.333, 0.667], 0.333)
    """
    return solve_masters([gains])[0]


def solve_masters(tables: Sequence[Floats]) -> list[Master]:
    """Solve many master problems together, which is far quicker than one at a time."""
    vertices = solve_programs([Program(np.asarray(gains, dtype=float)) for gains in tables])
    return [
        Master(vertex.weights, float(np.max(gains @ vertex.weights)), vertex.binding)
        for gains, vertex in zip(tables, vertices, strict=True)
    ]

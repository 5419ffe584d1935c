"""What the inverse methods need from a forward problem."""

from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np

from gapgrad_core.arrays import Floats

Weights: TypeAlias = Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """A feasible solution of the forward problem."""

    values: Floats
    """Its objective values, never scaled."""
    decision: Any
    """The solution itself, in whatever form the oracle uses."""
    proved: bool
    """Whether it is proved best, for the weights asked about, over the whole feasible set."""


class Oracle(Protocol):
    """Finds the best solution it can for a weighting of the unscaled objectives."""

    def __call__(self, weights: Weights) -> Solution: ...


@dataclass(frozen=True, eq=False)
class TableOracle:
    """Picks the best row of a table of objective values. The decision is the row's number."""

    values: Floats
    complete: bool = False
    """Whether the table holds every non-dominated solution of the forward problem."""

    def __call__(self, weights: Weights) -> Solution:
        row = int(np.argmin(self.values @ weights))
        return Solution(self.values[row], row, self.complete)

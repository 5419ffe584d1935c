"""The forward problem: divide a graph into contiguous districts, judged by several objectives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.districting.graph import UnitGraph
from gapgrad_core.districting.measures import Measure, measure
from gapgrad_core.districting.objectives import OBJECTIVES, check_objectives
from gapgrad_core.districting.plan import pieces
from gapgrad_core.errors import InputError


class Lines(NamedTuple):
    """For kernels: objective `i` is `offset[i] + slope[i] * measures[measure[i]]`."""

    measure: Integers
    offset: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    graph: UnitGraph
    districts: int
    objectives: tuple[str, ...]
    max_deviation: float | None = None
    """The cap on any district's relative deviation from the ideal population."""

    def __post_init__(self) -> None:
        check_objectives(self.objectives, self.graph)
        if not 2 <= self.districts <= self.graph.size:
            raise InputError(
                f"{self.graph.size:,} units cannot be divided into {self.districts} districts. "
                f"Choose from 2 to {self.graph.size:,} districts."
            )

    @property
    def ideal_population(self) -> float:
        return self.graph.total_population / self.districts

    @property
    def allowed_deviation(self) -> float:
        """The cap in people, with room for rounding so that a plan exactly at the cap meets it."""
        if self.max_deviation is None:
            return float("inf")
        return (self.max_deviation + 1e-12) * self.ideal_population

    @property
    def most_people(self) -> float:
        """The most that one district may hold."""
        return self.ideal_population + self.allowed_deviation

    @property
    def oversized_units(self) -> Integers:
        """Those with more people than a district may hold. Any one of them rules out every plan."""
        return np.flatnonzero(self.graph.population > self.most_people)

    @cached_property
    def lines(self) -> Lines:
        chosen = [OBJECTIVES[name] for name in self.objectives]
        offsets, slopes = zip(*(each.line(self.graph, self.districts) for each in chosen), strict=True)
        return Lines(np.array([each.measure for each in chosen], np.int64), np.array(offsets), np.array(slopes))

    def values(self, district_of: Integers) -> Floats:
        return np.array([OBJECTIVES[name].value(self.graph, district_of, self.districts) for name in self.objectives])

    def admits(self, district_of: Integers) -> bool:
        """Whether every district is in one piece and within the cap."""
        deviation = measure(Measure.DEVIATION, self.graph, district_of, self.districts)
        return deviation <= self.allowed_deviation and bool(
            (pieces(self.graph, district_of, self.districts) == 1).all()
        )

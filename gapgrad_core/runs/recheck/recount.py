"""Score a plan from the units alone."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.runs.kinds import Node
from gapgrad_core.runs.recheck.faults import ROUNDING, Faults

TIED = 1e-6
"""A margin of so few votes is a tie."""

FROM_SIGNED_GAP: dict[str, Callable[[Any], Any]] = {
    "efficiency_gap": np.abs,
    "favor_republicans": lambda gap: 0.5 - gap,
    "favor_democrats": lambda gap: 0.5 + gap,
}

_CENTRES_AT_ONCE = 256


def signed_gap(dem: Floats, rep: Floats) -> float:
    """The efficiency gap of districts with these votes. Positive favours Republicans."""
    half, decided = (dem + rep) / 2, np.abs(dem - rep) > TIED
    wasted_dem, wasted_rep = np.where(dem > rep, dem - half, dem), np.where(rep > dem, rep - half, rep)
    return float((wasted_dem - wasted_rep)[decided].sum() / (dem + rep).sum())


def outcome(dem: Floats, rep: Floats) -> dict[str, float]:
    return {
        "dem_seats": int((dem > rep + TIED).sum()),
        "rep_seats": int((rep > dem + TIED).sum()),
        "efficiency_gap": signed_gap(dem, rep),
    }


class Recount:
    def __init__(self, study: Node) -> None:
        self.study = study
        self.graph = study.graph
        self.studied: Integers = study.plan.district_of
        self.districts = len(study.plan.labels)

    def totals(self, per_unit: Floats, district_of: Integers) -> Floats:
        return np.asarray(np.bincount(district_of, per_unit, self.districts), float)

    def votes(self, district_of: Integers) -> tuple[Floats, Floats]:
        return self.totals(self.graph.dem, district_of), self.totals(self.graph.rep, district_of)

    def deviations(self, district_of: Integers) -> Floats:
        ideal = self.graph.population.sum() / self.districts
        return np.abs(self.totals(self.graph.population, district_of) - ideal) / ideal

    def broken_rules(self, district_of: Integers, cap: float | None) -> Faults:
        labels = self.study.plan.labels
        inner = self.graph.edges[~self._is_cut(district_of)]
        joined = coo_array((np.ones(len(inner)), inner.T), shape=(len(district_of),) * 2)
        piece_of = connected_components(joined, directed=False)[1]
        pieces = np.bincount(district_of[np.unique(piece_of, return_index=True)[1]])
        for district in np.flatnonzero(pieces > 1):
            yield f"district {labels[district]!r} is in {pieces[district]} pieces"
        for label, deviation in zip(labels, self.deviations(district_of), strict=True):
            if cap is not None and deviation > cap + 2 * ROUNDING:
                yield f"district {label!r} is {deviation:.4%} from equal population, and the cap is {cap:.4%}"

    def is_valid(self, district_of: Integers, cap: float | None) -> bool:
        return not any(self.broken_rules(district_of, cap))

    def table(self, names: Sequence[str], plans: Iterable[Integers]) -> Floats:
        rows = [[self.value(name, district_of) for name in names] for district_of in plans]
        return np.array(rows, float).reshape(-1, len(names))

    def value(self, name: str, district_of: Integers) -> float:
        graph = self.graph
        match name:
            case "population":
                return float(self.deviations(district_of).max())
            case "perimeter":
                outline = graph.outer_border.sum()
                return float((outline + 2 * graph.border[self._is_cut(district_of)].sum()) / (self.districts * outline))
            case "cut_edges":
                return float(self._is_cut(district_of).sum())
            case "county_splits":
                return len(set(zip(graph.county.tolist(), district_of.tolist(), strict=True))) / self._counties
            case "median_distance":
                costs = (self._travel(np.flatnonzero(district_of == each)) for each in range(self.districts))
                return float(np.divide(sum(costs), self._state_travel))
        return float(FROM_SIGNED_GAP[name](signed_gap(*self.votes(district_of))))

    def per_natural_unit(self, name: str) -> float:
        """How far an objective moves for one person, mile, cut edge, county piece or point of efficiency gap."""
        match name:
            case "population":
                return self.districts / self.graph.population.sum()
            case "perimeter":
                return 2 / (self.districts * self.graph.outer_border.sum())
            case "cut_edges":
                return 1.0
            case "county_splits":
                return 1 / self._counties
            case "median_distance":
                return self.graph.area.sum() / self._state_travel
        return 0.01

    def _is_cut(self, district_of: Integers) -> np.ndarray:
        one_side, other_side = district_of[self.graph.edges.T]
        return one_side != other_side

    def _travel(self, units: Integers) -> float:
        """The least area-weighted distance to one of these units, trying every one."""
        points, area = self.graph.centroid[units], self.graph.area[units]
        starts = range(0, len(units), _CENTRES_AT_ONCE)
        return min(float((cdist(points[start : start + _CENTRES_AT_ONCE], points) @ area).min()) for start in starts)

    @cached_property
    def _state_travel(self) -> float:
        return self._travel(np.arange(len(self.graph.ids)))

    @cached_property
    def _counties(self) -> int:
        return len(set(self.graph.county.tolist()))

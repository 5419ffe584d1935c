"""The one scorer: the quantities behind every objective, in natural units, on the original units."""

from enum import IntEnum

import numpy as np

from gapgrad_core.arrays import Booleans, Floats, Integers
from gapgrad_core.districting.graph import UnitGraph
from gapgrad_core.districting.median import median_cost
from gapgrad_core.districting.plan import district_totals
from gapgrad_core.jit import inlined

TIE_VOTES = 1e-6
"""A margin this small is a tie. Fractional votes do not add up exactly."""


class Measure(IntEnum):
    """What an oracle must compute. Each objective is an affine function of one of these."""

    DEVIATION = 0
    """People between the ideal population and the district furthest from it."""
    CUT_LENGTH = 1
    """Length of the borders between districts, each counted once."""
    CUT_EDGES = 2
    SIGNED_GAP = 3
    """The efficiency gap in percentage points; positive favours Republicans."""
    ABSOLUTE_GAP = 4
    MEDIAN_DISTANCE = 5
    """Area-weighted mean distance from a unit to its district's best centre unit."""
    COUNTY_PIECES = 6
    """Pairs of a county and a district that share a unit."""


@inlined
def net_wasted_votes(dem: float, rep: float) -> float:
    """One district's wasted Democratic votes less its wasted Republican votes; zero for a tie."""
    margin = dem - rep
    if abs(margin) <= TIE_VOTES:
        return 0.0
    return margin - (dem + rep) / 2 if margin > 0 else margin + (dem + rep) / 2


def district_votes(graph: UnitGraph, district_of: Integers, districts: int) -> tuple[Floats, Floats]:
    assert graph.dem is not None and graph.rep is not None
    return (
        district_totals(graph.dem, district_of, districts),
        district_totals(graph.rep, district_of, districts),
    )


def efficiency_gap(dem: Floats, rep: Floats) -> float:
    """The signed efficiency gap, as a share, of districts with these votes; positive favours Republicans."""
    return sum(map(net_wasted_votes, dem, rep)) / float(dem.sum() + rep.sum())


def is_cut(graph: UnitGraph, district_of: Integers) -> Booleans:
    """Which edges join different districts."""
    return district_of[graph.edges[:, 0]] != district_of[graph.edges[:, 1]]


def measure(kind: Measure, graph: UnitGraph, district_of: Integers, districts: int) -> float:
    match kind:
        case Measure.DEVIATION:
            population = district_totals(graph.population, district_of, districts)
            return float(np.abs(population - graph.total_population / districts).max())
        case Measure.CUT_LENGTH:
            assert graph.border is not None
            return float(graph.border[is_cut(graph, district_of)].sum())
        case Measure.CUT_EDGES:
            return float(is_cut(graph, district_of).sum())
        case Measure.SIGNED_GAP:
            return 100 * efficiency_gap(*district_votes(graph, district_of, districts))
        case Measure.ABSOLUTE_GAP:
            return abs(measure(Measure.SIGNED_GAP, graph, district_of, districts))
        case Measure.MEDIAN_DISTANCE:
            assert graph.area is not None and graph.centroid is not None
            members = (np.flatnonzero(district_of == district) for district in range(districts))
            cost = sum(median_cost(graph.centroid, graph.area, units)[0] for units in members)
            return cost / float(graph.area.sum())
        case Measure.COUNTY_PIECES:
            assert graph.county is not None
            return float(len(np.unique(graph.county.astype(np.int64) * districts + district_of)))

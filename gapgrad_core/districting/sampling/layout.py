"""A plan as a chain keeps it, so that redrawing two districts costs only their size."""

from typing import NamedTuple

import numpy as np

from gapgrad_core.arrays import Booleans, Integers
from gapgrad_core.districting.model.plan import DISTRICT_TYPE
from gapgrad_core.districting.randomness import Stream, below
from gapgrad_core.districting.sampling.blind_graph import BlindGraph
from gapgrad_core.districting.sampling.trees import Region
from gapgrad_core.jit import hot_loop, widened

_SLOT_BITS = 32
_SLOT = 2**_SLOT_BITS - 1
"""An edge is noted as its node above its slot in the neighbour lists."""


class Layout(NamedTuple):
    district_of: Integers
    first_unit: Integers
    next_unit: Integers
    """With `first_unit`, a linked list of each district's units, ending in -1."""
    touches: Booleans
    """Whether two districts are neighbours."""

    @classmethod
    def of(cls, graph: BlindGraph, district_of: Integers) -> "Layout":
        order = np.argsort(district_of, kind="stable")
        districts, firsts = np.unique(district_of[order], return_index=True)
        first_unit, next_unit = np.full(graph.districts, -1, np.int32), np.empty(len(order), np.int32)
        first_unit[districts] = order[firsts]
        next_unit[order] = np.roll(order, -1)
        next_unit[order[firsts - 1]] = -1
        touches = np.zeros((graph.districts, graph.districts), np.bool_)
        touches[np.repeat(district_of, np.diff(graph.start)), district_of[graph.neighbor]] = True
        np.fill_diagonal(touches, False)
        return cls(district_of.astype(DISTRICT_TYPE), first_unit, next_unit, touches)


@hot_loop
def neighbouring_pair(graph: BlindGraph, layout: Layout, random: Stream) -> tuple[int, int]:
    """Two districts that touch. Every such pair is equally likely, or else every edge between two."""
    while True:
        if graph.picks_cut_edges:
            edge = below(random, len(graph.edges))
            first = widened(layout.district_of[graph.edges[edge, 0]])
            second = widened(layout.district_of[graph.edges[edge, 1]])
        else:
            first, second = below(random, len(layout.touches)), below(random, len(layout.touches))
        if layout.touches[first, second]:
            return first, second


@hot_loop
def merge(graph: BlindGraph, layout: Layout, first: int, second: int, region: Region) -> tuple[int, int, int]:
    """Fill the region with two districts, and count its nodes, its edges and the edges that leave it."""
    nodes = edges = rim = 0
    for district in (first, second):
        unit = layout.first_unit[district]
        while unit >= 0:
            region.unit[nodes], region.node_of[unit], region.people[nodes] = unit, nodes, graph.population[unit]
            nodes += 1
            unit = layout.next_unit[unit]
    # Arrays are named first, and written to as seldom as possible, so that the loop fits in the registers.
    neighbor, district_of, inner, outer = graph.neighbor, layout.district_of, region.least_key, region.rim
    for node in range(nodes):
        here = region.unit[node]
        slot, end = np.uint64(graph.start[here]), np.uint64(graph.start[here + 1])
        while slot < end:
            beside = district_of[neighbor[slot]]
            is_inner = (beside == first) | (beside == second)
            inner[np.uint64(edges)] = outer[np.uint64(rim)] = node << _SLOT_BITS | np.int64(slot)
            edges += is_inner & (neighbor[slot] > here)
            rim += not is_inner
            slot += np.uint64(1)
    for edge in range(edges):
        inner_slot = inner[edge] & _SLOT
        region.near[edge], region.far[edge] = inner[edge] >> _SLOT_BITS, region.node_of[neighbor[inner_slot]]
        region.least_key[edge] = graph.surcharge[inner_slot] + edge
    return nodes, edges, rim


@hot_loop
def divide(graph: BlindGraph, layout: Layout, first: int, second: int, region: Region, nodes: int, rim: int) -> None:
    """Give the nodes marked inside to the first district, and the rest of the region to the second."""
    layout.first_unit[first] = layout.first_unit[second] = -1
    for node in range(nodes):
        unit, district = region.unit[node], np.uint64(second + region.inside[node] * (first - second))
        layout.district_of[unit], layout.next_unit[unit] = district, layout.first_unit[district]
        layout.first_unit[district] = unit
    touches = layout.touches
    for other in range(len(touches)):
        touches[first, other] = touches[other, first] = touches[second, other] = touches[other, second] = False
    touches[first, second] = touches[second, first] = True
    for index in range(rim):
        own = layout.district_of[region.unit[region.rim[index] >> _SLOT_BITS]]
        beside = layout.district_of[graph.neighbor[region.rim[index] & _SLOT]]
        touches[own, beside] = touches[beside, own] = True

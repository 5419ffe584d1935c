"""A chain's first plan. It is cut from random trees, so it owes nothing to the studied plan or to another chain."""

import numpy as np

from gapgrad_core.arrays import Integers
from gapgrad_core.control import checkpoint
from gapgrad_core.districting.model.plan import DISTRICT_TYPE
from gapgrad_core.districting.randomness import Stream
from gapgrad_core.districting.sampling.blind_graph import BlindGraph
from gapgrad_core.districting.sampling.held import Held
from gapgrad_core.districting.sampling.layout import Layout, divide, merge, neighbouring_pair
from gapgrad_core.districting.sampling.steps import Chain, Room
from gapgrad_core.districting.sampling.trees import Region, Tree, draw_tree, mark_branch, parent_of
from gapgrad_core.jit import hot_loop

_TRIES = 40
_REPAIRS_PER_DISTRICT = 20
_EDGES_PER_CUT = 30_000
_LEAST_TREES, _MOST_TREES = 10, 200
_LEEWAYS = (0.0, 0.03)
"""How much worse a step toward the rules may make things, at the start of each try."""
_ROUNDS, _STEPS_PER_DISTRICT = 30, 20


def balanced_plan(graph: BlindGraph, random: Stream) -> tuple[Integers, float]:
    """A plan within the tolerance, or else the closest found; and the people by which it misses the ideal."""
    room = Room(Region.within(graph), Tree.within(graph))
    units = np.zeros(len(graph.population), np.int64)
    closest: tuple[Integers, float] = (units, np.inf)
    for _ in range(_TRIES):
        layout = Layout.of(graph, np.zeros(len(graph.population), DISTRICT_TYPE))
        waiting = [(0, graph.districts)]
        while waiting:
            checkpoint()
            # A region that is to hold several districts has the lowest of their numbers. The highest is still unused.
            low, parts = waiting.pop()
            spare = low + parts - 1
            inner = _recut(graph, layout, low, spare, parts, np.inf, room, units, random)
            layout = Layout.of(graph, np.where(layout.district_of == spare, low + inner, layout.district_of))
            waiting += [each for each in ((low, inner), (low + inner, parts - inner)) if each[1] > 1]
        for _ in range(_REPAIRS_PER_DISTRICT * graph.districts):
            checkpoint()
            misses = np.abs(np.bincount(layout.district_of, graph.population) - graph.ideal)
            if misses.max() < closest[1]:
                closest = layout.district_of.copy(), float(misses.max())
            if misses.max() <= graph.allowed:
                return closest
            first, second = neighbouring_pair(graph, layout, random)
            _recut(graph, layout, first, second, 2, max(*misses[[first, second]], graph.allowed), room, units, random)
    return closest


@hot_loop
def _recut(
    graph: BlindGraph,
    layout: Layout,
    first: int,
    second: int,
    parts: int,
    most: float,
    room: Room,
    units: Integers,
    random: Stream,
) -> int:
    """Cut two districts' land, which is to hold `parts` districts, so that each side suits a whole number of them.

    Return the first's number. If the best cut found misses the ideal by over `most` people a district, change nothing.
    """
    region, tree = room
    nodes, edges, rim = merge(graph, layout, first, second, region)
    first_parts = 0
    for _ in range(min(_MOST_TREES, max(_LEAST_TREES, _EDGES_PER_CUT // edges))):
        draw_tree(region, nodes, edges, tree, random)
        total, top = tree.branch[tree.order[nodes - 1]], -1
        for node in range(nodes):
            units[node] = 1
        for index in range(nodes - 1):
            node = tree.order[index]
            units[parent_of(tree, node)] += units[node]
            inner = int(tree.branch[node] / graph.ideal + 0.5)
            inner = min(max(inner, 1, parts - nodes + units[node]), parts - 1, units[node])
            inner_miss = abs(tree.branch[node] / inner - graph.ideal)
            miss = max(inner_miss, abs((total - tree.branch[node]) / (parts - inner) - graph.ideal))
            if miss <= most:
                most, top, first_parts = miss, node, inner
        if top >= 0:
            mark_branch(region, nodes, tree, top)
            if most <= graph.allowed / (1 if parts == 2 else 4):
                break
    if first_parts:
        divide(graph, layout, first, second, region, nodes, rim)
    return first_parts


def plan_within_rules(graph: BlindGraph, held: Held, district_of: Integers, random: Stream) -> Integers:
    """Walk from a balanced plan until it keeps the rules. If it never does, return where the walk ended."""
    chain = Chain(graph, held, district_of, random)
    for leeway in _LEEWAYS:
        for done in range(_ROUNDS):
            checkpoint()
            if chain.shortfall == 0:
                return chain.district_of
            chain.advance(_STEPS_PER_DISTRICT * graph.districts, leeway * max(0.0, 1 - 1.5 * done / _ROUNDS))
    return chain.district_of

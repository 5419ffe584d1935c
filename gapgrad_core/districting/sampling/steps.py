"""The step of a chain: merge two neighbouring districts, and cut a random spanning tree of them in two."""

from typing import NamedTuple

from gapgrad_core.arrays import Integers
from gapgrad_core.districting.randomness import Stream, below
from gapgrad_core.districting.sampling.blind_graph import BlindGraph
from gapgrad_core.districting.sampling.held import Held, Tally, recount, shortfall
from gapgrad_core.districting.sampling.layout import Layout, divide, merge, neighbouring_pair
from gapgrad_core.districting.sampling.trees import Region, Tree, draw_tree, mark_branch, parent_of
from gapgrad_core.jit import hot_loop, kernel, widened

TREES_PER_STEP = 100
"""A step gives up after this many. Fewer make each step cheaper, but the chain slower to mix."""


class Chain:
    """A plan that moves. Without rules, it compiles and runs none of their code."""

    def __init__(self, graph: BlindGraph, held: Held, district_of: Integers, random: Stream) -> None:
        self._graph, self._held, self._random = graph, held, random
        self._layout = Layout.of(graph, district_of)
        self._room = Room(Region.within(graph), Tree.within(graph))
        self._tally = Tally.of(graph, held, self._layout) if len(held.shape) else None

    @property
    def district_of(self) -> Integers:
        return self._layout.district_of

    @property
    def shortfall(self) -> float:
        """Zero if the plan keeps the rules."""
        return 0.0 if self._tally is None else shortfall(self._held, self._tally)

    def advance(self, steps: int, leeway: float = 0.0) -> int:
        """Count the steps that redraw two districts. One that adds over `leeway` times the shortfall is undone."""
        if self._tally is None:
            return _recombine(self._graph, self._layout, self._room, steps, self._random)
        return _recombine_within(
            self._graph, self._layout, self._room, steps, self._random, self._held, self._tally, leeway
        )


class Room(NamedTuple):
    region: Region
    tree: Tree


@hot_loop
def _recombine(graph: BlindGraph, layout: Layout, room: Room, steps: int, random: Stream) -> int:
    redrawn = 0
    for _ in range(steps):
        first, second = neighbouring_pair(graph, layout, random)
        nodes, edges, rim = merge(graph, layout, first, second, room.region)
        if _find_cut(graph, room, nodes, edges, random):
            divide(graph, layout, first, second, room.region, nodes, rim)
            redrawn += 1
    return redrawn


@kernel
def _recombine_within(
    graph: BlindGraph,
    layout: Layout,
    room: Room,
    steps: int,
    random: Stream,
    held: Held,
    tally: Tally,
    leeway: float,
) -> int:
    redrawn, region, before = 0, room.region, shortfall(held, tally)
    for _ in range(steps):
        first, second = neighbouring_pair(graph, layout, random)
        last_of_first = layout.first_unit[first]
        while layout.next_unit[last_of_first] >= 0:
            last_of_first = layout.next_unit[last_of_first]
        nodes, edges, rim = merge(graph, layout, first, second, region)
        if not _find_cut(graph, room, nodes, edges, random):
            continue
        # `merge` numbered the first district's units first, so the old division is known.
        for is_undoing in (False, True):
            divide(graph, layout, first, second, region, nodes, rim)
            recount(graph, held, layout, first, tally)
            recount(graph, held, layout, second, tally)
            if is_undoing:
                break
            after = shortfall(held, tally)
            if after <= before * (1 + leeway):
                redrawn, before = redrawn + 1, after
                break
            for node in range(nodes):
                region.inside[node] = node <= region.node_of[last_of_first]
    return redrawn


@hot_loop
def _find_cut(graph: BlindGraph, room: Room, nodes: int, edges: int, random: Stream) -> bool:
    """Draw trees until one can be cut into two districts within the tolerance, and mark one side."""
    for _ in range(TREES_PER_STEP):
        draw_tree(room.region, nodes, edges, room.tree, random)
        top = _balanced_cut(graph, room, nodes, random)
        if top >= 0:
            mark_branch(room.region, nodes, room.tree, top)
            return True
    return False


@hot_loop
def _balanced_cut(graph: BlindGraph, room: Room, nodes: int, random: Stream) -> int:
    """The top node of a branch that can be cut off, or -1. It is a random one of those with the largest surcharge."""
    region, tree = room
    root = tree.order[nodes - 1]
    half = tree.branch[root] / 2
    slack = graph.allowed - abs(half - graph.ideal)
    chosen, found, largest = -1, 0, 0
    for node in range(nodes):
        if abs(tree.branch[node] - half) <= slack and node != root:
            slot = widened(graph.start[region.unit[node]])
            while graph.neighbor[slot] != region.unit[parent_of(tree, node)]:
                slot += 1
            if graph.surcharge[slot] > largest:
                found, largest = 0, graph.surcharge[slot]
            if graph.surcharge[slot] == largest:
                found += 1
                if below(random, found) == 0:
                    chosen = node
    return chosen

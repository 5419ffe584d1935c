"""One search task: a chain that redraws a few neighbouring districts at a time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gapgrad_core.arrays import Booleans, Floats, Integers
from gapgrad_core.control import checkpoint
from gapgrad_core.districting.measures import Measure
from gapgrad_core.districting.plan import DISTRICT_TYPE
from gapgrad_core.districting.problem import Lines
from gapgrad_core.districting.randomness import stream
from gapgrad_core.districting.search.archive import archived_plans, empty_archive, offer, with_room
from gapgrad_core.districting.search.board import CUT_COUNT, Board, board_for
from gapgrad_core.districting.search.energy import Aim, Heat
from gapgrad_core.districting.search.levels import coarser_levels
from gapgrad_core.districting.search.terrain import Terrain
from gapgrad_core.districting.search.walk import anneal, balance_one
from gapgrad_core.districting.spanning import divide_by_trees

P = dict(
    slack=2.0,
    steps=800,
    spread=1.0,
    outer=1.0,
    tree=0.5,
    anneal=200,
    hot=1.0,
    p2=0.3,
    p3=0.4,
    cold=0.03,
    coarse=50,
    hot2=0.5,
    mid=0.2,
    top=1000,
    up=1.3,
    down=0.95,
    race=0.02,
)


@dataclass(frozen=True, eq=False)
class Task:
    aim: Aim
    start: Integers | None
    """The plan to begin from, or None for one cut from spanning trees."""
    known: Floats
    """The values of the plans found so far."""
    steps: int
    keys: tuple[int, ...]
    """Seeds the task's random numbers."""


class Outcome(NamedTuple):
    plans: Integers
    """Those within the tolerance that no known plan covers."""
    last: Integers
    """Where the chain ended: a start for later tasks, even if other plans beat it."""
    steps: int


def run_task(shared: tuple[Terrain, Lines], task: Task) -> Outcome:
    return _Chain(*shared, task).run()


class _Chain:
    def __init__(self, terrain: Terrain, lines: Lines, task: Task) -> None:
        self.terrain, self.task, self.aim = terrain, task, task.aim
        self.archive = empty_archive(lines, task.known, len(terrain.population))
        self.random, self.choices = stream(*task.keys), np.random.default_rng(task.keys)
        self.steps = 0
        self.edge_cost = float(self._edge_costs(terrain).mean())
        self.warmth = max(P["cold"], min(0.8, 100 / len(terrain.population)))

    def run(self) -> Outcome:
        everything = np.ones(self.terrain.districts, np.bool_)
        plan, cost = self.task.start, math.inf
        if plan is None:
            plan = self._from_trees(np.zeros(len(self.terrain.population), DISTRICT_TYPE), everything)
        board = board_for(self.terrain, plan, everything)
        if np.abs(board.population - self.terrain.ideal_population).max() <= self.aim.tolerance:
            offer(self.terrain, board, self.aim, self.archive)
            cost = self.archive.best_cost[0]
        while self.steps < self.task.steps:
            checkpoint()
            free = everything if math.isinf(cost) else self._neighbouring_districts(plan)
            bar = cost + P["outer"] * self.edge_cost * self.choices.exponential()
            recombine = self.choices.random() < P["tree"] and self.steps > 0
            board = self._anneal(self._from_trees(plan, free) if recombine else plan, free)
            self._balance(board, bar)
            if self.archive.best_cost[0] < bar:
                plan, cost = self.archive.best_plan.copy(), self.archive.best_cost[0]
            elif math.isinf(cost):
                plan = board.district_of
        return Outcome(archived_plans(self.archive), plan, self.steps)

    def _from_trees(self, plan: Integers, free: Booleans) -> Integers:
        redrawn = plan.copy()
        divide_by_trees(self.terrain.adjacency, self.terrain.population, redrawn, np.flatnonzero(free), 4, self.random)
        return redrawn

    def _neighbouring_districts(self, plan: Integers) -> Booleans:
        districts = self.terrain.districts
        count = min(districts, self.choices.choice([2, 3, 4], p=[P["p2"], P["p3"], 1 - P["p2"] - P["p3"]]))
        sides = plan[self.terrain.edges]
        sides = sides[sides[:, 0] != sides[:, 1]]
        free = np.zeros(districts, np.bool_)
        free[self.choices.integers(districts)] = True
        for _ in range(count - 1):
            outward = sides[free[sides].sum(axis=1) == 1]
            free[outward[self.choices.integers(len(outward))]] = True
        return free

    def _edge_costs(self, terrain: Terrain) -> Floats:
        price = self.aim.price
        return price[Measure.CUT_LENGTH] * terrain.border + price[Measure.CUT_EDGES] * terrain.crossings

    def _heats(self, terrain: Terrain, movable: Booleans, *warmths: float) -> list[Heat]:
        people = terrain.population[movable]
        typical = np.median(people[people > 0]) if people.any() else 1.0
        inside = movable[terrain.edges[:, 0]] & movable[terrain.edges[:, 1]]
        edge_cost = self._edge_costs(terrain)[inside].mean() or self.edge_cost
        return [
            Heat(warmth * edge_cost, warmth * edge_cost / (P["slack"] * typical), P["race"] * warmth)
            for warmth in warmths
        ]

    def _anneal(self, plan: Integers, free: Booleans) -> Board:
        whole_counties = bool(self.aim.price[Measure.COUNTY_PIECES] > 0)
        levels = coarser_levels(self.terrain, plan, free, P["coarse"] * int(free.sum()), whole_counties, self.choices)
        warmth, sweeps = P["hot"], P["top"] if levels else P["anneal"]
        if levels:
            plan = levels[-1].plan
        for level in reversed(levels):
            plan = level.groups.lift(self._cool(level.terrain, plan, free, warmth, P["mid"], sweeps).district_of)
            warmth, sweeps = P["hot2"], P["anneal"]
        return self._cool(self.terrain, plan, free, warmth, self.warmth, sweeps)

    def _cool(self, terrain: Terrain, plan: Integers, free: Booleans, first: float, last: float, sweeps: int) -> Board:
        board = board_for(terrain, plan, free)
        hot, cold = self._heats(terrain, free[plan], first, last)
        steps = sweeps * int(board.counters[CUT_COUNT])
        self.heat = cold._replace(stiffness=anneal(terrain, board, self.aim, hot, cold, steps, self.random))
        self.steps += steps
        return board

    def _balance(self, board: Board, bar: float) -> None:
        self.archive.best_cost[0] = math.inf
        for _ in range(board.free.sum() - 1):
            self.archive = with_room(self.archive)
            steps = int(P["steps"] * min(1, 2 * self.warmth) * int(board.counters[CUT_COUNT]))
            self.steps += steps
            if (
                balance_one(
                    self.terrain,
                    board,
                    self.aim,
                    self.heat,
                    steps,
                    P["spread"] * self.heat.temperature,
                    self.archive,
                    self.random,
                )
                < 0
            ):
                break
            if self.archive.best_cost[0] < math.inf:
                break
        balanced = self.archive.best_cost[0] < math.inf
        self.warmth = min(1.0, max(P["cold"], self.warmth * (P["down"] if balanced else P["up"])))

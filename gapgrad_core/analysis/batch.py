"""The inverse analysis of many plans at once, against the same rivals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gapgrad_core.arrays import Booleans, Floats, Integers
from gapgrad_core.control import checkpoint
from gapgrad_core.districting.front import SAME_VALUE, non_dominated
from gapgrad_core.districting.measures import district_votes, efficiency_gap
from gapgrad_core.districting.partisan import DEMOCRATS, REPUBLICANS, seats
from gapgrad_core.districting.problem import Problem
from gapgrad_core.inverse.master import solve_masters
from gapgrad_core.inverse.simplex_lp import Program, solve_programs

_OUTCOMES = (DEMOCRATS, REPUBLICANS, "signed_gap")
_PLANS_A_LAUNCH = 250
_WEIGHT_DECIMALS = 4
"""Beyond this, weights differ by the solver's rounding, which must not break a tie."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Scored plans, a row each. After the objectives come each party's seats and "signed_gap", if there are votes."""

    objectives: tuple[str, ...]
    has_votes: bool
    table: Floats

    @classmethod
    def of(cls, problem: Problem, assignments: Iterable[Integers]) -> "Batch":
        has_votes = problem.graph.dem is not None
        rows = []
        for district_of in assignments:
            checkpoint()
            row = list(problem.values(district_of))
            if has_votes:
                votes = district_votes(problem.graph, district_of, problem.districts)
                row += [*seats(*votes)[:2], efficiency_gap(*votes)]
            rows.append(row)
        width = len(problem.objectives) + has_votes * len(_OUTCOMES)
        return cls(problem.objectives, has_votes, np.array(rows, float).reshape(-1, width))

    def column(self, name: str) -> Floats:
        return self.table[:, (*self.objectives, *_OUTCOMES).index(name)]

    def columns(self, names: Sequence[str]) -> Floats:
        return np.column_stack([self.column(name) for name in names])

    def rows(self, chosen: slice | Booleans) -> "Batch":
        return Batch(self.objectives, self.has_votes, self.table[chosen])

    def joined(self, other: "Batch") -> "Batch":
        return Batch(self.objectives, self.has_votes, np.concatenate([self.table, other.table]))


def least_gaps(plans: Batch, rivals: Batch, objectives: Sequence[str]) -> Floats:
    """Each plan's relative gap on these objectives; zero if it beats every rival."""
    if not len(rivals.table):
        return np.zeros(len(plans.table))
    tables = _gain_tables(plans, rivals, objectives, "relative")[0]
    return np.maximum(_gaps(tables), 0)


def least_weights(plans: Batch, rivals: Batch, objectives: Sequence[str], scale: str) -> tuple[Floats, Floats]:
    """Each plan's gap, and for each objective the least weight that it has among the weights with that gap."""
    tables, weighed = _gain_tables(plans, rivals, objectives, scale)
    gaps = _gaps(tables)
    programs = [
        Program(gains, corner, gap + SAME_VALUE)
        for gains, gap in zip(tables, gaps, strict=True)
        for corner in np.eye(gains.shape[1])
    ]
    least = []
    for batch in _in_launches(len(programs)):
        vertices = solve_programs(programs[batch])
        least += [vertex.weights @ program.cost for vertex, program in zip(vertices, programs[batch], strict=True)]
    weights = np.zeros(weighed.shape)
    weights[weighed] = least
    return gaps, weights.round(_WEIGHT_DECIMALS)


def _gain_tables(plans: Batch, rivals: Batch, objectives: Sequence[str], scale: str) -> tuple[list[Floats], Booleans]:
    """Each plan's table for the master problem, and which objectives it has a column for."""
    observed, values = plans.columns(objectives), rivals.columns(objectives)
    values = values[non_dominated(values)]
    # As in the main analysis, an objective that is zero for a plan is set aside for that plan.
    weighed = observed > SAME_VALUE
    tables = [
        (own[kept] - values[:, kept]) / (own[kept] if scale == "relative" else 1.0)
        for own, kept in zip(observed, weighed, strict=True)
    ]
    return tables, weighed


def _gaps(tables: Sequence[Floats]) -> Floats:
    # With one objective there is nothing to weigh, and with none the plan is perfect.
    gaps = np.array([gains.max() if gains.size else 0.0 for gains in tables])
    several = np.flatnonzero([gains.shape[1] > 1 for gains in tables])
    for batch in _in_launches(len(several)):
        gaps[several[batch]] = [master.gap for master in solve_masters([tables[row] for row in several[batch]])]
    return gaps


def _in_launches(count: int) -> Iterable[slice]:
    for start in range(0, count, _PLANS_A_LAUNCH):
        checkpoint()
        yield slice(start, start + _PLANS_A_LAUNCH)

"""Linear programs over the weights, many to one launch of CBC, with rows added only as they are needed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
import pulp

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.errors import SolverError
from gapgrad_core.inverse.cbc import Outcome, linear, solve_with_cbc
from gapgrad_core.inverse.oracle import Weights

_TIGHT = ("-primalTolerance", "1e-10", "-dualTolerance", "1e-10", "-presolve", "off")
_ROWS_A_ROUND = 10
_ROUGH_RATES = np.geomspace(2, 0.01, 50)
# Beyond this, CBC takes longer for each program.
_PROGRAMS_A_LAUNCH = 250
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the largest of `gains @ weights`; or, given a cost, `cost @ weights` with none above `ceiling`."""

    gains: Floats
    cost: Floats | None = None
    ceiling: float = 0.0


class Vertex(NamedTuple):
    weights: Weights
    binding: Integers
    """The rows with a dual value above zero. The program has the same optimum with these alone."""


def solve_programs(programs: Sequence[Program]) -> list[Vertex]:
    """The optimum of each program."""
    rows = {index: _first_rows(program.gains) for index, program in enumerate(programs)}
    vertices: dict[int, Vertex] = {}
    while rows:
        problem = pulp.LpProblem("weights")
        waiting = islice(rows.items(), _PROGRAMS_A_LAUNCH)
        blocks = {index: _Block(problem, f"b{index}", programs[index], chosen) for index, chosen in waiting}
        problem.setObjective(pulp.lpSum(block.objective for block in blocks.values()))
        solve_tightly(problem)
        for index, block in blocks.items():
            vertices[index] = block.vertex()
            broken = _broken_rows(programs[index], rows[index], vertices[index].weights)
            if len(broken):
                rows[index] = np.union1d(rows[index], broken)
            else:
                del rows[index]
    return [vertices[index] for index in range(len(programs))]


def solve_tightly(problem: pulp.LpProblem) -> None:
    """Solve a linear program that is known to have an optimum."""
    outcome = solve_with_cbc(problem, options=_TIGHT)
    if outcome is not Outcome.OPTIMAL:
        raise SolverError(
            f"CBC calls the linear program for the weights {outcome.value}. "
            "Use the relative scale, or bring the objectives closer in size."
        )


def _column_sizes(gains: Floats) -> Floats:
    sizes = np.abs(gains).max(axis=0)
    return np.where(sizes > _ROUNDING * sizes.max(), sizes, sizes.max() or 1.0)


def _first_rows(gains: Floats) -> Integers:
    """A short table whole; of a long one, the rows that a rough descent meets near the least gap."""
    count, objectives = gains.shape
    if count <= _ROWS_A_ROUND + 4 * objectives:
        return np.arange(count)
    weights = 1 / _column_sizes(gains)
    met = []
    # Multiplying the weights suits objectives of very different sizes.
    for rate in _ROUGH_RATES:
        weights /= weights.sum()
        met.append(np.argmax(gains @ weights))
        slope = weights * (gains[met[-1]] - gains[met[-1]] @ weights)
        weights *= np.exp(-rate * slope / (np.abs(slope).max() or 1.0))
    return np.sort(list(dict.fromkeys(reversed(met)))[: 6 * objectives])


def _broken_rows(program: Program, rows: Integers, weights: Weights) -> Integers:
    """The rows left out that `weights` breaks most."""
    gaps = program.gains @ weights
    allowed = gaps[rows].max() if program.cost is None else max(gaps[rows].max(), program.ceiling)
    broken = np.flatnonzero(gaps > allowed + _ROUNDING * (np.abs(program.gains) @ weights))
    return broken[np.argsort(-gaps[broken], kind="stable")[: _ROWS_A_ROUND + len(weights)]]


class _Block:
    """One program's variables and constraints inside a larger problem."""

    def __init__(self, problem: pulp.LpProblem, name: str, program: Program, rows: Integers) -> None:
        gains = program.gains[rows]
        # A gap above zero is no larger than the smallest column, so that is the unit in which to measure it.
        unit = float(_column_sizes(gains).min())
        self._rows = rows
        self._weights = [problem.add_variable(f"{name}_w{column}", 0) for column in range(gains.shape[1])]
        if program.cost is None:
            gap = problem.add_variable(f"{name}_gap")
            self.objective = pulp.LpAffineExpression(gap)
            self._cuts = [linear([*self._weights, gap], np.append(row, -1)) <= 0 for row in gains / unit]
        else:
            self.objective = linear(self._weights, program.cost)
            self._cuts = [linear(self._weights, row) <= program.ceiling / unit for row in gains / unit]
        for constraint in (pulp.lpSum(self._weights) == 1, *self._cuts):
            problem.addConstraint(constraint)

    def vertex(self) -> Vertex:
        weights = np.maximum([variable.varValue for variable in self._weights], 0.0)
        duals = -np.array([cut.pi for cut in self._cuts])
        return Vertex(weights / weights.sum(), self._rows[duals > 0])

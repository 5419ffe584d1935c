"""Inverse problems whose every solution is known."""

from itertools import product
from pathlib import Path

import numpy as np
import pulp

FLEET = Path(__file__).parents[2] / "examples" / "fleet"
KINDS = ("curved", "ties", "flat", "boundary", "optimal", "negative", "million")


def random_problem(kind, objectives, seed):
    """A table of positive values, the observed values, and whether those are feasible."""
    rng = np.random.default_rng([KINDS.index(kind), objectives, seed])
    directions = np.abs(rng.normal(size=(60, objectives)))
    table = 2 - directions / np.linalg.norm(directions, axis=1, keepdims=True)
    observed = rng.dirichlet(np.ones(len(table))) @ table + 0.05
    if kind == "ties":
        table = rng.integers(1, 5, table.shape).astype(float)
        table = np.vstack([table, table[:10]])
        observed = rng.integers(2, 5, objectives).astype(float)
    elif kind == "flat":
        # Every solution gains the same in the first two objectives, so the gap is level between their corners.
        table[:, :2] = observed[:2] - 0.01
    elif kind == "boundary":
        observed[1::2] += 2
    elif kind == "optimal":
        observed = table[np.argmin(table @ rng.dirichlet(np.ones(objectives)))]
    elif kind == "negative":
        observed -= 0.6
    elif kind == "million":
        sizes = rng.permutation(np.geomspace(1e-3, 1e3, objectives))
        table, observed = table * sizes, observed * sizes
    return table, observed, kind != "negative"


def knapsack(seed, objectives=3, items=10):
    """A covering problem, its objectives, and the values of all its solutions."""
    rng = np.random.default_rng(seed)
    sizes, costs = rng.integers(5, 30, items), rng.integers(1, 50, (objectives, items))
    needed = int(sizes.sum() // 2)
    problem = pulp.LpProblem("cover")
    taken = [problem.add_variable(f"take{item}", cat="Binary") for item in range(items)]
    problem += pulp.lpDot(sizes.tolist(), taken) >= needed, "cover"
    choices = np.array(list(product((0, 1), repeat=items)))
    table = choices[choices @ sizes >= needed] @ costs.T
    return problem, [pulp.lpDot(row, taken) for row in costs.tolist()], table.astype(float)


def every_fleet():
    """The counts of diesel, hybrid and electric vans, bikes and chargers in each solution of the worked example."""
    fleets = np.indices((15, 15, 13, 9, 4)).reshape(5, -1)
    diesel, hybrid, electric, bike, charger = fleets
    enough = (160 * diesel + 150 * hybrid + 130 * electric + 60 * bike >= 2000) & (diesel + hybrid >= 3)
    return fleets.T[enough & (diesel + hybrid + electric + bike <= 20) & (electric <= 4 * charger)]

"""Descent with a fresh sample of the feasible set at every step."""

import math
from collections.abc import Callable

import numpy as np

from gapgrad_core.arrays import Floats
from gapgrad_core.errors import InputError
from gapgrad_core.inverse.descent import ProjectedGradient, even_weights
from gapgrad_core.inverse.ledger import Ledger
from gapgrad_core.inverse.master import solve_master
from gapgrad_core.inverse.oracle import Oracle
from gapgrad_core.inverse.result import Inversion, Step

_MOMENTUM = 0.1


def stochastic_descent(
    observed: Floats,
    oracle_at: Callable[[int], Oracle],
    *,
    scale: Floats | None = None,
    observed_is_feasible: bool = True,
    iterations: int = 12,
    on_step: Callable[[Step], None] | None = None,
) -> Inversion:
    """Estimate the weights, asking `oracle_at(k)` once for each k from 0 to `iterations`.

    The first step has length 0.1, and the rate falls as 1/√k. The result is the last of `averaged_weights`, and is
    never converged or exact. Its gap is measured at those weights against every solution found, so it need not be the
    least: `binding` starts with the solution that sets it, and goes on to those that bind in the master problem.
    """
    if iterations < 0:
        raise InputError(f"Stochastic descent cannot take {iterations} iterations. Give zero or more.")
    ledger = Ledger(observed, scale, observed_is_feasible, on_step=on_step)
    descent = ProjectedGradient(_MOMENTUM)
    weights = even_weights(len(ledger.observed))
    for iteration in range(iterations + 1):
        # The slope comes from this sample alone, not from the best solution so far.
        sampled = oracle_at(iteration)(ledger.unscaled(weights))
        ledger.record(sampled, weights)
        weights = descent.step(weights, ledger.gains_of(sampled))
        descent.slow_down(math.sqrt((iteration + 1) / (iteration + 2)))
    average = _running_averages(np.array([step.weights for step in ledger.trace]))[-1]
    binding = dict.fromkeys([ledger.best_row(average), *solve_master(ledger.gains).binding.tolist()])
    return ledger.conclude(average, binding, converged=False, proved=False)


def averaged_weights(inversion: Inversion) -> Floats:
    """Row k holds what the descent would have returned after k iterations, where iterate i counts (i + 1)² times."""
    return _running_averages(np.array([step.weights for step in inversion.trace]))


def _running_averages(iterates: Floats) -> Floats:
    counts = np.arange(1, len(iterates) + 1)[:, None] ** 2
    return np.cumsum(counts * iterates, axis=0) / np.cumsum(counts, axis=0)

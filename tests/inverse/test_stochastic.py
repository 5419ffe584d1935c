import numpy as np
import pytest

from gapgrad_core.inverse.oracle import TableOracle
from gapgrad_core.inverse.stochastic import averaged_weights, stochastic_descent
from tests.brute_force import gap_by_one_lp
from tests.inverse.problems import random_problem


def test_steps_shrink_as_one_over_root_k_and_late_ones_count_most():
    oracle = TableOracle(np.array([[1.0, 2.0]]))
    found = stochastic_descent(np.array([2.0, 2.0]), lambda iteration: oracle, iterations=2)
    path = np.array([step.weights for step in found.trace])
    assert np.linalg.norm(np.diff(path, axis=0), axis=1) == pytest.approx([0.1, 0.1 / np.sqrt(2) + 0.01])
    assert found.weights == pytest.approx(np.array([1, 4, 9]) @ path / 14)
    assert averaged_weights(found)[1] == pytest.approx(np.array([1, 4]) @ path[:2] / 5)


def test_samples_lead_near_the_least_gap_and_nothing_is_claimed():
    table, observed, _ = random_problem("boundary", 3, seed=0)
    rng = np.random.default_rng(0)
    found = stochastic_descent(observed, lambda iteration: TableOracle(rng.permutation(table)[:40], complete=True))
    excess = ((observed - table) @ found.weights).max() - gap_by_one_lp(observed, table)
    assert excess < 0.1 * (found.trace[0].gap - gap_by_one_lp(observed, table))
    assert (found.forward_solves, found.converged, found.exact) == (13, False, False)

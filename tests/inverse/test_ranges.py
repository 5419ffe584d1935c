import numpy as np
import pytest
from scipy.optimize import linprog

from gapgrad_core.errors import InputError
from gapgrad_core.inverse.oracle import TableOracle
from gapgrad_core.inverse.ranges import confirmed_weight_ranges, weight_ranges
from gapgrad_core.inverse.solve import solve_inverse
from tests.brute_force import gap_by_one_lp
from tests.inverse.problems import KINDS, random_problem


def ranges_by_highs(gains, ceiling):
    count, objectives = gains.shape
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}

    def least(cost):
        return linprog(cost, gains, [ceiling] * count, [[1] * objectives], [1], options=tight).fun

    return np.array([[least(corner), -least(-corner)] for corner in np.eye(objectives)])


@pytest.mark.parametrize("objectives", [2, 3, 9])
@pytest.mark.parametrize("kind", KINDS)
def test_ranges_match_an_independent_lp(kind, objectives):
    table, observed, _ = random_problem(kind, objectives, seed=0)
    gains, gap = observed - table, gap_by_one_lp(observed, table)
    assert weight_ranges(gains, gap, 0.005) == pytest.approx(ranges_by_highs(gains, gap + 0.005), abs=1e-7)


def test_no_tolerance_leaves_one_point_or_the_whole_flat_region():
    assert weight_ranges(np.array([[3.0, -1.0], [-1.0, 1.0]]), 1 / 3, 0).ravel() == pytest.approx(
        [1 / 3] * 2 + [2 / 3] * 2
    )
    assert weight_ranges(np.array([[1.0, 1.0, 2.0]]), 1, 0).ravel() == pytest.approx([0, 1, 0, 1, 0, 0], abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_confirmed_ranges_are_those_of_the_whole_table(kind):
    table, observed, is_feasible = random_problem(kind, 4, seed=1)
    oracle, terms = TableOracle(table, complete=True), {"scale": observed, "observed_is_feasible": is_feasible}
    found = solve_inverse(observed, oracle, **terms)
    confirmed = confirmed_weight_ranges(observed, oracle, found, 0.02, **terms)
    assert confirmed.exact
    assert confirmed.ranges == pytest.approx(ranges_by_highs(1 - table / observed, found.gap + 0.02), abs=1e-7)


def test_better_solutions_found_while_confirming_raise_the_gap():
    table, observed, _ = random_problem("curved", 3, seed=2)
    found = solve_inverse(observed, TableOracle(table[:3]))
    confirmed = confirmed_weight_ranges(observed, TableOracle(table), found, 0.01)
    assert found.gap < confirmed.gap == pytest.approx(gap_by_one_lp(observed, table))
    assert confirmed.confirmed and not confirmed.exact


def test_ranges_cut_short_are_not_confirmed():
    table, observed, _ = random_problem("curved", 3, seed=2)
    oracle = TableOracle(table, complete=True)
    confirmed = confirmed_weight_ranges(observed, oracle, solve_inverse(observed, oracle), 0.01, max_solves=2)
    assert not confirmed.confirmed and not confirmed.exact


def test_a_negative_tolerance_is_refused():
    with pytest.raises(InputError, match="zero or more"):
        weight_ranges(np.eye(2), 0.5, -0.1)

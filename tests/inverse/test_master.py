import numpy as np
import pytest

from gapgrad_core.errors import InputError, SolverError
from gapgrad_core.inverse import simplex_lp
from gapgrad_core.inverse.master import solve_master, solve_masters
from gapgrad_core.inverse.relative import solve_relative_master
from tests.brute_force import gap_by_one_lp
from tests.inverse.problems import KINDS, random_problem


def least_gap(gains):
    return gap_by_one_lp(np.zeros(gains.shape[1]), -gains)


def test_many_masters_share_their_launches(launches):
    problems = [random_problem(kind, count, seed=0) for kind in KINDS for count in range(2, 17, 2)]
    tables = [observed - table for table, observed, _ in problems]
    for gains, master in zip(tables, solve_masters(tables), strict=True):
        assert master.gap == pytest.approx(least_gap(gains), abs=1e-9)
        assert len(master.binding) <= gains.shape[1]
        assert least_gap(gains[master.binding]) == pytest.approx(master.gap, abs=1e-9)
    assert len(launches) <= 6


def test_a_long_table_is_solved_with_few_of_its_rows():
    directions = np.abs(np.random.default_rng(0).normal(size=(5000, 3)))
    gains = directions / np.linalg.norm(directions, axis=1, keepdims=True) - [0.5, 0.6, 0.4]
    assert solve_master(gains).gap == pytest.approx(least_gap(gains), abs=1e-9)


@pytest.mark.parametrize("dust", [1e-14, 1e-9])
def test_rounding_in_the_gains_does_no_harm(dust):
    for seed in range(20, 30):
        rng = np.random.default_rng(seed)
        clean = 10.0 * rng.integers(-9, 4, (12, 64)) * (rng.random((12, 64)) < 0.4)
        gains = clean + (clean == 0) * rng.normal(size=clean.shape) * dust * (rng.random(clean.shape) < 0.1)
        assert solve_master(gains).gap == pytest.approx(least_gap(clean), abs=1e-7)


def test_columns_eleven_orders_apart_keep_their_relative_accuracy():
    for seed in range(15):
        rng = np.random.default_rng(seed)
        even, sizes = rng.normal(size=(30, 6)) + 1, rng.permutation(np.geomspace(1e-6, 1e5, 6))
        gap = solve_master(even * sizes).gap
        # A gap is the least if, once it is taken off, the least gap is zero whatever the columns' units.
        assert least_gap(even - gap / sizes) == pytest.approx(0, abs=1e-6)


def test_a_wrong_answer_from_cbc_is_not_passed_on(monkeypatch):
    answer = simplex_lp._Block.weights_and_duals
    monkeypatch.setattr(simplex_lp._Block, "weights_and_duals", lambda block: (np.full(2, 0.5), answer(block)[1]))
    with pytest.raises(SolverError, match="accurately"):
        solve_master(np.array([[3.0, -1.0], [-1.0, 1.0]]))


@pytest.mark.parametrize("kind", KINDS)
def test_the_single_lp_for_the_relative_loss_gives_the_relative_gap(kind):
    table, observed, _ = random_problem(kind, 5, seed=1)
    expected = gap_by_one_lp(observed, table, relative=True)
    assert solve_relative_master(1 - table / observed).gap == pytest.approx(expected, abs=1e-9)


def test_the_relative_loss_needs_positive_values():
    with pytest.raises(InputError, match="below zero"):
        solve_relative_master(np.array([[1.5, 0.0]]))

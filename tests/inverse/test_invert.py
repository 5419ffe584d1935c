from itertools import permutations

import numpy as np
import pulp
import pytest

from gapgrad_core import InputError, invert
from gapgrad_core.inverse.solve import METHODS
from tests.brute_force import gap_by_one_lp
from tests.inverse.problems import FLEET, knapsack
from tests.inverse.test_cbc import market_split

CHOICE = {f"take{item}": 1 for item in range(8)}
OBSERVED_FLEET = {"diesel": 4, "hybrid": 4, "electric": 4, "bike": 4, "charger": 1}


def numbers(named):
    return np.array(list(named.values()))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_matches_brute_force_on_a_pulp_problem(method):
    problem, objectives, table = knapsack(seed=2)
    result = invert(
        problem, CHOICE, objectives=dict(zip("abc", objectives, strict=True)), method=method, range_tolerance=None
    )
    observed = numbers(result.values)
    assert result.exact and result.weight_ranges is None and not result.warnings
    assert result.gap == pytest.approx(gap_by_one_lp(observed, table, relative=True), abs=1e-9)
    witnesses = [numbers(witness.values) for witness in result.witnesses]
    assert gap_by_one_lp(observed, witnesses, relative=True) == pytest.approx(result.gap, abs=1e-9)
    assert [witness.dominates for witness in result.witnesses] == [all(row <= observed) for row in witnesses]


@pytest.mark.parametrize("scale", ["raw", "relative"])
def test_a_maximised_objective_is_reported_in_its_own_sense(scale):
    problem, objectives, table = knapsack(seed=3, objectives=2)
    result = invert(
        problem, CHOICE, objectives={"cost": objectives[0], "joy": objectives[1]}, maximize=["joy"], scale=scale
    )
    observed = numbers(result.values)
    factors = np.array([1, -1]) / (observed if scale == "relative" else 1)
    assert result.gap == pytest.approx(gap_by_one_lp(observed * factors, table * factors), abs=1e-9)
    assert result.gap > 0 and all(numbers(witness.values).tolist() in table.tolist() for witness in result.witnesses)


@pytest.mark.parametrize("seed", range(3))
def test_continuous_variables_and_objectives_a_million_times_apart(seed):
    rng = np.random.default_rng(seed)
    costs = rng.uniform(1, 10, (3, 12)) * np.array([[1e-3], [1], [1e3]])
    problem = pulp.LpProblem("blend")
    amounts = [problem.add_variable(f"amount{item}", 0) for item in range(6)]
    used = [problem.add_variable(f"used{item}", cat="Binary") for item in range(6)]
    problem += pulp.lpSum(amounts) == 1
    for amount, flag in zip(amounts, used, strict=True):
        problem += amount <= 0.7 * flag
    objectives = {name: pulp.lpDot(row, amounts + used) for name, row in zip("abc", costs.tolist(), strict=True)}
    observed = dict.fromkeys(amounts[:3], 1 / 3) | dict.fromkeys(used[:3], 1)
    result = invert(problem, observed, objectives=objectives, scale="raw")
    # Every best corner takes 0.7 of one item and 0.3 of another.
    corners = [costs @ np.append(0.7 * one + 0.3 * other, one + other) for one, other in permutations(np.eye(6), 2)]
    assert result.exact and not result.warnings
    assert result.gap == pytest.approx(gap_by_one_lp(numbers(result.values), corners), rel=1e-7)


def test_an_optimal_solution_has_no_gap_and_ranges_that_hold_its_weights():
    problem, (first, second), _ = knapsack(seed=4, objectives=2)
    problem.setObjective(0.3 * first + 0.7 * second)
    problem.solve(pulp.HiGHS(msg=False))
    solution = {variable: variable.varValue for variable in problem.variables()}
    result = invert(problem, solution, objectives={"a": first, "b": second}, scale="raw", range_tolerance=0)
    assert result.gap == pytest.approx(0, abs=1e-9) and result.witnesses == ()
    assert result.weight_ranges["a"][0] <= 0.3 <= result.weight_ranges["a"][1]
    assert [variable.varValue for variable in solution] == list(solution.values())


def test_an_infeasible_observation_is_refused_unless_allowed():
    short = OBSERVED_FLEET | {"diesel": 2.5}
    with pytest.raises(InputError, match=r"infeasible: it breaks the limits on diesel and parcels.*--allow-infeasible"):
        invert(FLEET / "fleet.mps", short)
    allowed = invert(FLEET / "fleet.mps", short, allow_infeasible=True, range_tolerance=None)
    assert allowed.gap < 0 and not allowed.observed_is_feasible and "can be negative" in allowed.warnings[0]
    assert invert(FLEET / "fleet.mps", values=allowed.values, range_tolerance=None).gap == pytest.approx(allowed.gap)


@pytest.mark.parametrize("category", ["Continuous", "Integer"])
def test_infeasible_and_unbounded_models_are_told_apart(category):
    problem = pulp.LpProblem("open")
    x, y = problem.add_variable("x", 0, cat=category), problem.add_variable("y", cat=category)
    problem += x + y <= 5
    with pytest.raises(InputError, match="model is unbounded"):
        invert(problem, {"x": 1, "y": 1}, objectives=["x", "y"])
    problem += x + y >= 6
    with pytest.raises(InputError, match="model is infeasible"):
        invert(problem, values={"x": 1, "y": 1}, objectives=["x", "y"])
    with pytest.raises(InputError, match="model is infeasible"):
        invert(problem, {"x": 1, "y": 1}, objectives=["x", "y"])


def test_crossed_bounds_are_named():
    problem = pulp.LpProblem("crossed")
    x = problem.add_variable("x", 3, 2)
    with pytest.raises(InputError, match=r"model is infeasible.* x"):
        invert(problem, values={"a": 1}, objectives={"a": x})


def test_variables_that_only_the_objectives_use_keep_their_bounds():
    problem = pulp.LpProblem("no_constraints")
    x, y = problem.add_variable("x", 1, 9), problem.add_variable("y", 2, 9, "Integer")
    problem.setObjective(problem.add_variable("z", 7, 7))
    result = invert(problem, {"x": 4, "y": 4, "z": 7}, objectives={"a": x, "b": 2 * y + 2}, scale="raw")
    assert (result.gap, result.weights) == (3, {"a": 1, "b": 0})
    assert result.witnesses[0].solution == {"x": 1, "y": 2, "z": 7} and result.witnesses[0].dominates


def test_limits_are_never_called_exact():
    problem = market_split()
    stopped = invert(
        problem,
        values={"a": 90, "b": 50},
        objectives={"a": problem.objective, "b": "miss0"},
        node_limit=5,
        max_solves=4,
    )
    hurried = invert(FLEET / "fleet.mps", OBSERVED_FLEET, max_solves=2)
    for result in (stopped, hurried):
        assert not result.exact and "at least" in result.warnings[-1]
        assert all(
            low - 1e-7 <= result.weights[name] <= high + 1e-7 for name, (low, high) in result.weight_ranges.items()
        )


def test_a_model_that_maximises_draws_a_warning():
    problem, objectives, _ = knapsack(seed=5, objectives=1)
    problem.sense = pulp.LpMaximize
    assert "minimised: a" in invert(problem, CHOICE, objectives={"a": objectives[0]}).warnings[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"observed": None}, "either the observed solution"),
        ({"observed": {"van": 1}}, "lacks: van"),
        ({"observed": {"bike": None}}, "no finite number for bike"),
        ({"observed": None, "values": {"cost": 1}}, "one for each of cost, carbon and late"),
        ({"observed": None, "values": {"cost": 1, "carbon": 0, "late": 1}}, "zero: carbon"),
        ({"objectives": ["cost", "speed"]}, "no row or variable called 'speed'"),
        ({"objectives": ["cost", "cost"]}, "listed twice"),
        ({"objectives": "cost"}, "list of names"),
        ({"objectives": []}, "no objectives"),
        ({"objectives": {"a": {"bike": 0}}}, "depends on no variable"),
        ({"objectives": {"a": 3}}, "not linear"),
        ({"maximize": ["parcels"]}, "Cannot maximise parcels"),
        ({"maximize": ["late"], "method": "cp-relative"}, "minimised and above zero"),
        ({"scale": "log"}, "no scale called"),
        ({"range_tolerance": -1}, "range tolerance"),
        ({"node_limit": -1}, "node limit"),
        ({"max_solves": 0}, "one or more"),
    ],
)
def test_bad_questions_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        invert(FLEET / "fleet.mps", **{"observed": OBSERVED_FLEET, **settings})


def test_what_cbc_would_not_be_told_is_refused():
    problem, objectives, _ = knapsack(seed=6)
    twin = pulp.LpProblem("other").add_variable("take0", 0, 1)
    with pytest.raises(InputError, match="Two different variables are called 'take0'"):
        invert(problem, CHOICE, objectives={"a": twin})
    problem.sos1["pair"] = dict.fromkeys(problem.variables()[:2], 1)
    with pytest.raises(InputError, match="special ordered sets"):
        invert(problem, CHOICE, objectives={"a": objectives[0]})

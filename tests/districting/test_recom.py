import itertools
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gapgrad_core.districting.model.graph import UnitGraph
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.rules import Rule
from gapgrad_core.districting.randomness import stream
from gapgrad_core.districting.sampling.blind_graph import EDGE_BITS, WEIGHT_BITS, BlindGraph
from gapgrad_core.districting.sampling.layout import Layout, merge
from gapgrad_core.districting.sampling.recom import Sampler, ToleranceNotMet, thinned
from gapgrad_core.districting.sampling.trees import Region, Tree, draw_tree, parent_of
from gapgrad_core.io.load import load
from gapgrad_core.parallel import LocalRunner
from tests.brute_force import all_plans, groups_of, is_contiguous, naive_value, network_of, random_graph


def graph_of(edges, population):
    ids = tuple(f"u{unit}" for unit in range(len(population)))
    return UnitGraph(ids, ids, np.array(population, float), np.array(edges, np.int32))


def sampled(graph, districts, cap, plans, seed=0, workers=1, rules=(), **choices):
    problem = Problem(graph, districts, ("cut_edges",), cap, rules)
    return Sampler(problem, seed, LocalRunner(workers), **choices).sample(plans).assignments


def partition(district_of):
    return frozenset(map(frozenset, groups_of(list(district_of))))


def chances_of_orders(edges, crosses):
    """Each order of the edges by weight, with its chance, when those that cross a county line weigh a half more.

    An edge is then in one of two half-unit bands with equal chance, and every order within a band is equally likely.
    """
    for uppers in itertools.product((0, 1), repeat=len(edges)):
        bands = [
            [edge for edge, up in zip(edges, uppers, strict=True) if up + crosses(edge) == band] for band in range(3)
        ]
        orders = [sum(order, ()) for order in itertools.product(*map(itertools.permutations, bands))]
        yield from ((order, 1 / len(orders)) for order in orders)


def chances_of_cuts(network, is_balanced, crosses):
    """How likely each split of a region is, by running Kruskal's algorithm on every order of its edges."""
    trees, chances = Counter(), Counter()
    for order, chance in chances_of_orders(list(network.edges), crosses):
        joined, edges = nx.utils.UnionFind(), set()
        for first, second in order:
            if joined[first] != joined[second]:
                joined.union(first, second)
                edges.add((first, second))
        trees[frozenset(edges)] += chance
    for edges, chance in trees.items():
        sides = {edge: nx.connected_components(nx.restricted_view(nx.Graph(list(edges)), [], [edge])) for edge in edges}
        cuts = {edge: frozenset(map(frozenset, cut)) for edge, cut in sides.items()}
        balanced = [edge for edge, cut in cuts.items() if all(map(is_balanced, cut))]
        preferred = list(filter(crosses, balanced)) or balanced
        for edge in preferred:
            chances[cuts[edge]] += chance / len(preferred)
    return {cut: chance / chances.total() for cut, chance in chances.items()}


def stationary_distribution(graph, plans, keeps_rules=lambda plan: True, by_cut_edges=False):
    network, county = network_of(graph), np.zeros(graph.size) if graph.county is None else graph.county
    step = np.zeros((len(plans), len(plans)))
    for row, plan in enumerate(plans):
        borders = {pair: nx.cut_size(network, *pair) for pair in itertools.combinations(plan, 2)}
        pairs = Counter({pair: edges if by_cut_edges else 1 for pair, edges in borders.items() if edges})
        for (first, second), odds in pairs.items():
            cuts = chances_of_cuts(
                network.subgraph(first | second),
                lambda units: 2 <= graph.population[list(units)].sum() <= 6,
                lambda edge: county[edge[0]] != county[edge[1]],
            )
            for cut, chance in cuts.items():
                after = plan - {first, second} | cut
                step[row, plans.index(after) if keeps_rules(after) else row] += chance * odds / pairs.total()
    return np.linalg.matrix_power(step, 500)[list(map(keeps_rules, plans)).index(True)]


@pytest.mark.parametrize("change", ["nothing", "counties", "rule", "pairs"])
def test_frequencies_match_the_exact_stationary_distribution(change):
    plain = graph_of([[0, 1], [1, 2], [3, 4], [4, 5], [0, 3], [1, 4], [2, 5]], [3, 2, 2, 1, 3, 1])
    plans = [partition(plan) for plan in all_plans(plain, 3, 0.5)]
    graph, rules, chances = plain, (), stationary_distribution(plain, plans)
    wrong = np.full(len(plans), 1 / len(plans)) if change == "nothing" else chances
    if change == "counties":
        graph = replace(plain, county=np.array([0, 0, 1, 0, 1, 1]))
        chances = stationary_distribution(graph, plans)
    if change == "rule":
        graph = replace(plain, counts={"incumbents": np.array([0.0, 1, 1, 0, 0, 0])})
        rules = (Rule("incumbent_pairings", 0),)
        chances = stationary_distribution(graph, plans, lambda plan: not any({1, 2} <= each for each in plan))
    if change == "pairs":
        chances = stationary_distribution(graph, plans, by_cut_edges=True)
    choices = {"county_surcharge": 0.5, "pair_choice": "cut_edges" if change == "pairs" else "districts"}
    expected, error = 6000 * chances, 4 * np.sqrt(6000 * chances)
    counts = Counter(map(partition, sampled(graph, 3, 0.5, 6000, rules=rules, **choices)))
    assert (np.abs(6000 * wrong - expected) > error).any(), "a sampler that ignores the change must fail"
    assert set(counts) <= set(plans)
    assert (np.abs([counts[plan] for plan in plans] - expected) <= error).all()


@given(st.integers(0, 1000), st.integers(4, 300))
def test_a_tree_is_the_minimum_one_with_its_branches_added_up(seed, units):
    graph = random_graph(units, seed)
    blind = BlindGraph.of(Problem(graph, 2, ("cut_edges",), 1.0))
    region, tree = Region.within(blind), Tree.within(blind)
    nodes, edges, _ = merge(blind, Layout.of(blind, np.zeros(units, np.int16)), 0, 1, region)
    # Surcharges can only span a few random weights, so seven classes of edges fix the tree's total but not its edges.
    classes = np.random.default_rng(seed).integers(7, size=edges)
    region.least_key[:edges] = (classes << (WEIGHT_BITS + EDGE_BITS)) + np.arange(edges)
    draw_tree(region, nodes, edges, tree, stream(seed))
    network = nx.Graph()
    network.add_weighted_edges_from(zip(region.near[:edges].tolist(), region.far.tolist(), classes, strict=False))
    drawn = nx.DiGraph([(int(parent_of(tree, node)), node) for node in tree.order[: nodes - 1].tolist()])
    assert nx.is_arborescence(drawn)
    assert sum(network.edges[edge]["weight"] for edge in drawn.edges) == nx.minimum_spanning_tree(network).size(
        "weight"
    )
    for node in range(0, nodes, 17):
        assert tree.branch[node] == region.people[[node, *nx.descendants(drawn, node)]].sum()


@pytest.mark.parametrize(
    "name", [name for name, each in OBJECTIVES.items() if not each.uses_votes and name != "county_splits"]
)
def test_every_plan_keeps_a_rule_and_some_reach_its_limit(name):
    graph = random_graph(40, 2)
    objective = OBJECTIVES[name]
    values = np.array([objective.value(graph, plan, 4) for plan in sampled(graph, 4, 0.1, 200)])
    most = np.quantile(values, 0.1, method="lower")
    plans = sampled(graph, 4, 0.1, 60, rules=(Rule(name, objective.natural(most, graph, 4)),))
    kept = [naive_value(name, graph, plan.tolist()) for plan in plans]
    assert values.max() > most + 1e-6
    assert most - 0.05 * np.ptp(values) < max(kept) <= most + 1e-9


def test_the_search_finds_a_start_where_the_trees_do_not(monkeypatch):
    monkeypatch.setattr("gapgrad_core.districting.sampling.recom.plan_within_rules", lambda *given: given[2])
    graph = random_graph(40, 2)
    fewest = min(naive_value("cut_edges", graph, plan.tolist()) for plan in sampled(graph, 4, 0.1, 200))
    plans = sampled(graph, 4, 0.1, 2, rules=(Rule("cut_edges", fewest - 1),))
    assert all(naive_value("cut_edges", graph, plan.tolist()) < fewest for plan in plans)


def test_a_rule_that_no_start_keeps_is_named():
    with pytest.raises(ToleranceNotMet, match=r"at most 2 cut edges \(cut_edges\).* looser limit in --hold"):
        sampled(random_graph(20, 2), 3, 0.2, 4, rules=(Rule("cut_edges", 2),))


def test_a_thinned_sample_goes_on_from_each_chains_last_plan():
    sampler = Sampler(Problem(random_graph(90, 1), 4, ("cut_edges",), 0.05), 0, LocalRunner(1))
    first = sampler.sample(16)
    longer = sampler.extended(thinned(first), 16)
    assert (longer.assignments[:8] == first.assignments[[4, 5, 6, 7, 12, 13, 14, 15]]).all()
    assert longer.steps_between == 2 * first.steps_between
    assert len(set(map(partition, [*first.assignments, *longer.assignments]))) == 24


@given(st.integers(0, 1000), st.integers(2, 5))
def test_plans_are_contiguous_and_within_the_cap(seed, districts):
    graph = random_graph(40, seed)
    for plan in sampled(graph, districts, 0.05, 3, seed).tolist():
        assert len(set(plan)) == districts
        assert is_contiguous(graph, plan)
        assert naive_value("population", graph, plan) <= 0.05 + 1e-12


def test_the_sample_follows_the_seed_and_not_the_votes_or_the_workers():
    graph = random_graph(40, 1)
    plans = sampled(graph, 3, 0.05, 10)
    assert (plans == sampled(replace(graph, dem=graph.rep, rep=graph.dem), 3, 0.05, 10, workers=2)).all()
    assert (plans != sampled(graph, 3, 0.05, 10, seed=1)).any()


def test_a_unit_larger_than_a_district_is_named():
    with pytest.raises(ToleranceNotMet, match=r"more live in u1\. Use smaller units"):
        sampled(graph_of([[0, 1], [1, 2]], [1, 10, 1]), 2, 0.005, 4)


def test_an_unreachable_tolerance_reports_the_closest_plan():
    with pytest.raises(ToleranceNotMet, match=r"within ±0\.50% .* closest was ±33\.33%"):
        sampled(graph_of([[0, 1], [1, 2]], [1, 1, 1]), 2, 0.005, 4)


def test_iowas_seats_and_borders_match_gerrychain():
    pytest.importorskip("gerrychain")
    from benchmarks.sampler import gerrychain_steps

    # GerryChain is five times quicker at this cap than at the usual one.
    graph, cap = load("IA").graph, 0.05
    ours = sampled(graph, 4, cap, 2000)
    steps = gerrychain_steps(Problem(graph, 4, ("cut_edges",), cap), ours[0], steps=3000, seed=0)
    theirs = np.array([[step.assignment[unit] for unit in range(graph.size)] for step in steps][1:])

    def figures(plan):
        seats = (np.bincount(plan, graph.rep - graph.dem) > 0).sum()
        border = graph.border[plan[graph.edges[:, 0]] != plan[graph.edges[:, 1]]].sum()
        return seats == 2, seats == 3, seats == 4, border, border**2

    # Means of long stretches of a chain are nearly independent, though its steps are not.
    means = [np.array(list(map(figures, plans))).reshape(20, -1, 5).mean(axis=1) for plans in (ours, theirs)]
    error = np.sqrt(sum(each.var(axis=0, ddof=1) / len(each) for each in means))
    assert (error[:4] < [0.03, 0.03, 0.02, 0.01 * means[0][:, 3].mean()]).all(), "too noisy to show a difference"
    assert (np.abs(means[0].mean(axis=0) - means[1].mean(axis=0)) < 3 * error).all()

"""Whether the parts of a run fit together. Compiled code trusts lengths and indices, so they are checked first."""

from collections.abc import Collection
from typing import Any

import numpy as np

from gapgrad_core.runs.kinds import Node, require
from gapgrad_core.runs.schema import OBJECTIVE, SCALE

_NEEDS = {
    "perimeter": ("border", "outer_border"),
    "median_distance": ("area", "centroid"),
    "county_splits": ("county",),
    "efficiency_gap": ("dem",),
    "favor_republicans": ("dem",),
    "favor_democrats": ("dem",),
}


def check_structure(run: Node) -> None:
    """Raise `DamagedRun` at the first misfit. Also put figures named by objective in the order of the objectives."""
    study = run.study
    _check_graph(study.graph)
    units = len(study.graph.ids)
    require(
        2 <= len(set(study.plan.labels)) == len(study.plan.labels), "the plan's labels", "two or more, all distinct"
    )
    _check_assignments(study.plan.district_of[None], study, "the studied plan")
    for name, election in study.elections.items():
        for votes in (election.dem, election.rep):
            _check_counts(votes, units, f"the votes of {name!r}")
    require(all(0 <= unit < units for link in study.links for unit in link), "the links", "between units")
    require(all(0 <= unit < units for unit in study.merged_into.values()), "study.merged_into", "a unit for each ID")
    _check_result(run.result, study, "result")
    if run.result.second:
        _check_result(run.result.second, study, "result.second")


def _check_graph(graph: Node) -> None:
    units, edges = len(graph.ids), graph.edges
    require(len(set(graph.ids)) == len(graph.names) == units, "the units", "each given a name and a distinct ID")
    require(edges.shape[1] == 2, "the edges", "pairs")
    require(edges.min() >= 0 and edges.max() < units, "the edges", "between units")
    is_listed_once = (edges[:, 0] < edges[:, 1]).all() and len(np.unique(edges, axis=0)) == len(edges)
    require(is_listed_once, "the edges", "listed once each, the lower unit first")
    for name in ("population", "dem", "rep", "outer_border", "area", "county", "border"):
        if (counts := getattr(graph, name)) is not None:
            _check_counts(counts, len(edges) if name == "border" else units, f"study.graph.{name}")
    require(graph.centroid is None or graph.centroid.shape == (units, 2), "the centroids", "one point for each unit")
    require(graph.population.sum() > 0, "the population", "above zero")
    require(graph.area is None or graph.area.sum() > 0, "the area", "above zero")
    require((graph.dem is None) == (graph.rep is None), "the votes", "given for both parties")
    require(graph.dem is None or graph.dem.sum() + graph.rep.sum() > 0, "the votes", "above zero")


def _check_counts(counts: np.ndarray, length: int, where: str) -> None:
    require(len(counts) == length and counts.min() >= 0, where, f"{length:,} numbers, none negative")


def _check_assignments(assignments: np.ndarray, study: Node, where: str) -> None:
    units, districts = len(study.graph.ids), len(study.plan.labels)
    require(assignments.shape[1] == units, where, f"an assignment of {units:,} units")
    require(assignments.min() >= 0 and assignments.max() < districts, where, f"in districts 0 to {districts - 1}")
    is_full = all(np.bincount(district_of, minlength=districts).all() for district_of in assignments)
    require(is_full, where, "without an empty district")


def _order(figures: dict[str, Any], names: Collection[str], where: str) -> None:
    """JSON does not promise the order of keys, and a result relies on it."""
    require(set(figures) == set(names), where, f"given for {', '.join(names)}")
    for name in names:
        figures[name] = figures.pop(name)


def _check_objectives(names: Collection[str], graph: Node, where: str) -> None:
    require(0 < len(set(names)) == len(names), where, "one or more, each listed once")
    for name in names:
        has_data = all(getattr(graph, need) is not None for need in _NEEDS.get(name, ()))
        require(name in OBJECTIVE.choices and has_data, where, f"ones that the units have data for, unlike {name!r}")


def _check_result(result: Node, study: Node, where: str) -> None:
    asked, weighed = result.settings.objectives, result.objectives
    _check_objectives(asked, study.graph, f"{where}.settings.objectives")
    is_part = weighed and weighed == tuple(name for name in asked if name in weighed)
    require(is_part, f"{where}.objectives", "some of those in the settings, in their order")
    _order(result.values, asked, f"{where}.values")
    is_on_both = result.settings.scale == result.fit.scale != result.other_fit.scale
    require(is_on_both, f"{where}.fit", "on the scale of the settings, and other_fit on the other")
    for fit in (result.fit, result.other_fit):
        for name in ("weights", "ranges", "divisors"):
            _order(getattr(fit, name), weighed, f"the {fit.scale} {name} of {where}")
        require(min(fit.divisors.values()) > 0, f"the {fit.scale} divisors of {where}", "above zero")
        is_whole = all(len(step.weights) == len(weighed) for step in fit.trace)
        require(is_whole, f"the {fit.scale} trace of {where}", "one weight for each objective")
    for number, witness in enumerate(result.witnesses):
        place = f"{where}.witnesses[{number}]"
        require(witness.plan.labels == study.plan.labels, f"the labels of {place}", "those of the studied plan")
        _check_assignments(witness.plan.district_of[None], study, place)
        _order(witness.values, asked, f"{place}.values")
    candidates = result.candidates
    _check_assignments(candidates.assignments, study, f"each plan in {where}.candidates")
    is_table = candidates.values.shape == (len(candidates.assignments), len(asked))
    require(is_table, f"{where}.candidates.values", "one for each plan and objective")
    named = {each.objective for each in (*result.trivial, *result.tradeoffs)} | {each.per for each in result.tradeoffs}
    require(named <= set(asked), f"the trivial objectives and trade-offs of {where}", "among its objectives")
    if result.estimate:
        _order(result.estimate.weights, weighed, f"{where}.estimate.weights")
        if result.estimate.spread is not None:
            _order(result.estimate.spread, weighed, f"{where}.estimate.spread")
    if result.baseline:
        _check_baseline(result.baseline, study.graph, f"{where}.baseline")
    if result.sensitivity:
        topics = {conclusion.topic for conclusion in result.sensitivity.conclusions}
        require(
            result.sensitivity.main.leading or "leading" not in topics, f"the leading objective of {where}", "named"
        )
        for variation in (result.sensitivity.main, *result.sensitivity.variations):
            require(variation.label, f"each label in {where}.sensitivity", "some words")
            _check_objectives(variation.weights, study.graph, f"the objectives of {variation.label!r}")
            _order(variation.ranges, variation.weights, f"the ranges of {variation.label!r}")


def _check_baseline(baseline: Node, graph: Node, where: str) -> None:
    _check_objectives(baseline.values, graph, f"{where}.values")
    require(set(baseline.objectives) <= set(baseline.values), f"{where}.objectives", "among those with values")
    _order(baseline.fits, SCALE.choices if baseline.objectives else (), f"{where}.fits")
    outcomes = [baseline.dem_seats, baseline.rep_seats, baseline.efficiency_gap]
    is_complete = all((each is None) == (graph.dem is None) for each in outcomes)
    require(is_complete, f"the seats and efficiency gap of {where}", "given if the units have votes, and only then")
    standings = [*baseline.values.values(), *outcomes]
    for fit in baseline.fits.values():
        _order(fit.weights, baseline.objectives, f"the weights of {where}")
        standings += [fit.gap, *fit.weights.values()]
    if advantage := baseline.advantage:
        require(advantage.objective in baseline.values, f"{where}.advantage", "for one of its objectives")
        standings += [advantage.seats, advantage.efficiency_gap, advantage.shortfall, advantage.accounted]
    is_even = baseline.plans > 0 and all(len(each.sampled) == baseline.plans for each in standings if each)
    require(is_even, f"each figure of {where}", f"given for {baseline.plans:,} plans")
    require(baseline.agreement.chains > 0, f"the chains of {where}", "one or more")
    _order(baseline.agreement.effective_size, baseline.agreement.r_hat, f"{where}.agreement.effective_size")

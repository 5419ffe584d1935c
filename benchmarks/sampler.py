"""The party-blind sampler beside GerryChain's county-aware ReCom: effective samples of expected seats a CPU second.

GerryChain would need hours to show its own effective sample size in a large state. Its own estimate is used where its
chain is long enough to give one. Elsewhere it is credited with as much for each redrawn pair as GapGrad gets.
"""

import argparse
import time
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from typing import Any

import gerrychain
import networkx as nx
import numpy as np
from gerrychain.proposals import build_recom_proposal_fn
from gerrychain.tree import bipartition_tree

from benchmarks.assessed import precinct_study
from benchmarks.common import print_hardware, print_markdown
from gapgrad_core.analysis.evidence.agreement import effective_size
from gapgrad_core.analysis.evidence.finding import seats_of
from gapgrad_core.analysis.settings import USUAL_CAP
from gapgrad_core.arrays import Integers
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.randomness import stream
from gapgrad_core.districting.sampling.blind_graph import COUNTY_SURCHARGE, BlindGraph
from gapgrad_core.districting.sampling.held import Held
from gapgrad_core.districting.sampling.recom import sample_plans
from gapgrad_core.districting.sampling.steps import Chain
from gapgrad_core.parallel import LocalRunner

TURNS = 10
"""The two samplers take turns, so that a change in the machine's load affects both."""
PLANS_A_TURN = 400
LEAST_EFFECTIVE_SIZE = 30


def gerrychain_recom(problem: Problem, start: Integers, surcharge: float = 0.0) -> tuple[Any, gerrychain.Partition]:
    """GerryChain's ReCom proposal, by default its plain one, and the plan to start from."""
    graph, network = problem.graph, nx.Graph()
    network.add_nodes_from((unit, {"people": people}) for unit, people in enumerate(graph.population.tolist()))
    network.add_edges_from(graph.edges.tolist())
    options: dict[str, Any] = {}
    if surcharge:
        nx.set_node_attributes(network, dict(enumerate(graph.partitions["county"].tolist())), "county")
        # By default it tries one pair 100,000 times and then stops, which would be unfair to it.
        giving_up = partial(bipartition_tree, max_attempts=50, allow_pair_reselection=True)
        options = {"region_surcharge": {"county": surcharge}, "bipartition_tree_fn": giving_up}
    partition = gerrychain.Partition(gerrychain.Graph.from_networkx(network), dict(enumerate(start.tolist())))
    proposal = build_recom_proposal_fn("people", problem.ideal_population, problem.max_deviation or 0.0, **options)
    return proposal, partition


def gerrychain_steps(
    problem: Problem, start: Integers, steps: int, seed: int, surcharge: float = 0.0
) -> Iterator[gerrychain.Partition]:
    """The start, then the plan after each step."""
    proposal, partition = gerrychain_recom(problem, start, surcharge)
    return iter(gerrychain.MarkovChain(proposal, initial_partition=partition, total_steps=steps + 1, rng=seed))


def speed_row(state: str, their_seconds: float) -> list[str]:
    study = precinct_study(state)
    graph, districts = study.graph, study.required_plan().districts
    problem = Problem(graph, districts, ("cut_edges",), USUAL_CAP)
    start = sample_plans(problem, 1, 0, LocalRunner(1)).assignments[0]
    chain = Chain(BlindGraph.of(problem), Held.of(problem), start, stream(0))
    steps = gerrychain_steps(problem, start, 10**9, 0, COUNTY_SURCHARGE)
    next(steps)
    ours, theirs, redrawn, seconds = [], [], 0, np.zeros(2)
    for turn in range(1, TURNS + 1):
        began = time.process_time()
        for _ in range(PLANS_A_TURN):
            redrawn += chain.advance(districts)
            ours.append(chain.district_of.copy())
        seconds[0] += time.process_time() - began
        while seconds[1] < their_seconds * turn / TURNS:
            began = time.process_time()
            step = next(steps)
            seconds[1] += time.process_time() - began
            theirs.append(np.array([step.assignment[unit] for unit in range(graph.size)], start.dtype))
    our_size, their_size = (
        effective_size(seats_of(graph, np.array(rows), districts)[None, :, 0]) for rows in (ours, theirs)
    )
    our_steps, their_steps = (redrawn, len(theirs)) / seconds
    worth, is_measured = our_size / redrawn, their_size >= LEAST_EFFECTIVE_SIZE
    their_worth = their_size / len(theirs) if is_measured else worth
    return [
        f"{state}: {graph.size:,} units, {districts} districts",
        f"{our_steps:,.0f} and {their_steps:,.0f}",
        f"{1 / worth:,.0f} and " + (f"{1 / their_worth:,.0f}" if is_measured else "–"),
        f"{our_steps * worth:,.0f} and {their_steps * their_worth:.2g}",
        f"{our_steps * worth / (their_steps * their_worth):,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", nargs="*", default=["UT", "NC", "TX"])
    parser.add_argument("--seconds", type=float, default=20, help="GerryChain's processor time in each state")
    options = parser.parse_args()
    print_hardware()
    print(f"Each pair of figures is GapGrad's and GerryChain {version('gerrychain')}'s.\n")
    print_markdown(
        ["State", "Steps a CPU second", "Steps an effective sample", "Effective samples a CPU second", "Ratio"],
        (speed_row(state, options.seconds) for state in options.states),
    )


if __name__ == "__main__":
    main()

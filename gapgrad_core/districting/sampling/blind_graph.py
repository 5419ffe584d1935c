"""All that a chain may know: who borders whom, how many people live where, and the lines that it should follow."""

from typing import NamedTuple

import numpy as np

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.rules import Rule
from gapgrad_core.districting.model.shapes import Shape

COUNTY_SURCHARGE = 0.75
"""Added to the random weight, from 0 to 1, of an edge across a county line. From 1 on, more changes nothing.

At this value, sampled plans come nearest to enacted ones in county splits. `benchmarks/sampler_choices.py` shows it.
"""
PAIR_CHOICES = ("districts", "cut_edges")
"""What a step picks at random: two neighbouring districts, or a cut edge, which redraws long borders more often."""
RULE_SURCHARGE = 1.0
"""The same for the lines of a held rule's regions or earlier districts. Without it, hardly any step keeps the rule."""

WEIGHT_BITS, EDGE_BITS = 28, 32
"""An edge's key is its weight above its number, so that no two are equal."""


class BlindGraph(NamedTuple):
    """Indices are unsigned, which spares the kernels a test for negative ones."""

    edges: Integers
    start: Integers
    neighbor: Integers
    surcharge: Integers
    """For each slot of `neighbor`, as part of a key."""
    population: Floats
    districts: int
    ideal: float
    allowed: float
    """How many people a district may be from `ideal`."""
    picks_cut_edges: bool

    @classmethod
    def of(
        cls, problem: Problem, county_surcharge: float = COUNTY_SURCHARGE, pair_choice: str = PAIR_CHOICES[0]
    ) -> "BlindGraph":
        graph, adjacency = problem.graph, problem.graph.adjacency
        surcharge = np.zeros(len(graph.edges))
        for partition, charge in surcharges(problem, county_surcharge).items():
            parts = graph.partitions[partition][graph.edges]
            surcharge += charge * (parts[:, 0] != parts[:, 1])
        return cls(
            np.ascontiguousarray(graph.edges, np.uint32),
            adjacency.start.astype(np.uint32),
            adjacency.neighbor.astype(np.uint32),
            (surcharge[adjacency.edge] * 2**WEIGHT_BITS).astype(np.int64) << EDGE_BITS,
            graph.population.astype(np.float64),
            int(problem.districts),
            float(problem.ideal_population),
            float(problem.allowed_deviation),
            pair_choice == "cut_edges",
        )


def surcharges(problem: Problem, county_surcharge: float) -> dict[str, float]:
    """What an edge weighs more for crossing the lines of each of the graph's partitions."""
    charges = {} if problem.graph.county is None else {"county": county_surcharge}
    for rule in kept_rules(problem):
        measure = OBJECTIVES[rule.name].measure(problem.graph, problem.districts)
        if measure.shape in (Shape.PIECES, Shape.MOVED):
            charges[measure.columns[0]] = RULE_SURCHARGE
    return charges


def kept_rules(problem: Problem) -> tuple[Rule, ...]:
    """Those that every sampled plan keeps. The surcharge stands in for one on counties, and votes are never seen."""
    return tuple(
        rule for rule in problem.rules if rule.name != "county_splits" and not OBJECTIVES[rule.name].uses_votes
    )

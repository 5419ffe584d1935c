"""Party-blind plans by recombination (ReCom; DeFord, Duchin and Solomon, 2021), in independent chains.

A step merges two neighbouring districts, draws random spanning trees of their union until one can be cut into two
districts within the tolerance, and makes the cut unless it breaks a rule. The trees avoid crossing county lines, so
most counties stay whole. A chain is given no votes, and not the studied plan.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gapgrad_core.arrays import Integers
from gapgrad_core.control import Progress, checkpoint, quiet
from gapgrad_core.districting.model.plan import DISTRICT_TYPE
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.randomness import stream
from gapgrad_core.districting.sampling.blind_graph import COUNTY_SURCHARGE, PAIR_CHOICES, BlindGraph, kept_rules
from gapgrad_core.districting.sampling.held import Held
from gapgrad_core.districting.sampling.starts import balanced_plan, plan_within_rules
from gapgrad_core.districting.sampling.steps import Chain
from gapgrad_core.districting.search.rounds import Search
from gapgrad_core.errors import InputError, first_few
from gapgrad_core.parallel import Runner

CHAINS = 4
SPACING = 20
"""Steps for each district between sampled plans. That redraws it about forty times, so they are nearly independent."""
BURN_IN = 100
"""Steps for each district that a chain takes before it counts."""

_SEARCH_ROUNDS, _SEARCH_TASKS = 4, 4
_STREAM_KEY = 0x5EC0
"""Keeps these chains' random numbers apart from those of a search with the same seed."""


class ToleranceNotMet(InputError):
    """No plan within the population tolerance and the rules was found to start a chain from."""


class _Stretch(NamedTuple):
    """Part of a chain."""

    keys: tuple[int, ...]
    start: Integers
    burn_in: int
    plans: int
    steps_between: int


@dataclass(frozen=True, eq=False)
class Sampler:
    """Draws plans within the problem's cap that keep its `kept_rules`. Its objectives play no part."""

    problem: Problem
    seed: int
    runner: Runner
    county_surcharge: float = COUNTY_SURCHARGE
    pair_choice: str = PAIR_CHOICES[0]

    def sample(self, plans: int, spacing: int = SPACING, progress: Progress = quiet) -> Sample:
        """Raises `ToleranceNotMet`, an `InputError`, if a chain finds no plan to start from."""
        problem, chains = self.problem, min(CHAINS, plans)
        self._check_units_fit()
        progress("Starting the party-blind chains", 0.0)
        starts = self.runner.map(_find_start, self._known, [(_STREAM_KEY, self.seed, chain) for chain in range(chains)])
        firsts = [self._usable(district_of, miss, chain) for chain, (district_of, miss) in enumerate(starts)]
        empty = Sample(np.empty((0, problem.graph.size), DISTRICT_TYPE), chains, spacing * problem.districts)
        return self._continued(empty, firsts, plans, progress)

    def extended(self, sample: Sample, plans: int, progress: Progress = quiet) -> Sample:
        """Run the chains, which must be equally long, on until the sample has this many plans."""
        return self._continued(sample, list(sample.assignments[-sample.chains :]), plans, progress)

    def _continued(self, sample: Sample, starts: list[Integers], plans: int, progress: Progress) -> Sample:
        chains, steps, known = sample.chains, sample.steps_between, len(sample.assignments)
        burn_in = 0 if known else BURN_IN * self.problem.districts
        stretches = [
            _Stretch(
                (_STREAM_KEY, self.seed, chain, known * steps),
                *(start, burn_in, len(range(known + chain, plans, chains)), steps),
            )
            for chain, start in enumerate(starts)
        ]
        stage = f"Sampling {plans:,} party-blind plans"
        progress(stage, 0.0)
        drawn = self.runner.map(_run_chain, self._known, stretches, lambda done: progress(stage, done))
        assignments = np.empty((plans, self.problem.graph.size), DISTRICT_TYPE)
        assignments[:known] = sample.assignments
        for chain, rows in enumerate(drawn):
            assignments[known + chain :: chains] = rows
        return replace(sample, assignments=assignments)

    @cached_property
    def _known(self) -> tuple[BlindGraph, Held]:
        return BlindGraph.of(self.problem, self.county_surcharge, self.pair_choice), Held.of(self.problem)

    @property
    def _cap(self) -> str:
        return f"±{self.problem.allowed_deviation / self.problem.ideal_population:.2%}"

    @property
    def _wider_cap(self) -> str:
        is_held = any(rule.name == "population" for rule in self.problem.rules)
        option = "limit on population in {hold}" if is_held else "{max_deviation}"
        return f"Use smaller units, or a larger {option}."

    def _check_units_fit(self) -> None:
        problem = self.problem
        if too_large := [problem.graph.names[unit] for unit in problem.oversized_units]:
            raise ToleranceNotMet(
                f"No party-blind plan can be drawn within {self._cap}: a district may hold "
                f"{problem.most_people:,.0f} people, and more live in {first_few(too_large)}.",
                self._wider_cap,
            )

    def _usable(self, district_of: Integers, miss: float, chain: int) -> Integers:
        """The plan, or if it breaks a rule, what a search makes of it. Unlike trees, that can draw thin districts."""
        given = self.problem
        problem = Problem(given.graph, given.districts, ("cut_edges",), given.max_deviation, kept_rules(given))
        if miss > problem.allowed_deviation:
            raise ToleranceNotMet(
                f"No party-blind plan was found within {self._cap} of equal population; "
                f"the closest was ±{miss / problem.ideal_population:.2%}.",
                self._wider_cap,
            )
        if problem.admits(district_of):
            return district_of
        search = Search(problem, self.runner, CHAINS * self.seed + chain)
        search.add([district_of])
        for _ in range(_SEARCH_ROUNDS):
            search.run_round([np.ones(1)] * _SEARCH_TASKS, 0.5, None, "Starting the party-blind chains", quiet)
            if len(search.front):
                return search.front.assignments[0]
        broken = [rule for rule in problem.rules if rule.name in problem.broken_rules(district_of)]
        demands = (f"{rule.in_words(problem.graph, problem.districts)} ({rule.name})" for rule in broken)
        raise ToleranceNotMet(
            f"A party-blind chain found no plan within {self._cap} of equal population with "
            f"{first_few(demands, len(broken))}, so there is no sample to compare with.",
            "Give that rule a looser limit in {hold}, as NAME=LIMIT, or remove it.",
        )


def sample_plans(problem: Problem, plans: int, seed: int, runner: Runner) -> Sample:
    """Draw nearly independent plans within the problem's cap."""
    return Sampler(problem, seed, runner).sample(plans)


def thinned(sample: Sample) -> Sample:
    """Every other plan of each chain, ending with its last. The chains must be equally long."""
    rounds = sample.assignments.reshape(-1, sample.chains, sample.assignments.shape[1])
    kept = rounds[(len(rounds) - 1) % 2 :: 2]
    return Sample(kept.reshape(-1, kept.shape[2]), sample.chains, 2 * sample.steps_between)


def _find_start(known: tuple[BlindGraph, Held], keys: tuple[int, ...]) -> tuple[Integers, float]:
    graph, held = known
    random = stream(*keys)
    district_of, miss = balanced_plan(graph, random)
    return plan_within_rules(graph, held, district_of, random) if miss <= graph.allowed else district_of, miss


def _run_chain(known: tuple[BlindGraph, Held], stretch: _Stretch) -> Integers:
    chain = Chain(*known, stretch.start, stream(*stretch.keys))
    rows = np.empty((stretch.plans, len(stretch.start)), DISTRICT_TYPE)
    for row in range(-(stretch.burn_in // stretch.steps_between), stretch.plans):
        checkpoint()
        chain.advance(stretch.steps_between)
        if row >= 0:
            rows[row] = chain.district_of
    return rows

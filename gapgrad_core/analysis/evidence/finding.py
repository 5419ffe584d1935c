"""The one partisan test: are the plan's expected seats unusual among party-blind plans?"""

import math
from typing import NamedTuple

import numpy as np

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.agreement import mixing_of
from gapgrad_core.analysis.records.baseline import MOST_R_HAT, Standing
from gapgrad_core.analysis.records.finding import LEAST_SHIFT, LEVEL, Finding
from gapgrad_core.analysis.settings import default_cap
from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.control import Progress, part_of, quiet
from gapgrad_core.districting.model.graph import SEAT_DEM, SEAT_REP, UnitGraph
from gapgrad_core.districting.model.plan import DISTRICT_TYPE
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.seats import PARTIES, balanced_seats, leading_party, other_party
from gapgrad_core.districting.model.shapes import Shape, term
from gapgrad_core.districting.sampling.blind_graph import kept_rules
from gapgrad_core.districting.sampling.recom import Sampler, thinned
from gapgrad_core.errors import InputError
from gapgrad_core.jit import kernel
from gapgrad_core.parallel import Runner

Z = 1.645
"""Each end of `p_range` is a one-sided 95% bound."""
FIRST_SPACING = 2
"""Steps for each district between plans. It doubles whenever the sample is full and must go on."""
NEARLY_INDEPENDENT = 0.75
"""Once a full sample counts for this share of its plans, longer chains would add little."""


class Budget(NamedTuple):
    first_plans: int
    most_plans: int
    most_spacing: int
    effective_size: int
    """What the sample should count for, wherever the plan falls."""


BUDGETS = {
    "quick": Budget(first_plans=400, most_plans=800, most_spacing=8, effective_size=100),
    "standard": Budget(first_plans=1000, most_plans=2000, most_spacing=16, effective_size=200),
    "thorough": Budget(first_plans=2000, most_plans=4000, most_spacing=64, effective_size=1000),
}


def blind_problem(case: Case) -> Problem:
    """The cap and the rules that every party-blind plan keeps."""
    problem, cap = case.problem, case.settings.max_deviation
    if cap is None:
        cap = default_cap(case.study) if problem.cap is None else problem.cap
    return Problem(problem.graph, problem.districts, ("cut_edges",), cap, kept_rules(problem))


def blind_sampler(case: Case, runner: Runner) -> Sampler:
    settings = case.settings
    return Sampler(blind_problem(case), settings.seed, runner, settings.county_surcharge, settings.pair_choice)


def reach_finding(case: Case, runner: Runner, progress: Progress = quiet) -> tuple[Sample, Finding]:
    """Sample until the plan is clearly on one side of the line, or the effort is spent.

    Votes decide only when the chains stop. Raises `ToleranceNotMet`, an `InputError`, if they cannot start.
    """
    if case.study.graph.dem is None:
        raise InputError("These units have no votes, so no party's seats can be compared. Add votes for both parties.")
    budget = BUDGETS[case.settings.effort]
    sampler = blind_sampler(case, runner)
    sample = sampler.sample(budget.first_plans, FIRST_SPACING, part_of(progress, 0, 0.5))
    done = 0.5
    while True:
        finding = finding_of(case, sample)
        if finding.doubt is None and finding.effective_size >= budget.effective_size:
            return sample, finding
        if len(sample.assignments) >= budget.most_plans:
            is_spent = sample.steps_between >= budget.most_spacing * case.plan.districts
            if is_spent or (
                finding.doubt == "size" and finding.effective_size >= NEARLY_INDEPENDENT * budget.most_plans
            ):
                return sample, finding
            sample = thinned(sample)
        stretch, done = part_of(progress, done, done + (1 - done) / 4), done + (1 - done) / 4
        sample = sampler.extended(sample, len(sample.assignments) + budget.most_plans // 4, stretch)


def finding_of(case: Case, sample: Sample) -> Finding:
    """The finding that these maps give."""
    graph, plan = case.study.graph, case.plan
    own, sampled = (seats_of(graph, rows, plan.districts) for rows in (plan.district_of[None], sample.assignments))
    return judged(graph, plan.districts, own[0], sampled, sample.chains)


def seats_of(graph: UnitGraph, assignments: Integers, districts: int) -> Floats:
    """A row for each plan, with the expected seats of each of `PARTIES`."""
    votes = np.column_stack([graph.columns[SEAT_DEM], graph.columns[SEAT_REP]]).astype(np.float64)
    return _expected_seats(np.ascontiguousarray(assignments, DISTRICT_TYPE), votes, districts, float(graph.spread))


def judged(graph: UnitGraph, districts: int, own: Floats, sampled: Floats, chains: int) -> Finding:
    """Apply the rule to rows of `seats_of`. All is decided on the leading party's seats, whichever party that is."""
    party = leading_party(graph)
    column = PARTIES.index(party)
    seats = Standing(float(own[column]), np.ascontiguousarray(sampled[:, column]))
    mixing, mean = mixing_of(seats.sampled, chains), float(seats.sampled.mean())
    as_extreme, plans = min(seats.at_least, seats.at_most), len(sampled)
    p = min(1.0, 2 * (as_extreme + 1) / (plans + 1))
    low, high = wilson_interval(as_extreme / plans, mixing.effective_size, Z)
    p_range = min(p, 2 * low), min(1.0, max(p, 2 * high))
    balanced = balanced_seats(graph, districts, party)
    kind, favoured, doubt = "ordinary", None, None
    if mixing.is_stuck or (mixing.r_hat or 1.0) > MOST_R_HAT:
        kind, doubt = "inconclusive", "chains"
    elif abs(seats.studied - mean) >= LEAST_SHIFT and p_range[0] <= LEVEL < p_range[1]:
        kind, doubt = "inconclusive", "size"
    elif abs(seats.studied - mean) >= LEAST_SHIFT and p <= LEVEL:
        kind = "advantage" if abs(seats.studied - balanced) > abs(mean - balanced) else "toward_balance"
        favoured = party if seats.studied > mean else other_party(party)
    return Finding(
        kind=kind,
        party=favoured,
        p=p,
        p_range=p_range,
        expected_seats=float(own[0]),
        sampled=np.ascontiguousarray(sampled[:, 0]),
        balanced=balanced_seats(graph, districts, PARTIES[0]),
        effective_size=mixing.effective_size,
        r_hat=mixing.r_hat,
        doubt=doubt,
    )


def wilson_interval(share: float, draws: float, z: float) -> tuple[float, float]:
    """The true shares that are within `z` standard errors of one seen in so many independent draws.

    >>> [round(end, 4) for end in wilson_interval(81 / 263, 263, 1.96)]
    [0.2553, 0.3662]
    """
    centre, weight = share + z * z / (2 * draws), 1 + z * z / draws
    reach = z * math.sqrt(share * (1 - share) / draws + z * z / (4 * draws * draws))
    return max(0.0, (centre - reach) / weight), min(1.0, (centre + reach) / weight)


@kernel
def _expected_seats(assignments: Integers, votes: Floats, districts: int, spread: float) -> Floats:
    seats = np.zeros((len(assignments), 2))
    for row in range(len(assignments)):
        totals = np.zeros((districts, 2))
        for unit in range(len(votes)):
            totals[assignments[row, unit], 0] += votes[unit, 0]
            totals[assignments[row, unit], 1] += votes[unit, 1]
        for district in range(districts):
            for party in range(2):
                own, other = totals[district, party], totals[district, 1 - party]
                seats[row, party] += term(Shape.NORMAL_CURVE.value, own, other, spread)
    return seats

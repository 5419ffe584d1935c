"""The answer to an assessment. Plain data: the views put it into words and pictures."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.records.baseline import FitStanding, Standing
from gapgrad_core.analysis.records.finding import LEAST_SHIFT, Finding, Retests
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.settings import Settings, population_hold
from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.districting.model.graph import SEAT_DEM, SEAT_REP
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.plan import Plan, district_totals, matched_plan
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.study import Study
from gapgrad_core.districting.scores.minority import minority_districts
from gapgrad_core.plain import plain

EXPLANATIONS = {
    "neutral": (),
    "fairness": ("seat_balance",),
    "republicans": ("seats_for_republicans",),
    "democrats": ("seats_for_democrats",),
}
"""What each adds to the non-partisan objectives."""
LEAST_GAIN = 0.05
"""A further objective can never raise the gap, so it must lower it by this much to count as the better account."""


@dataclass(frozen=True, eq=False)
class Landmark:
    """A real map that keeps the rules, with the Democrats' expected seats. Its labels match the studied plan's."""

    plan: Plan
    seats: float


@dataclass(frozen=True, eq=False)
class Reach:
    """The range of expected seats that the maps found reach. The true range can only be wider."""

    low: Landmark
    high: Landmark
    typical: Landmark | None
    """Near the sample's median, and no worse than the studied plan on any non-partisan objective."""
    share_taken: float | None
    """How much of the way the plan has gone from the sample's median to the end on its side; None if there is none."""


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `assess` found. While it runs, the parts after `finding` may be empty."""

    study: Study
    settings: Settings
    """With every default decided. `settings.objectives` are the non-partisan ones."""
    sample: Sample
    finding: Finding
    warnings: tuple[str, ...]
    explanations: dict[str, Result] = field(default_factory=dict)
    """By the names in `EXPLANATIONS`, on the attainable scale."""
    chance: dict[str, FitStanding] = field(default_factory=dict)
    """Each explanation's gap and weights beside those of party-blind plans."""
    reach: Reach | None = None
    retests: Retests | None = None
    """The sensitivity of the finding, if that was asked for."""

    @cached_property
    def case(self) -> Case:
        return Case(self.study, self.settings)

    @property
    def plan(self) -> Plan:
        return self.case.plan

    @property
    def problem(self) -> Problem:
        return self.case.problem

    @property
    def seats_barely_vary(self) -> bool:
        """Whether the plan and every map found or sampled lie within the least shift that counts as a lean."""
        finding, found = self.finding, [mark.seats for mark in self.landmarks.values()]
        return bool(found and np.ptp([*found, finding.expected_seats, *finding.sampled]) < LEAST_SHIFT)

    @property
    def best_explanation(self) -> str | None:
        """The name of the one with the least gap, unless that is within `LEAST_GAIN` of "neutral".

        It is "neutral" too where the seats barely vary, since the attainable scale then magnifies noise.
        """
        if self.seats_barely_vary:
            return "neutral"
        gaps = {name: round(each.gap + LEAST_GAIN * (name != "neutral"), 6) for name, each in self.explanations.items()}
        return min(gaps, key=gaps.__getitem__, default=None)

    @property
    def max_deviation(self) -> float:
        """The cap on every sampled plan and rival. Where population is an objective, a rule supplies it."""
        cap = self.problem.cap
        assert cap is not None
        return cap if cap == self.settings.max_deviation else round(cap, 12)

    @property
    def landmarks(self) -> dict[str, Landmark]:
        """Those of "typical", "low" and "high" that there are."""
        return {end: mark for end in ("typical", "low", "high") if (mark := getattr(self.reach, end, None))}

    @cached_property
    def alternatives(self) -> tuple[Plan, ...]:
        """Every other map that the answer rests on, once: the landmarks, then the explanations' witnesses."""
        plans = [mark.plan for mark in self.landmarks.values()]
        plans += [plan for result in self.explanations.values() for plan in result.alternatives]
        first = {plan.district_of.tobytes(): plan for plan in reversed([self.plan, *plans])}
        return tuple(plan for plan in dict.fromkeys(plans) if plan in first.values() and plan is not self.plan)

    def arguments(self) -> tuple[str, ...]:
        """The options of `gapgrad assess` that give this answer."""
        return replace(self.settings, scale=None, baseline=None).arguments()

    def standing(self, objective: str) -> Standing:
        """Any objective's figure, in its natural unit, for the plan and for each party-blind plan."""
        graph, plan = self.study.graph, self.plan
        rows = (plan.district_of, *self.sample.assignments)
        figures = [OBJECTIVES[objective].measured(graph, row, plan.districts) for row in rows]
        return Standing(figures[0], np.array(figures[1:]))

    def vote_shares(self, district_of: Integers) -> Floats:
        """Each district's Democratic share of the votes behind expected seats; a half if it has none."""
        columns = self.study.graph.columns
        dem, rep = (district_totals(columns[name], district_of, self.plan.districts) for name in (SEAT_DEM, SEAT_REP))
        return np.divide(dem, dem + rep, out=np.full(len(dem), 0.5), where=dem + rep > 0)

    @cached_property
    def ranked_shares(self) -> dict[str, Standing]:
        """The plan's districts, least Democratic first, each beside the district of that rank in the sampled plans."""
        own = self.vote_shares(self.plan.district_of)
        sampled = np.sort([self.vote_shares(row) for row in self.sample.assignments], axis=1)
        order = np.argsort(own, kind="stable")
        return {self.plan.labels[row]: Standing(float(own[row]), sampled[:, rank]) for rank, row in enumerate(order)}

    def sampled_plan(self, row: int) -> Plan:
        return matched_plan(f"Party-blind map {row + 1}", self.sample.assignments[row], self.plan, self.study.graph)

    def to_dict(self) -> dict[str, Any]:
        """What `gapgrad assess --json` prints."""
        finding, reach, graph = self.finding, self.reach, self.study.graph
        figures = ("kind", "party", "p", "p_range", "expected_seats", "sample_mean", "sample_median", "shift")
        rules = dict(self.problem.rules)
        if population_hold(self.study) in (self.settings.hold or ()):
            del rules["population"]  # It stands for the cap.
        return {
            "finding": {
                **{name: plain(getattr(finding, name)) for name in (*figures, "balanced", "effective_size", "r_hat")},
                "attainable": reach and [reach.low.seats, reach.high.seats],
                "share_taken": reach and reach.share_taken,
                "doubt": finding.doubt,
            },
            "explanations": {name: self._explanation_dict(name) for name in self.explanations},
            "minority_districts": minority_districts(graph, self.plan.district_of, self.plan.districts),
            "best_explanation": self.best_explanation,
            "maps": {
                end: {"expected_seats": mark.seats, "assignment": mark.plan.assignment(graph)}
                | {"minority_districts": minority_districts(graph, mark.plan.district_of, mark.plan.districts)}
                for end, mark in self.landmarks.items()
            },
            "sample": {
                "plans": len(self.sample.assignments),
                "county_pieces": None if graph.county is None else _standing_dict(self.standing("county_splits")),
                "ranked_shares": {label: _standing_dict(each) for label, each in self.ranked_shares.items()},
            },
            "rules": rules,
            "max_deviation": self.max_deviation,
            "elections": list(self.study.seat_elections or [self.study.election]),
            "spread": graph.spread,
            "sensitivity": plain(self.retests),
            "settings": plain(self.settings),
            "warnings": list(self.warnings),
            "repairs": list(self.study.repairs),
        }

    def _explanation_dict(self, name: str) -> dict[str, Any]:
        whole, chance = self.explanations[name].to_dict(), self.chance[name]
        kept = ("weights", "weight_ranges", "divisors", "values", "gap", "exact", "witnesses", "trivial")
        weights = {objective: _standing_dict(each) for objective, each in chance.weights.items()}
        return {key: whole[key] for key in kept} | {"sample": {"gap": _standing_dict(chance.gap), "weights": weights}}


def _standing_dict(standing: Standing) -> dict[str, float]:
    low, high = np.quantile(standing.sampled, [0.025, 0.975]).tolist()
    spread = {"sample_low": low, "sample_median": standing.median, "sample_high": high}
    return {"plan": standing.studied, **spread, "share_at_most": standing.share_at_most}

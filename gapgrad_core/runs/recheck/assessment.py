"""Recheck what ties an assessment together: one set of rules, one pool of rivals, and the attainable range."""

import numpy as np

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.runs.kinds import Node
from gapgrad_core.runs.recheck.answer import Answer
from gapgrad_core.runs.recheck.faults import ROUNDING, Faults, differs
from gapgrad_core.runs.recheck.recount import Recount
from gapgrad_core.runs.recheck.sample import seats_of

_ADDED = {
    "neutral": (),
    "fairness": ("seat_balance",),
    "republicans": ("seats_for_republicans",),
    "democrats": ("seats_for_democrats",),
}
_SEATS_ROUNDING = 1e-9


class AssessmentCheck:
    def __init__(self, assessment: Node, recount: Recount) -> None:
        self.assessment, self.recount = assessment, recount
        self.rules = recount.rules_of(assessment.settings)
        self.answers = {name: Answer(result, recount) for name, result in assessment.explanations.items()}
        self.marks = {end: mark for end in ("low", "high", "typical") if (mark := getattr(assessment.reach, end, None))}
        found = [plan for answer in self.answers.values() for plan in answer.result.candidates.assignments]
        found += [mark.plan.district_of for mark in self.marks.values()]
        # The sampler's own rules are checked with the sample.
        kept = (
            plan for plan in assessment.sample.assignments if not any(recount.passed_limits(plan, self.rules.limits))
        )
        self.pool: Integers = np.array([*found, *kept])

    def pool_faults(self) -> Faults:
        settings = self.assessment.settings
        for name, answer in self.answers.items():
            own = answer.result.settings
            objectives = (*settings.objectives, *_ADDED[name])
            yield from differs(f"The list of objectives of the explanation {name!r}", own.objectives, objectives)
            for key in ("max_deviation", "hold", "preset", "effort", "seed", "county_surcharge", "pair_choice"):
                yield from differs(f"The {key} of the explanation {name!r}", getattr(own, key), getattr(settings, key))
            table = self.recount.table(answer.names, self.pool)
            left_out = sum(not (answer.candidates <= row + 10 * ROUNDING).all(axis=1).any() for row in table)
            if left_out:
                yield f"{left_out:,} plans in the file are rivals for the explanation {name!r}, and it leaves them out."

    def reach_faults(self) -> Faults:
        recount, reach, finding = self.recount, self.assessment.reach, self.assessment.finding
        competes = self.answers["neutral"].result.plan_is_candidate
        for mark in self.marks.values():
            name, district_of = f"the map {mark.plan.name!r}", mark.plan.district_of
            if not (competes and np.array_equal(district_of, recount.studied)):
                yield from (f"In {name}, {rule}." for rule in recount.broken_rules(district_of, self.rules))
            found = float(seats_of(recount, [district_of])[0])
            yield from differs(f"The number of expected seats of {name}", mark.seats, found)
        seats = seats_of(recount, [*self.pool, *([recount.studied] if competes else [])])
        yield from differs("The low end of the attainable range", reach.low.seats, float(seats.min()))
        yield from differs("The high end of the attainable range", reach.high.seats, float(seats.max()))
        share = _share_taken(finding.expected_seats, float(np.median(finding.sampled)), seats)
        yield from differs("The share of the attainable advantage taken", reach.share_taken, share, 1e-6)
        if reach.typical:
            yield from self._typical_faults(reach.typical, finding.sampled)

    def _typical_faults(self, mark: Node, sampled: Floats) -> Faults:
        low, high = np.quantile(sampled, [0.25, 0.75])
        if not low - _SEATS_ROUNDING <= mark.seats <= high + _SEATS_ROUNDING:
            yield f"The map {mark.plan.name!r} is not in the middle half of the party-blind plans."
        own, other = self.recount.table(
            self.assessment.settings.objectives, [self.recount.studied, mark.plan.district_of]
        )
        if (other > own + 2 * ROUNDING).any():
            yield f"The map {mark.plan.name!r} is worse than the studied plan on a non-partisan objective."


def _share_taken(own: float, median: float, seats: Floats) -> float | None:
    way = seats.max() - median if own > median else median - seats.min()
    if way <= _SEATS_ROUNDING or own == median or np.ptp(seats) <= _SEATS_ROUNDING:
        return None
    return min(1.0, float(abs(own - median) / way))

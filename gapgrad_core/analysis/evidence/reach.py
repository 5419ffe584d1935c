"""The size of a lean: how far real maps can move the expected seats, and how much of that the plan takes."""

import numpy as np

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.finding import seats_of
from gapgrad_core.analysis.records.assessment import Landmark, Reach
from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.districting.model.front import SAME_VALUE
from gapgrad_core.districting.model.plan import matched_plan
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.seats import PARTIES, leading_party

_LEAST_WAY = 1e-9


def reach_of(case: Case, sample: Sample, pool: Integers) -> Reach:
    """`pool` holds the plans found, the studied one too if it is a candidate that none of them beats."""
    graph, plan = case.study.graph, case.plan
    if case.is_candidate:
        pool = np.vstack([pool, plan.district_of]).astype(pool.dtype)
    # Counting the leading party's seats gives the same maps, to the last bit, when the votes are exchanged.
    party = leading_party(graph)

    def seats(plans: Integers, whose: str = party) -> Floats:
        return seats_of(graph, plans, plan.districts)[:, PARTIES.index(whose)]

    def landmark(name: str, row: int) -> Landmark:
        is_own = np.array_equal(pool[row], plan.district_of)
        shown = plan if is_own else matched_plan(name, pool[row], plan, graph)
        return Landmark(shown, float(seats(pool[row][None], "democrats")[0]))

    found, sampled, own = seats(pool), seats(sample.assignments), seats(plan.district_of[None])[0]
    ends = [int(found.argmin()), int(found.argmax())][:: 1 if party == "democrats" else -1]
    median = float(np.median(sampled))
    way = (found.max() if own > median else found.min()) - median
    has_way = way * np.sign(own - median) > _LEAST_WAY and np.ptp(found) > _LEAST_WAY
    typical = _typical_row(case, pool, found, sampled)
    return Reach(
        low=landmark("Best for Republicans", ends[0]),
        high=landmark("Best for Democrats", ends[1]),
        typical=None if typical is None else landmark("Typical result", typical),
        share_taken=min(1.0, float((own - median) / way)) if has_way else None,
    )


def _typical_row(case: Case, pool: Integers, found: Floats, sampled: Floats) -> int | None:
    """The other map nearest the sample's median, within its middle half, that is no worse than the plan otherwise."""
    low, median, high = np.quantile(sampled, [0.25, 0.5, 0.75])
    for row in np.argsort(np.abs(found - median), kind="stable").tolist():
        is_other = low <= found[row] <= high and not np.array_equal(pool[row], case.plan.district_of)
        if is_other and (case.problem.values(pool[row]) <= case.values + SAME_VALUE).all():
            return row
    return None

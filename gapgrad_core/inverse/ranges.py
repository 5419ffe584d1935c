"""How far each weight can move while the gap stays near its least value."""

from dataclasses import dataclass

import numpy as np

from gapgrad_core.arrays import Floats
from gapgrad_core.errors import InputError
from gapgrad_core.inverse.ledger import Ledger
from gapgrad_core.inverse.master import solve_master
from gapgrad_core.inverse.oracle import Oracle, Solution
from gapgrad_core.inverse.result import Inversion
from gapgrad_core.inverse.simplex_lp import Program, solve_programs


@dataclass(frozen=True, eq=False)
class ConfirmedRanges:
    ranges: Floats
    """Each weight's least and greatest value."""
    gap: float
    """The least gap against `solutions`. An oracle that is not exact may have raised it above the inversion's."""
    confirmed: bool
    """Whether the oracle found nothing better at any end of a range."""
    exact: bool
    """Whether the inversion was exact and every end was confirmed by a proved solve."""
    solutions: tuple[Solution, ...]
    """The inversion's, then those found since."""


def weight_ranges(gains: Floats, gap: float, tolerance: float) -> Floats:
    """Each weight's least and greatest value over all weights whose gap is at most `gap + tolerance`.

    `gains` is as for `solve_master`. If it leaves solutions out, the true ranges may be narrower.

    >>> weight_ranges(np.array([[1.0, -1.0], [-1.0, 1.0]]), gap=0.0, tolerance=0.2).round(3).tolist()
    [[0.4, 0.6], [0.4, 0.6]]
    """
    return _spans(_range_ends(gains, gap, tolerance))


def confirmed_weight_ranges(
    observed: Floats,
    oracle: Oracle,
    inversion: Inversion,
    tolerance: float,
    *,
    scale: Floats | None = None,
    observed_is_feasible: bool = True,
    max_solves: int = 5000,
) -> ConfirmedRanges:
    """Like `weight_ranges`, but asks the oracle at every end of a range, and adds cuts until all of them hold."""
    ledger = Ledger(observed, scale, observed_is_feasible, inversion.solutions)
    centre = inversion.weights if inversion.converged else solve_master(ledger.gains).weights
    gap = ledger.gap_at(centre)
    proved_at: dict[bytes, bool] = {}
    while True:
        ends = _range_ends(ledger.gains, gap, tolerance)
        unasked = {key: end for end in ends if (key := end.round(12).tobytes()) not in proved_at}
        if len(ledger.trace) + len(unasked) > max_solves:
            return ConfirmedRanges(_spans(ends), gap, False, False, tuple(ledger.solutions))
        answers = [ledger.ask(oracle, end) for end in unasked.values()]
        proved_at |= {key: answer.proved for key, answer in zip(unasked, answers, strict=True)}
        if ledger.gap_at(centre) > gap + max((answer.noise for answer in answers), default=0.0):
            centre = solve_master(ledger.gains).weights
            gap = ledger.gap_at(centre)
        elif not any(answer.is_new and answer.gap > gap + tolerance + answer.noise for answer in answers):
            exact = inversion.exact and all(proved_at[end.round(12).tobytes()] for end in ends)
            return ConfirmedRanges(_spans(ends), gap, True, exact, tuple(ledger.solutions))


def _range_ends(gains: Floats, gap: float, tolerance: float) -> Floats:
    """For each objective, the weights that give it least, and the weights that give it most."""
    if not 0 <= tolerance < np.inf:
        raise InputError(f"The tolerance on the gap is {tolerance}. Give a number that is zero or more.")
    corners = np.eye(gains.shape[1])
    if not len(gains):
        return corners
    # With no tolerance the weights may form a single point, which rounding must not cut off.
    ceiling = gap + max(tolerance, 1e-11 * abs(gap))
    programs = [Program(gains, cost, ceiling) for cost in (*corners, *-corners)]
    return np.array([vertex.weights for vertex in solve_programs(programs)])


def _spans(ends: Floats) -> Floats:
    return np.column_stack([ends.min(axis=0), ends.max(axis=0)])

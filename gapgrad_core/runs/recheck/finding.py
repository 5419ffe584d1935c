"""Work out the finding again from the party-blind maps."""

import re
from typing import Any

import numpy as np

from gapgrad_core.arrays import Floats
from gapgrad_core.runs.kinds import Node
from gapgrad_core.runs.recheck.faults import Faults, differs, first_difference
from gapgrad_core.runs.recheck.mixing import effective_size, split_r_hat
from gapgrad_core.runs.recheck.recount import Recount
from gapgrad_core.runs.recheck.shapes import chances
from gapgrad_core.runs.recheck.standard import DEM_FIRST, balanced
from gapgrad_core.runs.recheck.votes import changed_votes

_LEVEL, _LEAST_SHIFT, _MOST_R_HAT, _Z = 0.05, 0.15, 1.1, 1.645
_TIED_SEATS = 1e-6
_PRECISION = 1e-6
_SPREAD = re.compile(r"a spread of (\d+) points")


def finding_faults(finding: Node, sample: Node, recount: Recount) -> Faults:
    dem, rep = (recount.columns[name] for name in DEM_FIRST)
    found = _finding(sample, recount, dem, rep, recount.graph.spread)
    yield from first_difference("The number of expected seats of party-blind map {}", finding.sampled, found["sampled"])
    for name in ("expected_seats", "balanced", "p", "r_hat", "effective_size", "kind", "party", "doubt"):
        yield from differs(f"The finding's {name}", getattr(finding, name), found[name], _PRECISION)
    yield from first_difference(
        "End {} of the finding's range of p", np.array(finding.p_range), found["p_range"], _PRECISION
    )


def retest_faults(retests: Node, sample: Node, recount: Recount) -> Faults:
    """Those that change the votes or the spread, and so use the same maps."""
    usual = recount.columns[DEM_FIRST[0]], recount.columns[DEM_FIRST[1]]
    for trial in retests.trials:
        if trial.family in ("counties", "pairs", "seed"):
            continue
        spread = _SPREAD.fullmatch(trial.label) if trial.family == "spread" else None
        votes = usual if spread else changed_votes(recount.study, trial.label, *usual)
        if votes is None or (spread and not int(spread[1])):
            yield f"The file has no votes for the retest {trial.label!r}."
            continue
        found = _finding(sample, recount, votes[0], votes[1], int(spread[1]) / 100 if spread else recount.graph.spread)
        for name in ("kind", "party", "p", "shift"):
            yield from differs(
                f"The {name} of the retest {trial.label!r}", getattr(trial, name), found[name], _PRECISION
            )


def _finding(sample: Node, recount: Recount, dem: Floats, rep: Floats, spread: float) -> dict[str, Any]:
    plans = (recount.studied, *sample.assignments)
    seats = np.array([chances(recount.totals(dem, plan), recount.totals(rep, plan), spread).sum() for plan in plans])
    own, sampled = float(seats[0]), seats[1:]
    tail = min(np.sum(sampled >= own - _TIED_SEATS), np.sum(sampled <= own + _TIED_SEATS))
    p = float(min(1, 2 * (tail + 1) / len(seats)))
    size, r_hat = effective_size(sampled, sample.chains), split_r_hat(sampled, sample.chains)
    low, high = 2 * _score_interval(tail / len(sampled), size)
    low, high = min(low, p), min(1.0, max(high, p))
    even, shift = balanced(dem, rep, recount.districts), float(own - sampled.mean())
    is_shifted = abs(shift) >= _LEAST_SHIFT
    doubt = "chains" if (r_hat or 0) > _MOST_R_HAT else "size" if is_shifted and low <= _LEVEL < high else None
    kind, party = "inconclusive" if doubt else "ordinary", None
    if not doubt and is_shifted and p <= _LEVEL:
        kind = "advantage" if abs(own - even) > abs(sampled.mean() - even) else "toward_balance"
        party = "democrats" if shift > 0 else "republicans"
    figures = {"expected_seats": own, "sampled": sampled, "balanced": even, "shift": shift, "effective_size": size}
    verdict = {"p": p, "p_range": np.array([low, high]), "kind": kind, "party": party, "doubt": doubt}
    return figures | verdict | {"r_hat": None if r_hat == np.inf else r_hat}


def _score_interval(share: float, draws: float) -> Floats:
    """Wilson's: the roots in x of (share − x)² = z² x (1 − x) ÷ draws."""
    k = _Z**2 / draws
    return np.clip(np.sort(np.roots([1 + k, -2 * share - k, share**2]).real), 0, 1)

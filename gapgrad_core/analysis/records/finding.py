"""Whether a plan's expected seats are unusual among party-blind plans. Seats are the Democrats'."""

from dataclasses import dataclass

import numpy as np

from gapgrad_core.arrays import Floats

LEVEL = 0.05
"""A plan leans only if its two-sided rank p-value is at most this."""
LEAST_SHIFT = 0.15
"""And only if it is at least this many seats from the sample's mean."""
KINDS = ("advantage", "toward_balance", "ordinary", "inconclusive")


@dataclass(frozen=True, eq=False)
class Finding:
    kind: str
    """One of `KINDS`."""
    party: str | None
    """"democrats" or "republicans": the one that the plan leans to. None if it does not lean."""
    p: float
    p_range: tuple[float, float]
    """The p-values that the sample cannot rule out, given how few of its plans are independent."""
    expected_seats: float
    sampled: Floats
    """The expected seats of each party-blind plan."""
    balanced: float
    effective_size: float
    r_hat: float | None
    """None if the seats never vary, or the chains are too short to tell."""
    doubt: str | None = None
    """Why it is inconclusive: "chains" if they disagree, "size" if the sample is too small to place the plan."""

    @property
    def sample_mean(self) -> float:
        return float(self.sampled.mean())

    @property
    def sample_median(self) -> float:
        return float(np.median(self.sampled))

    @property
    def shift(self) -> float:
        """Positive favours Democrats."""
        return self.expected_seats - self.sample_mean


@dataclass(frozen=True)
class Retest:
    """The finding when one choice is changed."""

    family: str
    """"election", "swing", "spread", "counties", "pairs" or "seed"."""
    label: str
    """The change in a visitor's words, such as "a 5-point swing to Democrats"."""
    kind: str
    party: str | None
    p: float
    shift: float


@dataclass(frozen=True)
class Retests:
    trials: tuple[Retest, ...]
    skipped: tuple[str, ...]
    """What could not be varied and why, a sentence each."""

"""Whether independent Markov chains tell the same story."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.stats import norm, rankdata

from gapgrad_core.arrays import Floats, Integers

MOST_R_HAT = 1.1
LEAST_EFFECTIVE_SHARE = 0.25
LEAST_DRAWS = 4
"""A shorter chain cannot be split into halves that each have a variance."""


@dataclass(frozen=True)
class Agreement:
    """Diagnostics for each quantity, by its label. None where it never varies or the chains are too short."""

    chains: int
    steps_between: int
    """Steps that a chain takes from one sampled plan to the next."""
    distinct_plans: int
    r_hat: dict[str, float | None]
    effective_size: dict[str, float | None]

    @property
    def worst_r_hat(self) -> float | None:
        return max((value for value in self.r_hat.values() if value is not None), default=None)

    @property
    def least_effective_size(self) -> float | None:
        return min((value for value in self.effective_size.values() if value is not None), default=None)

    @property
    def chains_disagree(self) -> bool:
        return (self.worst_r_hat or 1.0) > MOST_R_HAT

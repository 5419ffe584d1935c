"""How each method moves from one set of weights to the next."""

from typing import Protocol

import numpy as np

from gapgrad_core.arrays import Floats
from gapgrad_core.inverse.oracle import Weights

FIRST_STEP_LENGTH = 0.1


class Descent(Protocol):
    def step(self, weights: Weights, gains: Floats) -> Weights:
        """The next weights, given the gains of the best solution at these."""

    def restart(self) -> None:
        """A stopping check failed, and the descent goes on from the master problem's weights."""


def even_weights(objectives: int) -> Weights:
    return np.full(objectives, 1 / objectives)


def project_to_simplex(point: Floats) -> Weights:
    """The nearest weights that are not negative and sum to one.

    >>> project_to_simplex(np.array([1.0, 0.5, -2.0])).tolist()
    [0.75, 0.25, 0.0]
    """
    shifted = point - point.max()
    descending = np.sort(shifted)[::-1]
    threshold = np.max((np.cumsum(descending) - 1) / np.arange(1, len(point) + 1))
    return np.maximum(shifted - threshold, 0.0)


class ProjectedGradient:
    """Steps against the subgradient, with heavy-ball momentum.

    The first step fixes the rate, and each failed stopping check multiplies it by `rate_kept`.
    """

    def __init__(self, momentum: float = 0.0, rate_kept: float = 0.5) -> None:
        self._momentum = momentum
        self._rate_kept = rate_kept
        self._rate = 0.0
        self._previous: Weights | None = None

    def step(self, weights: Weights, gains: Floats) -> Weights:
        slope = gains - gains.mean()
        if not self._rate and np.ptp(gains):
            self._rate = FIRST_STEP_LENGTH / float(np.linalg.norm(slope))
        drift = 0.0 if self._previous is None else self._momentum * (weights - self._previous)
        self._previous = weights
        return project_to_simplex(weights - self._rate * slope + drift)

    def slow_down(self, factor: float) -> None:
        self._rate *= factor

    def restart(self) -> None:
        self.slow_down(self._rate_kept)
        self._previous = None


class FrankWolfe:
    """Step k moves a share 2 / (k + 2) of the way to the objective with the least gain."""

    def __init__(self) -> None:
        self._steps = 0

    def step(self, weights: Weights, gains: Floats) -> Weights:
        self._steps += 1
        share = 2 / (self._steps + 2)
        moved = (1 - share) * weights
        moved[np.argmin(gains)] += share
        return moved

    def restart(self) -> None:
        """The check's forward solve counts as a step."""
        self._steps += 1

"""What every inverse method returns."""

from dataclasses import dataclass

from gapgrad_core.inverse.oracle import Solution, Weights


@dataclass(frozen=True, eq=False)
class Step:
    """One forward solve. Weights and gaps are on the scale of the inversion."""

    weights: Weights
    gap: float
    """The gap at these weights, against the solutions known by then."""
    lower_bound: float | None
    """The latest master problem's value, below which no weights can go. None before the first."""
    is_check: bool
    """Whether the weights came from the master problem, as a test for stopping."""
    forward_solves: int
    """Forward solves so far."""
    seconds: float
    """Time so far."""


@dataclass(frozen=True, eq=False)
class Inversion:
    weights: Weights
    """They sum to one, and multiply the objectives divided by their scale."""
    gap: float
    """How far the observed point is from the best solution found, at these weights."""
    converged: bool
    """Whether no weights have a smaller gap against the solutions found, and the oracle found no better at these."""
    exact: bool
    """Whether it converged and that last forward solve was proved."""
    trace: tuple[Step, ...]
    solutions: tuple[Solution, ...]
    """All with distinct values: those known at the start, then those found, in order."""
    binding: tuple[Solution, ...]
    """The few from which one master problem recomputes the gap (with the observed point, if that is feasible)."""
    relative_loss: float | None = None
    """On the relative scale, the observed weighted value divided by the best: 1 / (1 - gap), if that is positive."""

    @property
    def forward_solves(self) -> int:
        return self.trace[-1].forward_solves

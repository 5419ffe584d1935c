"""Each check yields a sentence for every fault that it finds."""

import math
from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from gapgrad_core.arrays import Floats

Faults: TypeAlias = Iterator[str]

ROUNDING = 1e-12
"""Objective values closer than this are equal."""


def differs(what: str, stated: object, found: object, tolerance: float = ROUNDING) -> Faults:
    if isinstance(stated, float) and isinstance(found, float):
        if not math.isclose(stated, found, rel_tol=1e-9, abs_tol=tolerance):
            yield f"{what} is given as {stated:.12g}, but works out as {found:.12g}."
    elif stated != found:
        yield f"{what} is given as {_shown(stated)}, but works out as {_shown(found)}."


def _shown(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return "nothing" if value is None else repr(value) if isinstance(value, str) else str(value)


def first_difference(what: str, stated: Floats, found: Floats, tolerance: float | Floats = ROUNDING) -> Faults:
    """`what` has a `{}` for the place, counted from 1."""
    wrong = np.flatnonzero(~np.isclose(stated, found, rtol=1e-9, atol=tolerance))
    for place in wrong[:1]:
        others = f" The same goes for {len(wrong) - 1:,} more." if len(wrong) > 1 else ""
        figures = f"is given as {stated[place]:.12g}, but works out as {found[place]:.12g}"
        yield f"{what.format(place + 1)} {figures}.{others}"


def not_weights(what: str, weights: Mapping[str, float]) -> Faults:
    if min(weights.values()) < -ROUNDING:
        yield f"{what} include a negative one."
    if abs(sum(weights.values()) - 1) > 1e-9:
        yield f"{what} add up to {sum(weights.values()):.12g}, not 1."

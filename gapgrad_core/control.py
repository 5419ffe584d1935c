"""Progress reports and cancellation for long work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

from gapgrad_core.errors import Cancelled

Progress: TypeAlias = Callable[[str, float], None]
"""Called with what is being done, in words, and the share of the work that is finished."""

_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


def quiet(stage: str, done: float) -> None:
    """The `Progress` that reports nothing."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a step that fills the stretch from `start` to `end` of a larger job."""
    return lambda stage, done: progress(stage, start + (end - start) * done)


@contextmanager
def cancellable(stop: threading.Event) -> Iterator[None]:
    """Make work inside the block raise `Cancelled` soon after `stop` is set."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def checkpoint() -> None:
    """Raise `Cancelled` if the user asked to stop. Long loops call this between steps."""
    stop = _stop.get()
    if stop is not None and stop.is_set():
        raise Cancelled

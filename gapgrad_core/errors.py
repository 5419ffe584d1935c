"""The errors that users see, and a helper for wording them."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class SolverError(RuntimeError):
    """A solver gave no usable answer. The message says what to try instead."""


class Cancelled(Exception):
    """The user stopped the work."""


def first_few(items: Iterable[object], shown: int = 5) -> str:
    """List the first items and count the rest.

    >>> first_few("abcdefg", shown=2)
    'a, b and 5 more'
    """
    names = [str(item) for item in items]
    if len(names) > shown:
        return f"{', '.join(names[:shown])} and {len(names) - shown:,} more"
    if len(names) > 1:
        return f"{', '.join(names[:-1])} and {names[-1]}"
    return "".join(names)

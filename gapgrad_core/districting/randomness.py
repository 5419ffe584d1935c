"""A small random generator for kernels (SplitMix64). Its state is explicit, so threads cannot disturb each other."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gapgrad_core.jit import inlined

Stream: TypeAlias = NDArray[np.uint64]


def stream(*keys: int) -> Stream:
    """An independent stream for each sequence of keys, such as a seed, a round and a task number."""
    return np.random.SeedSequence([len(keys), *keys]).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def uniform(random: Stream) -> float:
    """A number in [0, 1)."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def below(random: Stream, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(random) * limit)

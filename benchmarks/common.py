"""What the benchmarks share: the outside data, a stopwatch, and Markdown output."""

import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from gapgrad_core.parallel import available_cores

Output = TypeVar("Output")


def outside_data() -> Path:
    """The folder of public files that the project does not ship."""
    folder = os.environ.get("GAPGRAD_OUTSIDE_DATA")
    if not folder or not Path(folder).is_dir():
        sys.exit("This benchmark needs the outside data. Set GAPGRAD_OUTSIDE_DATA to its folder.")
    return Path(folder)


def timed(work: Callable[[], Output]) -> tuple[Output, float]:
    """The output and the seconds on the clock."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def print_hardware() -> None:
    print(f"{platform.machine()}, {available_cores()} cores, Python {platform.python_version()}\n", flush=True)


def print_markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is known."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def cpu_seconds() -> float:
    """The processor time so far of all threads, and of the solvers that they ran."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def cpu_timed(work: Callable[[], Output]) -> tuple[Output, float]:
    """The output, and the processor seconds that it took."""
    start = cpu_seconds()
    return work(), cpu_seconds() - start

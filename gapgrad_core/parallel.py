"""Run independent tasks on all cores. Results come back in order, so the number of workers never matters."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Protocol, TypeVar

from gapgrad_core.control import cancellable, checkpoint

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Output = TypeVar("Output")

_POLL_SECONDS = 0.1


class Runner(Protocol):
    """Computes `task(shared, item)` for every item. A task is a module-level function with no side effects."""

    def map(
        self,
        task: Callable[[Shared, Item], Output],
        shared: Shared,
        items: Sequence[Item],
        on_progress: Callable[[float], None] | None = None,
    ) -> list[Output]: ...


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class LocalRunner:
    """Uses threads: the kernels release the GIL and CBC is a process of its own."""

    workers: int | None = None

    def map(
        self,
        task: Callable[[Shared, Item], Output],
        shared: Shared,
        items: Sequence[Item],
        on_progress: Callable[[float], None] | None = None,
    ) -> list[Output]:
        abandoned = threading.Event()

        def run(item: Item) -> Output:
            with cancellable(abandoned):
                checkpoint()
                return task(shared, item)

        with ThreadPoolExecutor(self.workers or available_cores()) as pool:
            try:
                futures = [pool.submit(run, item) for item in items]
                for finished, future in enumerate(futures, start=1):
                    checkpoint()
                    while not wait([future], timeout=_POLL_SECONDS).done:
                        checkpoint()
                    future.result()
                    if on_progress:
                        on_progress(finished / len(futures))
                return [future.result() for future in futures]
            finally:
                abandoned.set()

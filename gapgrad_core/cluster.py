"""Run tasks on a Dask cluster. The answers are those of a local run."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gapgrad_core.errors import InputError
from gapgrad_core.parallel import Item, Output, Runner, Shared

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 5


@contextmanager
def dask_runner(address: str) -> Iterator[Runner]:
    """A runner that uses the scheduler at `address` until the block ends."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask, which is not installed. Install GapGrad's 'dask' extra.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at '{address}'. Check the address, and that it runs.") from error
    with client:
        yield DaskRunner(client)


@dataclass(frozen=True)
class DaskRunner:
    client: "Client"

    def map(
        self,
        task: Callable[[Shared, Item], Output],
        shared: Shared,
        items: Sequence[Item],
        on_progress: Callable[[float], None] | None = None,
    ) -> list[Output]:
        sent = self.client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        return [future.result() for future in [self.client.submit(task, sent, item, pure=False) for item in items]]

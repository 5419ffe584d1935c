"""Where GapGrad finds its own files and keeps the user's."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries app.py, pages/ and data/ inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"


def cache_folder() -> Path:
    """Downloads, which can be fetched again."""
    return Path(os.environ.get("GAPGRAD_CACHE") or platformdirs.user_cache_dir("gapgrad"))


def runs_folder() -> Path:
    """The dashboard's finished runs."""
    return Path(os.environ.get("GAPGRAD_RUNS") or platformdirs.user_data_path("gapgrad") / "runs")


@contextmanager
def atomic_write(target: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `target` only once the block has finished."""
    partial = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)

"""The decorators for numba kernels: compiled once, cached on disk, and run without the GIL."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

widened = cast(Callable[[Any], int], np.int64)
"""Make any integer the one 64-bit type, so that a function that takes it is compiled only once."""

_sources_of: dict[str, set[str]] = {}


def kernel(function: Function) -> Function:
    """Compile a function with numba."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """Compile a small helper into its callers, which spares a hot loop the cost of passing arrays."""
    return _compile(function, inline="always")


def hot_loop(function: Function) -> Function:
    """Compile a kernel that allocates nothing, without reference counting."""
    return _compile(function, _nrt=False)


def helper(function: Function) -> Function:
    """Compile a function that allocates nothing into the kernels that call it. From Python it runs uncompiled.

    Without reference counting, passing it arrays is free.
    """
    _fingerprint(function.__module__)
    options = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    return cast(Function, register_jitable(**options)(function))


def is_first_run() -> bool:
    """Whether no kernel has been compiled on this machine yet."""
    return not any(_cache_root().rglob("*.nbi"))


def _compile(function: Function, **options: object) -> Function:
    # numba notices edits to a kernel's own file only. A folder named after the files that the
    # kernel calls into keeps an upgrade from running stale machine code.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / _fingerprint(function.__module__))
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, compiled)


@cache
def _fingerprint(module_name: str) -> str:
    sources = {module_name}
    for value in list(vars(sys.modules[module_name]).values()):
        origin = getattr(value, "__module__", None)
        if isinstance(origin, str) and origin.startswith(f"{__package__}."):
            sources |= _sources_of.get(origin, {origin})
    _sources_of[module_name] = sources
    digest = hashlib.sha256()
    for name in sorted(sources):
        digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_root() -> Path:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("gapgrad") / "kernels")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="gapgrad-kernels-"))
    return root

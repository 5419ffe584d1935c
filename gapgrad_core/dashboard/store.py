"""Finished runs on disk, named by a hash of the question, so that they survive a restart.

A run on a visitor's own files is never listed. Only its name, which that visitor's address holds, or the same files
and settings can open it.
"""

import hashlib
import json
import logging
import re
from dataclasses import fields
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gapgrad_core.analysis.result import Result
from gapgrad_core.analysis.settings import Settings
from gapgrad_core.districting.study import Study
from gapgrad_core.errors import InputError
from gapgrad_core.paths import atomic_write, runs_folder
from gapgrad_core.runs.file import open_run, save_run


class Listing(NamedTuple):
    label: str
    parameters: dict[str, str]
    """The address that shows the run."""


def run_name(study: Study, settings: Settings) -> str:
    return hashlib.sha256(repr((version("gapgrad"), _digest_of(study), settings.arguments())).encode()).hexdigest()[:32]


@lru_cache(maxsize=16)
def _digest_of(study: Study) -> str:
    plan = study.required_plan()
    words = (
        study.name,
        study.level,
        study.election,
        study.sources,
        study.repairs,
        study.arguments,
        plan.name,
        plan.labels,
    )
    digest = hashlib.sha256(repr(words).encode())
    for part in (plan.district_of, *(getattr(study.graph, field.name) for field in fields(study.graph))):
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()


def keep(name: str, result: Result, listing: Listing | None) -> None:
    runs_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
    save_run(result, _path(name))
    if listing:
        with atomic_write(_path(name).with_suffix(".json")) as partial:
            partial.write_text(json.dumps(listing._asdict()), encoding="utf-8")


def is_kept(name: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{32}", name)) and _path(name).is_file()


def reopen(name: str) -> Result | None:
    """None if there is no such run, or it is damaged. Running the analysis again then replaces it."""
    try:
        return _opened(_path(name)) if is_kept(name) else None
    except InputError as error:
        logging.getLogger("gapgrad").warning("A stored run is ignored: %s", error)
        return None


@lru_cache(maxsize=16)
def _opened(path: Path) -> Result:
    return open_run(path)


def listed(most: int = 20) -> list[Listing]:
    """The latest runs on public data."""
    paths = sorted(runs_folder().glob("*.json"), key=lambda path: -path.stat().st_mtime)
    return [Listing(**json.loads(path.read_text(encoding="utf-8"))) for path in paths[:most] if is_kept(path.stem)]


def _path(name: str) -> Path:
    return runs_folder() / f"{name}.gapgrad"

import os
from pathlib import Path

import pytest
from hypothesis import settings

# Seeded, and without deadlines: the first call of a kernel compiles it.
settings.register_profile("gapgrad", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("gapgrad")


@pytest.fixture(scope="session")
def outside():
    """The folder of real public files, which the project does not hold."""
    folder = os.environ.get("GAPGRAD_OUTSIDE_DATA")
    if not folder:
        pytest.skip("GAPGRAD_OUTSIDE_DATA does not name a folder of public test files")
    return Path(folder)


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("GAPGRAD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("GAPGRAD_RUNS", str(tmp_path / "runs"))
    monkeypatch.setenv("GAPGRAD_OFFLINE", "1")

import sys

import pytest


@pytest.fixture(autouse=True)
def keep_the_main_module(monkeypatch):
    """AppTest leaves the page as `__main__`, which a process spawned by a later test would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])

import pytest

from gapgrad_core.inverse import cbc


@pytest.fixture
def launches(monkeypatch):
    """A list that gains an entry each time CBC is started."""
    started, run = [], cbc._run

    def counted(words, folder):
        started.append(words)
        return run(words, folder)

    monkeypatch.setattr(cbc, "_run", counted)
    return started

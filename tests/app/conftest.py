"""A workspace for the tests that need no browser."""

import logging

import pytest

from ibm.app.workspace import Workspace


@pytest.fixture
def work(caplog):
    workspace = Workspace()
    yield workspace
    workspace.close()
    assert [r.message for r in caplog.get_records("call") if r.levelno >= logging.ERROR] == []


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing is most of the time, and most tests look at no picture."""
    monkeypatch.setattr("ibm.app.drawing.curves_of", lambda *_: ())
    monkeypatch.setattr("ibm.app.drawing.rulers_of", lambda *_: {})
    monkeypatch.setattr("ibm.app.sample.FITS", {})

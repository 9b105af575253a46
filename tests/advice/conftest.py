"""Small runs, and the inputs that once gave wrong verdicts."""

import warnings
from itertools import count
from pathlib import Path

import pytest

import ibm


@pytest.fixture(autouse=True)
def _no_input_warnings():
    """They come back as cautions, which is where these tests look for them."""
    with warnings.catch_warnings(action="ignore", category=ibm.InputWarning):
        yield


@pytest.fixture(scope="session")
def fault():
    return lambda name: Path(__file__).parent / "faults" / f"{name}.toml"


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    root, numbers = tmp_path_factory.mktemp("runs"), count()

    def simulate(scenario="umr_685mm", settings=None, **options):
        with warnings.catch_warnings(action="ignore", category=ibm.InputWarning):
            out = root / str(next(numbers))
            return ibm.run(scenario, settings, out=out, **{"seed": 1, "workers": 1} | options)

    return simulate

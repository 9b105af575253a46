"""Plain samples to respell, and ways to read them."""

import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import ibm
from ibm import cli
from ibm.cli.flags import FLAGS
from ibm.fit_options import Choices
from ibm.sheets.read import read_sample
from tests.estimate.conftest import fit as fit


@pytest.fixture(scope="session")
def stock():
    def draw(n=150, linf_mm=620, k=0.25, z=0.35, oldest=14, seed=1):
        """Fish with an id, mm, g and an age; `u` and `v` are uniform draws, to pick rows by."""
        random = np.random.default_rng(seed)
        ages = np.arange(1, oldest + 1)
        age = random.choice(ages, n, p=np.exp(-z * ages) / np.exp(-z * ages).sum())
        mm = np.round(linf_mm * random.lognormal(0, 0.07, n) * (1 - np.exp(-k * (age + 0.4))))
        g = np.round(9e-6 * mm**3 * random.lognormal(0, 0.08, n), 1)
        draws = {"u": random.random(n), "v": random.random(n)}
        return pd.DataFrame({"id": np.arange(1, n + 1), "mm": mm, "g": g, "age": age} | draws)

    return draw


@pytest.fixture
def read(tmp_path):
    """Read a text, or columns written as CSV. `said` is the doubts, as on the terminal."""

    def sample(table, **choices):
        if not isinstance(table, str | bytes):
            table = pd.DataFrame(table).to_csv(index=False)
        path = tmp_path / "fish.csv"
        path.write_bytes(table if isinstance(table, bytes) else table.encode())
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            found = read_sample(path, Choices(**choices))
        said = "\n".join(FLAGS.say(doubt) for doubt in found.reading.doubts)
        return SimpleNamespace(sample=found, fish=found.fish, shape=found.reading.shape, said=said)

    return sample


@pytest.fixture
def command(capsys):
    """Run the command line in this process; gives what it printed, with warnings and refusals."""

    def run(*arguments):
        refusal = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", ibm.InputWarning)
            try:
                cli.ibm.main(list(map(str, arguments)), standalone_mode=False)
            except ibm.InputError as error:
                refusal = [error.worded(FLAGS)]
        printed = capsys.readouterr()
        doubts = [FLAGS.say(warning.message.args[0]) for warning in caught]
        stderr = printed.err + "\n".join(doubts + refusal)
        return SimpleNamespace(stdout=printed.out, stderr=stderr)

    return run

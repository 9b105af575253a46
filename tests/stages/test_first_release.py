"""A policy stored by version 0.1.0 opens, whole, and a run can follow it."""

from pathlib import Path

import pytest

import ibm
from ibm.stages.store import read_policy

POLICY = Path(__file__).with_name("first_release_policy.parquet")


def test_it_gives_the_rates_that_it_gave():
    policy = read_policy(POLICY)
    assert policy.rates.shape == (3, 4, 9)
    rates = [policy(500, 3000, adults) for adults in (900, 3000)]
    assert rates == pytest.approx([0, 0.011665093429152755])


@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
def test_a_run_follows_it(tmp_path):
    control = {"model": "policy", "policy_file": POLICY}
    settings = {"harvest.cf": 1, "harvest.control": control, "run.years": 5}
    rates = ibm.run("wabash_roe", settings, replicates=1, out=tmp_path).annual["cf"]
    assert rates.between(0, 1, inclusive="neither").all()

"""`ibm optimize`: what it says, stores and draws."""

import json
import pickle

import pandas as pd
import pyarrow.parquet as pq
import pytest

import ibm
from ibm.stages.store import read_policy

SMALL = {"grid.points": [5, 7, 21], "grid.rate_step": 0.1, "run.replicates": 20, "run.years": 200}
pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("optimum")
    return ibm.optimize("wabash_text", SMALL, out=folder), folder


def test_every_start_leads_to_the_same_stock(stored):
    paths = stored[0].trajectories.query("rule == 'optimal'").groupby("starting_adults")["adults"]
    assert list(paths.first()) == pytest.approx(list(paths.first().index))
    assert paths.first().max() > 5 * paths.first().min()
    assert paths.last().max() == pytest.approx(paths.last().min(), rel=0.01)


def test_the_stored_policy_is_the_one_found(stored):
    optimum, folder = stored
    policy = pickle.loads(pickle.dumps(read_policy(folder / "policy.parquet")))
    table = optimum.policy
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "policy.parquet"), table)
    for young, juveniles, adults, rate in table.to_numpy():
        assert policy(young * 0.001, juveniles, adults) == pytest.approx(rate)
    low, high = table.iloc[table["harvest_rate"].diff().argmax() - 1 :].head(2).itertuples()
    halfway = policy(low.young * 0.001, low.juveniles, (low.adults + high.adults) / 2)
    assert halfway == pytest.approx((low.harvest_rate + high.harvest_rate) / 2)
    with pytest.warns(ibm.InputWarning, match="more mature females than the policy"):
        assert read_policy(folder)(1e9, 1e9, 1e9) == table["harvest_rate"].iloc[-1]


def test_files_that_are_no_sound_policy(stored, tmp_path):
    folder, path = stored[1], tmp_path / "policy.parquet"
    table = pq.read_table(folder / "policy.parquet")

    def refused(words, file=path):
        with pytest.raises(ibm.InputError, match=words):
            read_policy(file)

    refused("does not exist")
    refused("not a stored policy", folder / "rules.parquet")
    path.write_bytes((folder / "policy.parquet").read_bytes()[:-100])
    refused("not a stored policy")
    pq.write_table(table.slice(1), path)
    refused("damaged")
    pq.write_table(table.set_column(3, "harvest_rate", [[30.0] * len(table)]), path)
    refused("damaged")
    notes = json.loads(table.schema.metadata[b"ibm.stages"]) | {"format_version": 2}
    pq.write_table(table.replace_schema_metadata({"ibm.stages": json.dumps(notes)}), path)
    refused("upgrade")


def test_out_replaces_only_its_own_files(stored, tmp_path):
    mine = tmp_path / "rules.parquet"
    pd.DataFrame({"limit_mm": [685]}).to_parquet(mine)
    before = mine.read_bytes()
    for out in (tmp_path, mine, mine / "inside", stored[1] / "rules.parquet"):
        with pytest.raises(ibm.InputError, match="`out=`"):
            ibm.optimize("wabash_text", SMALL, out=out)
    assert list(tmp_path.iterdir()) == [mine]
    ibm.matrix("wabash_text", out=tmp_path)
    ibm.matrix("wabash_low_density", out=tmp_path)
    assert pd.read_parquet(tmp_path / "transitions.parquet")["value"][1] < 0.6
    assert mine.read_bytes() == before


def test_a_grid_that_the_stock_outgrows():
    with pytest.warns(ibm.InputWarning, match="juveniles run past the edge"):
        ibm.optimize("wabash_text", SMALL | {"grid.largest": [2e6, 1000, 8000]})


def test_a_policy_that_a_fixed_rate_beats():
    with pytest.warns(ibm.InputWarning, match="a fixed rate gives more roe"):
        ibm.optimize("wabash_text", SMALL | {"grid.points": 2, "grid.rate_step": 1})


def test_the_plots(stored):
    optimum = stored[0]
    _, (one, two) = ibm.plot.panels(1, 2)
    assert ibm.plot.policy_map(optimum, x="young", y="adults", ax=one) is one
    assert one.get_ylim() == (0, optimum.policy["adults"].max())
    ibm.plot.stage_distribution(optimum, "harvest_rate", ax=two)
    assert sum(bar.get_height() for bar in two.patches) == pytest.approx(100)
    with pytest.raises(ibm.InputError, match="one of"):
        ibm.plot.stage_trajectories(optimum, "caviar", ax=two)


@pytest.mark.slow
def test_progress_is_told_of_each_round():
    told = []
    with pytest.warns(ibm.InputWarning):
        ibm.optimize("wabash_text", SMALL, progress=told.append)
    assert len(told) > 5 and [now.done for now in told] == list(range(len(told)))


@pytest.mark.slow
def test_the_command(cli, tmp_path, stored):
    name = "<b>$5 & $6</b>"
    keys = [f"--set={key}={json.dumps(value)}" for key, value in (SMALL | {"name": name}).items()]
    done = cli("optimize", "wabash_text", *keys, "--json", "--report", "page.html")
    found = json.loads(done.stdout)
    assert found == stored[0].summary | {"name": name}
    assert {"unharvested_adults", "adults", "harvest_rate", "roe_kg", "closed_share"} < set(found)
    assert "the grid is coarse" in done.stderr
    assert len(list(tmp_path.glob("results/wabash_text-*/policy.parquet"))) == 1
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<b>$5" not in page
    assert f"{found['roe_kg']:.1f} kg of roe" in page
    assert "the grid is coarse" in page

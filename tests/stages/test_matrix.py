"""The stage matrix against models built another way."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ibm

stages = st.lists(
    st.fixed_dictionaries(
        {
            "years": st.integers(1, 9),
            "survival": st.floats(0.05, 1),
            "young_per_spawner": st.sampled_from([0, 0.5, 4, 300]),
            "spawning_interval": st.integers(1, 4),
        }
    ),
    min_size=2,
    max_size=7,
).filter(lambda stages: stages[-1]["young_per_spawner"])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(stages)
def test_stages_grow_and_mix_like_the_leslie_matrix_of_their_ages(stages):
    found = ibm.matrix({"stages": {f"s{i}": s for i, s in enumerate(stages)}}).summary
    stage_of = [i for i, stage in enumerate(stages) for _ in range(stage["years"])]
    ages = [stages[i] for i in stage_of]
    leslie = np.diag([age["survival"] for age in ages[:-1]], -1)
    leslie[0] = [age["young_per_spawner"] / age["spawning_interval"] for age in ages]
    rate = np.linalg.eigvals(leslie).real.max()
    at_age = np.cumprod([1, *(age["survival"] / rate for age in ages[:-1])])
    assert found["lambda"] == pytest.approx(rate, rel=1e-6)
    mix = np.bincount(stage_of, at_age) / at_age.sum()
    assert found["stable_stages"] == pytest.approx(mix, abs=1e-6)
    assert np.sum(found["elasticities"]) == pytest.approx(1)


def test_sensitivities_are_the_slopes_of_lambda():
    found = ibm.matrix("wabash_text").summary
    for i, j in np.ndindex(3, 3):
        nudged = np.array(found["matrix"])
        nudged[i, j] += 1e-8
        slope = (np.linalg.eigvals(nudged).real.max() - found["lambda"]) / 1e-8
        assert found["sensitivities"][i][j] == pytest.approx(slope, rel=1e-3)


def test_the_appendix_is_another_model():
    found = ibm.matrix("wabash_low_density").summary
    assert found["matrix"][1][1] == pytest.approx(0.9**5 * (1 - 0.1249314))
    assert found["lambda"] == pytest.approx(0.954, abs=0.0005)
    assert found["largest_harvest_rate"] is None


def test_each_variant_is_what_editing_the_file_gives():
    edits = [
        {"stages.adults.spawning_interval": 2},
        {"stages.adults.spawning_interval": 4},
        {"stages.juveniles.years": 5},
        {"stages.juveniles.years": 7},
        {"stages.adults.years": 21},
    ]
    variants = ibm.matrix("wabash_text").summary["variants"]
    assert [variant["value"] for variant in variants] == [2, 4, 6, 8, 27]
    edited = [ibm.matrix("wabash_text", edit).summary["lambda"] for edit in edits]
    assert [variant["lambda"] for variant in variants] == pytest.approx(edited)


def test_the_largest_harvest_holds_the_stock_steady_and_more_shrinks_it():
    largest = ibm.matrix("wabash_text").summary["largest_harvest_rate"]

    def last_growth(rate):
        adults = ibm.matrix("wabash_text", {"harvest.rate": rate}).projection["adults"]
        return adults.iloc[-1] / adults.iloc[-2]

    assert last_growth(largest) == pytest.approx(1, abs=1e-9)
    assert last_growth(1.05 * largest) < 1 - 1e-4


def test_the_unpooled_harvest_leaves_one_daughter_for_each_female():
    found = ibm.matrix("wabash_text").summary
    rate, a = found["largest_harvest_rate_unpooled"], np.array(found["matrix"])
    adult_years = 0.001 * a[2, 1] / (1 - a[1, 1]) / (1 - 0.9 * (1 - rate / 3))
    assert adult_years * 200 * (1 - rate) == pytest.approx(1)


def test_the_first_years_roe():
    keys = {"harvest.rate": 0.1, "run.starting_adults": [300, 900]}
    first = ibm.matrix("wabash_text", keys).projection.query("year == 1")
    assert list(first["roe_kg"]) == pytest.approx([23, 69])


def test_a_booming_stock_does_not_overflow():
    keys = {"stages.adults.young_per_spawner": 1e9, "run.years": 10_000}
    assert np.isfinite(ibm.matrix("wabash_text", keys).projection).all(axis=None)


def test_a_stage_past_spawning():
    keys = {"stages.adults.years": 20, "stages.old.survival": 0.8}
    assert ibm.matrix("wabash_text", keys).summary["reproductive_values"][3] == pytest.approx(0)
    with pytest.raises(ibm.InputError, match=r"stages\.old does not spawn"):
        ibm.matrix("wabash_text", keys | {"stages.old.survival": 0.999})


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    found = json.loads(cli("matrix", "wabash_text", "--json", "--out", "m").stdout)
    assert {"lambda", "matrix", "stable_stages", "reproductive_values", "elasticities"} < set(found)
    stored = pd.read_parquet(tmp_path / "m" / "stages.parquet")
    assert list(stored["stable_share"]) == found["stable_stages"]
    assert "Lambda is 1.0036" in cli("matrix", "wabash_text").stdout

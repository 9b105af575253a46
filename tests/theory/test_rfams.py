"""Against results kept outside the project: rFAMS 0.0.2, and exact values where it departs."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ibm

FOLDER = os.environ.get("IBM_REFERENCE_DATA", "")
pytestmark = [
    pytest.mark.skipif(
        not (FOLDER and Path(FOLDER, "ypr_minimum.csv").exists()),
        reason="IBM_REFERENCE_DATA names no folder of rFAMS results",
    ),
    pytest.mark.filterwarnings("ignore::ibm.InputWarning"),
]


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0, nan_ok=True)


def stock(row):
    return {
        "stock": {"max_age": row["max_age"]},
        "growth": {key: row[key] for key in ("linf_mm", "k", "t0")},
        "weight": {"log10_a": row["lw_log10_a"], "b": row["lw_b"]},
    }


def cohort(row, harvest, settings=None):
    keys = {"mortality.cm": row["cm"], "recruitment": {"model": "constant", "r0": row["n0"]}}
    ours = ibm.equilibrium(stock(row) | keys | {"harvest": harvest}, settings).iloc[0]
    assert 1000 * ours["yield_kg"] == close(row["exact_yield_g"]), row
    assert ours["harvested"] == close(row["exact_n_harvested"]), row
    if row["yield_agrees"]:
        assert 1000 * ours["yield_kg"] == close(row["rfams_yield_g"]), row
    return ours


def records(name):
    rows = pd.read_csv(Path(FOLDER, name)).to_dict("records")
    assert rows
    return rows


def test_minimum_limits():
    for row in records("ypr_minimum.csv"):
        length = row["length_of_interest_mm"]
        harvest = {"cf": row["cf"], "min_length_mm": row["min_length_mm"]}
        ours = cohort(row, harvest, {"output.lengths_of_interest_mm": [length]})
        assert ours["mean_harvest_length_mm"] == close(row["exact_mean_length_mm"]), row
        assert ours[f"number_reaching_{length}_mm"] == close(row["exact_n_reaching_length"]), row


def test_slots():
    for row in records("ypr_slot.csv"):
        lower, upper = row["slot_lower_mm"], row["slot_upper_mm"]
        zones = [
            {"from_mm": row["recruit_length_mm"], "to_mm": lower, "cf": row["cf_under"]},
            {"from_mm": lower, "to_mm": upper, "cf": row["cf_in"]},
            {"from_mm": upper, "cf": row["cf_above"]},
        ]
        cohort(row, {"zones": zones})


def test_dynamic_pool():
    runs = json.loads(Path(FOLDER, "dynamic_pool_inputs.json").read_text(encoding="utf-8"))
    for name, theirs in pd.read_csv(Path(FOLDER, "dynamic_pool.csv")).groupby("run"):
        run = runs[name]
        keys = {
            "mortality.cm": run["cm_by_age"],
            "harvest": {"cf": run["cf_by_age"], "min_length_mm": run["min_length_mm"]},
            "recruitment": {"model": "series", "recruits": run["recruits_age_0"]},
            "run": {"years": run["n_years"], "start": "empty"},
        }
        ours = theirs.merge(ibm.project(stock(run), keys, by_age=True), "left", ["year", "age"])
        np.testing.assert_allclose(ours["abundance"], ours["n_start"], rtol=1e-9)
        np.testing.assert_allclose(ours["harvested"], ours["n_harvested"], rtol=1e-9)
        np.testing.assert_allclose(1000 * ours["yield_kg"], ours["yield_g"], rtol=1e-9)

"""One fishery gives one answer however it is written, and a printed point can be entered."""

import numpy as np
import pandas as pd
import pytest

import ibm

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

SEEDS = range(8)
RESULTS = ["cf", "spr", "spr_no_max_age", "yield_kg", "harvested", "entry_age"]
POINTS = ["cf", "f", "u", "f_over_current", "min_length_mm", "spr", "yield_kg", "half_eggs_age"]


def random_stock(rng):
    """M is by age in two stocks of three. It is steady from age 2, long before any limit."""
    max_age, linf_mm, m = int(rng.integers(10, 16)), rng.uniform(400, 1200), rng.uniform(0.1, 0.3)
    ramp = {"female_age": 4, "female_full_age": 6}
    curve = {"female_l50_mm": 0.6 * linf_mm, "female_l95_mm": 0.7 * linf_mm}
    growth = {"linf_mm": linf_mm, "k": rng.uniform(0.15, 0.22), "linf_cv": rng.choice([0, 0.04])}
    if rng.random() < 0.3:
        growth["male"] = {"linf_mm": 0.9 * linf_mm}
    return {
        "stock": {"max_age": max_age},
        "growth": growth,
        "weight": {"log10_a": -5, "b": 3},
        "mortality": {"m": [2.0, 0.8] + [m] * (max_age - 1) if rng.random() < 2 / 3 else m},
        "maturity": ramp if rng.random() < 0.5 else curve,
        "fecundity": {"a": 0.001, "b": 3},
        "recruitment": {"r0": 1000, "steepness": rng.uniform(0.5, 0.9)},
        "reference_points": {"spr": [0.4], "up_to_cf": 0.6},
    }


def spellings(stock, rng):
    inches = round(stock["growth"]["linf_mm"] * rng.uniform(0.55, 0.65) / 25.4, 1)
    limit_mm, ages = round(inches * 25.4, 6), stock["stock"]["max_age"] + 1
    timing = rng.choice(["year_round", "year_round", "before_spawning", "after_spawning"]).item()
    f, m = rng.uniform(0.1, 0.6), np.ravel(stock["mortality"]["m"])[-1]
    cf = 1 - np.exp(-f)
    u = f / (f + m) * (1 - np.exp(-f - m)) if timing == "year_round" else cf
    shared = {"timing": timing, "legal_released": rng.choice([0, 0.4])}
    limit = shared | {"min_length_mm": limit_mm}
    return {
        "cf": limit | {"cf": cf},
        "f, in inches": shared | {"f": f, "min_length_in": inches},
        "u": limit | {"u": u},
        "a list of u": limit | {"u": [u] * ages},
        "a list that is high where no fish is legal": limit | {"cf": [0.95] + [cf] * (ages - 1)},
        "a zone": shared | {"zones": [{"from_mm": limit_mm, "u": u}]},
        "zones": shared
        | {
            "zones": [
                {"from_mm": limit_mm, "to_mm": 1.2 * limit_mm, "f": f},
                {"from_mm": 1.2 * limit_mm, "to_mm": 5000, "cf": cf},
                {"from_mm": 5000, "cf": 0.95},
            ]
        },
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_one_fishery_however_it_is_written(seed):
    rng = np.random.default_rng(seed)
    stock = random_stock(rng)
    written = spellings(stock, rng)
    given = stock | {"cases": [{"name": name, "harvest": rule} for name, rule in written.items()]}
    results = ibm.equilibrium(given).set_index("name")[RESULTS]
    points = ibm.reference_points(given).set_index(["name", "point"])[POINTS].astype(float)
    for name in written:
        same = results.loc[name].dropna().index  # cf is shown only where it is one number
        assert len(same) >= 5
        assert results.loc[name, same].tolist() == pytest.approx(results.loc["cf", same].tolist())
        found, expected = points.loc[name], points.loc["cf"]
        if name == "zones":  # which have no one minimum length
            found, expected = (
                x.drop("min_length_spr_40").drop(columns="min_length_mm") for x in (found, expected)
            )
        pd.testing.assert_frame_equal(found, expected, rtol=1e-4, obj=name)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_printed_point_gives_the_spr_that_it_claims(seed):
    """Also where M differs among the ages fished, and fish under the limit die of release."""
    rng = np.random.default_rng(100 + seed)
    stock = random_stock(rng)
    rule = spellings(stock, rng)[["u", "cf", "a list of u"][seed % 3]]
    rule["release_mortality"] = rng.choice([0, 0.1])
    if seed % 2:
        stock["mortality"] = {"m": rng.uniform(0.05, 0.5, stock["stock"]["max_age"] + 1).tolist()}
    elif seed % 4:
        stock["mortality"] = {"m": 0.15, "reference_length_mm": 0.7 * stock["growth"]["linf_mm"]}
    points = ibm.reference_points(stock | {"harvest": rule}).dropna(subset="f")
    assert len(points) >= 5
    entered = {
        f"{row['point']} by {rate}": (row, {rate: row[rate], "min_length_mm": row["min_length_mm"]})
        for row in points.to_dict("records")
        for rate in ("cf", "f", "u")
    }
    cases = [{"name": name, "harvest": keys} for name, (_, keys) in entered.items()]
    found = ibm.equilibrium(stock | {"harvest": rule, "cases": cases}).set_index("name")["spr"]
    claimed = {name: row["spr"] for name, (row, _) in entered.items()}
    assert found.to_dict() == pytest.approx(claimed, rel=1e-6)

"""Against FSA 0.10.0 and RFishBC 0.2.7, on the public samples in the folder IBM_FIELD_DATA."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

FOLDER = Path(os.environ.get("IBM_FIELD_DATA", "nowhere"))
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="IBM_FIELD_DATA names no folder")

CURVE, CLOSED = 1e-4, 1e-9
INCHES = {"length_unit": "in"}
SPECIES = ["Bluegill", "Largemouth Bass", "Black Crappie", "Yellow Perch"]


def inch_lake(part):
    return [
        ("InchLake2", f"{s.lower().replace(' ', '_')}.{part}", {"where": {"species": s}, **INCHES})
        for s in SPECIES
    ]


def trout(species):
    return {"where": {"species": species}, **INCHES}


def data(name):
    return FOLDER / f"{name}.csv"


def reference(name, path):
    found = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    for part in path.split("."):
        found = found[part]
    return found


@pytest.mark.parametrize(
    ("name", "path", "options"),
    [
        ("BlueCatfish", "von_bertalanffy", {}),
        ("RockBassLO2", "von_bertalanffy_aged_only", {}),
        ("SMBassWB", "von_bertalanffy_at_capture", {}),
        ("TroutBR", "rainbow.von_bertalanffy", trout("Rainbow")),
    ],
)
def test_growth(fit, name, path, options):
    fsa, ours = reference(name, path), fit(data(name), **options)["growth"]
    unit = fsa["length_unit"]
    mm = 25.4 if unit == "in" else 1
    for theirs, key, scale in [(f"linf_{unit}", "linf_mm", mm), ("k", "k", 1), ("t0", "t0", 1)]:
        assert ours[key] == approx(fsa["estimate"][theirs] * scale, rel=CURVE)
        assert ours[f"{key}_se"] == approx(fsa["se"][theirs] * scale, rel=CURVE)
    assert ours["residual_sd_mm"] == approx(fsa["residual_sd"] * mm, rel=CURVE)
    assert ours["n"] == fsa["n"]


@pytest.mark.slow
def test_brown_trout_have_no_growth_curve_but_a_catch_curve(cli):
    done = cli("fit", data("TroutBR"), "--where", "species=Brown", "--length-unit", "in", "--json")
    found = json.loads(done.stdout)
    assert done.returncode == 0
    assert found["growth"] is None
    assert "does not level off" in found["reasons"]["growth"]
    assert found["mortality"]["catch_curve"]["z"] == approx(0.731979548207822, rel=CLOSED)


@pytest.mark.parametrize(
    ("name", "path", "options"),
    [
        ("BlueCatfish", "mortality", {}),
        ("FHCatfish", "coosa", {"where": {"river": "Coosa"}}),
        ("FHCatfish", "coosa_ages_6_to_18", {"where": {"river": "Coosa"}}),
        ("FHCatfish", "ocmulgee", {"where": {"river": "Ocmulgee"}}),
        ("FHCatfish", "satilla", {"where": {"river": "Satilla"}}),
        ("RockBassLO2", "mortality_from_key_10mm", {}),
        ("SturgeonGB", "mortality_all_years_from_age_4", {}),
        ("SturgeonGB", "mortality_all_years_from_age_9", {}),
        ("SturgeonGB", "mortality_2012_from_age_4", {"where": {"year": 2012}}),
        ("TroutBR", "rainbow.mortality", trout("Rainbow")),
        ("TroutBR", "brown.mortality", trout("Brown")),
    ],
)
def test_mortality(fit, name, path, options):
    fsa = reference(name, path)
    first, *_, last = fsa["ages_used"]
    ours = fit(data(name), from_age=first, to_age=last, **options)["mortality"]
    for mine, theirs in [("catch_curve",) * 2, ("weighted_catch_curve", "catch_curve_weighted")]:
        for key in ("z", "z_se", "a", "intercept"):
            assert ours[mine][key] == approx(fsa[theirs][key], rel=CLOSED)
    names = {"z": "z_bias_corrected", "z_se": "z_se_smith_only_used_ages_passed"}
    for key in ("n", "s", "s_se", "z", "z_se"):
        expected = fsa["chapman_robson"][names.get(key, key)]
        assert ours["chapman_robson"][key] == approx(expected, rel=CLOSED)


@pytest.mark.parametrize("path", ["age_length_key", "age_length_key_25mm"])
def test_age_length_key(fit, path):
    fsa = reference("RockBassLO2", path)
    ours = fit(data("RockBassLO2"), bin_width=fsa["bin_width"])
    expected = dict(zip(fsa["age"], fsa["proportion"], strict=True))
    assert ours["age_distribution"] == approx(expected, rel=CLOSED)
    classes = pd.DataFrame(ours["age_classes"]).T
    assert list(classes["mean_length_mm"]) == approx(fsa["mean_length"], rel=CLOSED)
    # FSA drops a length class with one aged fish from the variance. Here such fish are of age 3.
    lone, n = fsa["n_aged_in_bin"].count(1), sum(fsa["n_in_bin"])
    dropped = lone * ((classes.index == 3) - classes["proportion"]) ** 2 / n**2
    errors = (classes["proportion_se"] ** 2 - dropped) ** 0.5
    assert list(errors) == approx(fsa["proportion_se"], rel=CLOSED)


@pytest.mark.parametrize(
    ("name", "path", "options"),
    [
        *inch_lake("length_weight"),
        ("Pallid", "length_weight_fork", {"length": "fl"}),
        ("Pallid", "length_weight_total", {"length": "TL"}),
    ],
)
def test_weight(fit, name, path, options):
    fsa, ours = reference(name, path), fit(data(name), **options)["weight"]
    for key in ("log10_a", "b", "log10_a_se", "b_se"):
        assert ours[key] == approx(fsa[f"lw_{key}"], rel=CLOSED)
    assert ours["r_squared"] == approx(fsa["r_squared"], rel=CLOSED)
    assert ours["bias_correction"] == approx(fsa["bias_correction_factor"], rel=CLOSED)
    assert ours["n"] == fsa["n"]


@pytest.mark.parametrize(
    ("name", "path", "options"),
    [
        *inch_lake("psd_mm"),
        *inch_lake("psd_inches"),
        ("BlueCatfish", "psd", {}),
        ("Pallid", "psd_fork", {"length": "fl"}),
        ("RockBassLO2", "psd", {}),
        ("SMBassWB", "psd", {}),
        ("TroutBR", "rainbow.psd", trout("Rainbow")),
    ],
)
def test_size_structure(fit, name, path, options):
    fsa = reference(name, path)
    cuts = [round(c * (25.4 if fsa["length_unit"] == "in" else 1), 1) for c in fsa["cuts"].values()]
    ours = fit(data(name), size_classes_mm=cuts, **options)["size_structure"]
    percent = [ours[key] for key in ("psd", "psd_p", "psd_m", "psd_t")]
    assert percent == approx(list(fsa["percent"].values()), rel=CLOSED)
    assert ours["n"] == fsa["n_stock"]


@pytest.mark.parametrize(("name", "path", "options"), inch_lake("relative_weight"))
def test_relative_weight(fit, name, path, options):
    fsa = reference(name, path)
    standard = [fsa["ws_log10_a"], fsa["ws_b"], fsa["ws_min_length_mm"]]
    ours = fit(data(name), standard_weight=standard, **options)["relative_weight"]
    for key in ("mean", "sd", "n"):
        assert ours[key] == approx(fsa[key], rel=CLOSED)


@pytest.mark.parametrize("kind", ["annuli", "increments"])
def test_back_calculation(fit, kind):
    fish = pd.read_csv(data("SMBassWB"))
    if kind == "increments":
        rings = fish.filter(like="anu")
        fish[rings.columns] = rings.diff(axis=1).fillna({"anu1": rings["anu1"]})
    ours, theirs = fit(fish, **{kind: "anu"}), reference("SMBassWB", "back_calculation")
    intercept = theirs["fraser_lee_intercept_mm"]
    assert ours["fraser_lee"]["intercept_mm"] == approx(intercept, rel=CLOSED)
    for mine, method in [("back_calculation", "dahl_lea"), ("fraser_lee", "fraser_lee")]:
        expected = dict(zip(theirs[method]["age"], theirs[method]["mean_length_mm"], strict=True))
        assert ours[mine]["mean_length_mm"] == approx(expected, rel=CLOSED)
        assert list(ours[mine]["n_at_age"].values()) == theirs[method]["n"]


@pytest.mark.slow
def test_fork_and_total_length_together_need_a_choice(cli):
    done = cli("fit", data("Pallid"))
    assert done.returncode == 2
    assert "fl, tl" in done.stderr
    assert "--length" in done.stderr

"""Each kind of misread file, spelled a second way.

These were written from a description of the kinds, before the reader was. A file must give the
estimates of its plain twin, or a message that names the cause.
"""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest


def fish(n=120, linf_mm=620, k=0.25, z=0.35, seed=1):
    """A plain sample of a walleye-like stock."""
    random = np.random.default_rng(seed)
    age = np.minimum(random.geometric(1 - np.exp(-z), n), 14)
    length = np.round(linf_mm * random.lognormal(0, 0.06, n) * (1 - np.exp(-k * (age + 0.4))))
    weight = np.round(9e-6 * length**3 * random.lognormal(0, 0.08, n))
    return pd.DataFrame({"mm": length, "g": weight, "age": age, "draw": random.random(n)})


def rings(sample):
    """Radius at each ring, in proportion to the length that the fish then had."""
    grown = 1 - np.exp(-0.25 * (np.arange(1, 15) + 0.4))
    return [
        np.round(one.mm / 150 * grown[: one.age] / grown[one.age - 1] * 0.97, 3)
        for one in sample.itertuples()
    ]


@pytest.fixture
def fit(tmp_path, command):
    """Run `ibm fit --json` on columns; gives the estimates (None if refused) and the messages."""

    def run(columns, *flags):
        pd.DataFrame(columns).to_csv(tmp_path / "fish.csv", index=False)
        done = command("fit", tmp_path / "fish.csv", "--json", *flags)
        return json.loads(done.stdout) if done.stdout.strip() else None, done.stderr

    return run


def z_of(estimates):
    return estimates["mortality"]["weighted_catch_curve"]["z"]


def test_centimetres_and_kilograms(fit):
    f = fish(linf_mm=950)
    _, said = fit({"TotalLength": f.mm / 10, "Mass": f.g / 1000, "Otolith age": f.age})
    assert "--length-unit cm" in said


def test_long_fish_in_centimetres(fit):
    f = fish(linf_mm=2300, k=0.06, z=0.08)
    _, said = fit({"Fork length": np.round(f.mm / 10) + 40, "Final Age": f.age * 3})
    assert "--length-unit cm" in said


@pytest.mark.slow
def test_a_doubt_outlives_the_fit(fit, command, tmp_path):
    f = fish()
    fit({"Len": np.round(f.mm / 25.4, 1), "AGE": f.age}, "--out", tmp_path / "s.toml")
    later = command("equilibrium", tmp_path / "s.toml")
    assert "unit" in later.stderr + later.stdout


def test_a_row_for_each_ring(fit):
    f = fish(70)
    rows = [
        {"Envelope": f"E-{i:03}", "TL_mm": one.mm, "AgeAtCapture": one.age, "Ring no": ring + 1}
        | {"Ring radius": radius, "Edge": round(one.mm / 150, 3)}
        for i, (one, radii) in enumerate(zip(f.itertuples(), rings(f), strict=True))
        for ring, radius in enumerate(radii)
    ]
    read, _ = fit(rows)
    plain, _ = fit({"TL (mm)": f.mm, "Age": f.age})
    assert read["n"] == 70
    assert z_of(read) == pytest.approx(z_of(plain))


def test_counts_under_an_unusual_heading(fit):
    ages = np.arange(1, 11)
    caught = np.round(900 * np.exp(-0.5 * ages))
    read, said = fit({"Age class": ages, "Individuals": caught})
    plain, _ = fit({"Age": ages, "Count": caught})
    assert read and z_of(read) == pytest.approx(z_of(plain)), said


def test_an_age_length_key(fit):
    f = fish(400)
    key = pd.crosstab(f.mm // 20 * 20, f.age)
    columns = {"Length class (mm)": [f"{low:.0f}-{low + 19:.0f}" for low in key.index]}
    columns |= {str(age): key[age].replace(0, np.nan).to_numpy() for age in key}
    read, said = fit(columns | {"Total": key.sum(axis=1).to_numpy()})
    plain, _ = fit({"TL (mm)": f.mm, "Age": f.age})
    assert read and read["n"] == 400, said
    assert z_of(read) == pytest.approx(z_of(plain))


def test_a_row_of_codes_is_no_header(fit):
    f = fish(40)
    codes = {"Bank": "W", "Tagged": "N", "Measured": "TL", "Lamprey": "n", "Kept": "N"}
    read, _ = fit({"Length (mm)": f.mm, "Age": f.age} | codes)
    assert read["n"] == 40


def test_species_under_any_heading(fit):
    f = fish()
    names = np.where(f.draw < 0.5, "Sander vitreus", "Sander canadensis")
    _, said = fit({"Critter": names, "TL (mm)": f.mm, "Age": f.age})
    assert "pools 2 species" in said


def test_ages_in_days(fit):
    f = fish()
    read, said = fit({"AgeDays": f.age * 365.25, "TL (mm)": f.mm}, "--age", "AgeDays")
    plain, _ = fit({"Age": f.age, "TL (mm)": f.mm})
    assert read["growth"]["k"] == pytest.approx(plain["growth"]["k"], rel=1e-3)
    assert "years" in said


def test_a_bin_width_in_the_wrong_unit(fit):
    f = fish(500)
    columns = {"Total length, in": np.round(f.mm / 25.4, 1), "Age": f.age.where(f.draw < 0.08)}
    _, said = fit(columns | {}, "--length", "Total length, in", "--bin-width", "0.1")
    assert "--bin-width" in said and " mm" not in said.split("--bin-width")[1].split("\n")[0]
    _, said = fit(columns, "--length", "Total length, in", "--bin-width", "10")
    assert "--bin-width" in said


def test_a_code_for_an_unread_age(fit):
    f = fish()
    age = f.age.mask(f.index.isin([4, 30, 77]), 88)
    read, said = fit({"TL (mm)": f.mm, "Age": age})
    plain, _ = fit({"TL (mm)": f.mm, "Age": age.mask(age == 88)})
    assert "88" in said and "rows 6, 32" in said
    assert read["growth"] == plain["growth"]


def test_two_kinds_of_length(fit):
    f = fish()
    how = np.where(f.draw < 0.4, "fork", "total")
    _, said = fit({"Length (mm)": f.mm, "Method": how, "Age": f.age})
    assert "--where" in said and "Method" in said


def test_words_for_not_looked_at(fit):
    f = fish(200)
    sex = pd.Series(np.where(f.index % 2, "F", "M"))
    mature = pd.Series(np.where(f.draw < (f.age - 1) / 5, "yes", "no"))
    skipped = f.index % 5 == 0
    plain = {
        "TL (mm)": f.mm,
        "Age": f.age,
        "Sex": sex.mask(skipped),
        "Mature": mature.mask(skipped),
    }
    words = {"Sex": sex.mask(skipped, "Unable to determine")}
    words["Mature"] = mature.mask(skipped, "did not check")
    read, _ = fit(plain | words)
    twin, _ = fit(plain)
    assert read["sex_ratio"] == twin["sex_ratio"] and read["maturity"] == twin["maturity"]


def test_numbered_sexes_and_roman_stages(fit):
    f = fish(200)
    mature = f.draw < (f.age - 1) / 5
    stage = np.where(mature, np.take(["III", "IV", "V", "VI"], f.index % 4), "I")
    columns = {"TL (mm)": f.mm, "Age": f.age, "Sex": f.index % 2 + 1, "Gonad stage": stage}
    _, said = fit(columns)
    assert "--mature" in said and "--female" in said
    codes = ["--female-codes", "2", "--male-codes", "1", "--mature-codes", "III,IV,V,VI"]
    read, _ = fit(columns, *codes)
    words = {"Sex": np.where(f.index % 2, "F", "M"), "Mature": np.where(mature, "yes", "no")}
    plain, _ = fit({"TL (mm)": f.mm, "Age": f.age} | words)
    assert read["maturity"] == plain["maturity"]


def test_increments_alone_give_the_age(fit):
    f = fish(80)
    steps = pd.DataFrame([pd.Series(np.diff(radii, prepend=0).round(3)) for radii in rings(f)])
    steps.columns = [f"Inc_{ring + 1}" for ring in steps]
    columns = {"TL (mm)": f.mm, "Radius": (f.mm / 150).round(3)} | dict(steps)
    read, _ = fit(columns)
    plain, _ = fit(columns | {"Age": f.age})
    assert read["growth"] == plain["growth"] and read["growth"]


def test_maturity_that_falls_again(fit):
    f = fish(400, z=0.2)
    spawning = (f.age >= 4) & (f.draw < np.where(f.age < 8, 0.9, 0.35))
    _, said = fit({"TL (mm)": f.mm, "Age": f.age, "Sex": "F", "Maturity": spawning.astype(int)})
    assert "mature" in said and "resting" in said


def test_shovelnose_classes_on_other_fish(fit):
    f = fish()
    _, said = fit({"Fork Length (mm)": f.mm, "Age": f.age, "Lake": "Oneida"})
    assert "--size-classes-mm" in said


def test_a_refusal_says_must_be(fit):
    f = fish(30)
    read, said = fit({"TL (mm)": f.mm, "Wt (g)": f.g.astype(object).mask(f.index == 7, "heavy")})
    assert read is None and "must be" in said and "heavy" in said


def test_formulas_that_were_never_calculated(tmp_path, command):
    book = openpyxl.Workbook()
    book.active.append(["Year class", "Year", "Age", "TL (mm)"])
    for row, one in enumerate(fish(60).itertuples(), 2):
        age = f"=B{row}-A{row}" if row > 40 else one.age
        book.active.append([2020 - one.age, 2020, age, one.mm])
    book.save(tmp_path / "fish.xlsx")
    said = command("fit", tmp_path / "fish.xlsx").stderr
    assert "C41" in said and "formula" in said


def test_a_western_code_page_with_odd_marks(tmp_path, command):
    f = fish(60)
    lakes = np.where(f.draw < 0.5, "Mjøsa", "Søndre Åsvatn")
    notes = np.where(f.index == 3, "“……” ••• ±½°", "")
    table = pd.DataFrame({"TL (mm)": f.mm, "Age": f.age, "Innsjø": lakes, "Merknad": notes})
    table.to_csv(tmp_path / "fish.csv", index=False, encoding="cp1252")
    done = command("fit", tmp_path / "fish.csv", "--by", "Innsjø", "--json")
    assert set(json.loads(done.stdout)["groups"]) == {"Mjøsa", "Søndre Åsvatn"}

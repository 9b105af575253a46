"""Units, codes and mixtures: read rightly, doubted by name, or left in peace."""

import numpy as np
import pytest
from pytest import approx

import ibm
from ibm.estimate.doubts import Caution


@pytest.fixture(scope="module")
def fish(stock):
    return stock().eval("cm = mm / 10\nkg = g / 1000\nsome = u < 0.4")


def either(fish, one, other):
    return np.where(fish.some, one, other)


STATED = {
    "a column": lambda f: {"Length": either(f, f.cm, f.mm), "Units": either(f, "cm", "mm")},
    "two columns": lambda f: {"LEN": f.cm, "WT": f.kg, "LEN_UOM": "CM", "WeightUnits": "Kilos"},
    "under any heading": lambda f: {"Length": f.cm, "Einheit": "cm"},
    "the cells": lambda f: {"TL": either(f, f.cm.astype(str) + " cm", f.mm.astype(str) + "mm")},
    "an inch mark": lambda f: {'Length (")': f.mm / 25.4},
    "not the mesh's": lambda f: {"Length": f.mm, "Mesh unit": "in", "Depth": f.u, "Units": "cm"},
    "not a state": lambda f: {"Length": f.mm, "State": "IN"},
}


@pytest.mark.parametrize("name", STATED)
def test_a_stated_unit(read, fish, name):
    found = read(STATED[name](fish))
    assert found.fish.length_mm == approx(fish.mm)
    assert found.said == ""


def test_which_statement_of_the_unit_wins(read, fish):
    table = {"TL (mm)": fish.cm, "Unit": "cm"}
    assert read(table).fish.length_mm == approx(fish.mm)
    assert "says mm, but the column of units says cm" in read(table).said
    assert read(table, length_unit="in").fish.length_mm == approx(fish.cm * 25.4)


@pytest.mark.parametrize(
    ("heading", "a_year"), [("Age (mo)", 12), ("AgeMonths", 12), ("age_d", 365.25), ("Age", 1)]
)
def test_ages_in_other_units(read, fish, heading, a_year):
    found = read({"TL": fish.mm, heading: fish.age * a_year, "Aged": "Y"})
    assert list(found.fish.age) == list(fish.age)


DOUBTED = {
    "--length-unit in and --weight-unit lb": lambda f: {"TL": f.mm / 25.4, "Wt": f.g / 453.6},
    "--length-unit cm and --weight-unit g": lambda f: {"TL": f.cm, "Wt": f.g},
    "--length-unit cm and --weight-unit kg": lambda f: {"TL": f.cm.round(), "Wt": f.kg.round(2)},
    "--length-unit m;": lambda f: {"TL": f.mm / 1000},
    "--length-unit cm or": lambda f: {"TL (mm)": f.cm, "Age": f.age},
    "Fit with --length-unit mm": lambda f: {"TL (cm)": f.mm},
    "--age-unit months": lambda f: {"TL": f.mm, "Age": f.age * 12},
    "lengths far too short": lambda f: {"TL": either(f, f.cm, f.mm), "Age": f.age},
    "far too short beside": lambda f: {"TL": either(f, f.cm.round(), f.mm)},
    "mix two units": lambda f: {"TL (cm)": either(f, f.cm / 2.54, f.cm), "Age": f.age},
    "weights far from": lambda f: {"TL": f.mm, "Wt": either(f, f.kg, f.g)},
    "pools unlike fish": lambda f: {
        "TL": either(f, f.mm // 1.5, f.mm),
        "Age": f.age,
        "Kind": either(f, 334, 316),
    },
}


@pytest.mark.parametrize("words", DOUBTED)
def test_a_doubt_about_units_is_a_caution(read, fish, words):
    found = read(DOUBTED[words](fish))
    assert words in found.said
    assert all(isinstance(doubt, Caution) for doubt in found.sample.reading.doubts)


def test_small_fish_in_millimetres_are_left_in_peace(read, stock):
    darter, sculpin = stock(linf_mm=90, k=0.6, oldest=4), stock(linf_mm=110, k=0.4, oldest=7)
    bluegill, rockfish = stock(linf_mm=210, k=0.3, oldest=11), stock(150, 420, 0.08, 0.06, 80)
    assert read({"TL": darter.mm, "Wt": darter.g, "Age": darter.age}).said == ""
    assert read({"TL (mm)": sculpin.mm, "Age": sculpin.age}).said == ""
    assert read({"TL": sculpin.mm, "Wt (g)": sculpin.g}).said == ""
    assert read({"TL": sculpin.mm, "Age": sculpin.age}, length_unit="mm").said == ""
    assert read({"TL": bluegill.mm, "Age": bluegill.age}).said == ""
    assert read({"TL": rockfish.mm, "Age": rockfish.age}).said == ""


@pytest.mark.parametrize("code", [999, 99, 50, 0, -9, "unreadable", "Not aged", "NR"])
def test_codes_for_not_aged(read, fish, code):
    unread = fish.v < 0.1
    found = read({"TL": fish.mm, "Age": fish.age.astype(object).mask(unread, code)})
    assert found.fish.age == approx(fish.age.mask(unread), nan_ok=True)
    assert isinstance(code, str) or f"rows {unread.idxmax() + 2}, " in found.said


def test_the_oldest_real_age_can_be_given(read, fish):
    table = {"TL": fish.mm, "Age": fish.age.mask(fish.id == 1, 40)}
    assert "--oldest-age 40" in read(table).said
    assert read(table, oldest_age=40).fish.age[0] == 40
    assert np.nanmax(read(table, oldest_age=9).fish.age) == 9


def test_true_young_of_the_year_are_kept(read, fish):
    found = read({"TL": fish.mm, "Age": fish.age - 1})
    assert (found.fish.age == 0).sum() == (fish.age == 1).sum()


def test_an_x_among_ages_is_not_ten(read, fish):
    with pytest.raises(ibm.InputError, match='is "X"'):
        read({"TL": fish.mm, "Age": fish.age.astype(object).mask(fish.id == 5, "X")})


def test_nines_for_not_measured(read, fish):
    found = read({"TL": fish.mm.mask(fish.id <= 3, 999), "Wt": fish.g.mask(fish.id == 9, 99999)})
    assert np.isnan(found.fish.length_mm).sum() == 3
    assert np.isnan(found.fish.weight_g).sum() == 1


@pytest.mark.parametrize("spelling", ["8+", ">7", "≥8", "8 and older"])
def test_a_plus_group(read, fish, spelling):
    found = read({"TL": fish.mm, "Age": fish.age.astype(object).mask(fish.age >= 8, spelling)})
    assert found.sample.plus_age == 8
    assert found.fish.exact_age == approx(fish.age.mask(fish.age >= 8), nan_ok=True)


def test_a_plus_on_every_age_is_no_plus_group(read, fish):
    found = read({"TL": fish.mm, "Age": fish.age.astype(str) + "+"})
    assert (found.sample.plus_age, list(found.fish.age)) == (None, list(fish.age))


@pytest.mark.parametrize(
    "words", ["Not examined", "N/O", "No Data", "NOT_RECORDED", "Did not attempt", "undetermined"]
)
def test_words_for_not_looked_at(read, fish, words):
    sex = either(fish, words, np.where(fish.id % 2, "F", "M"))
    mature = either(fish, words, np.where(fish.age > 3, "mature", "not mature"))
    found = read({"TL": fish.mm, "Sex": sex, "Mature": mature})
    assert found.fish.female == approx(either(fish, np.nan, fish.id % 2), nan_ok=True)
    assert found.fish.mature == approx(either(fish, np.nan, fish.age > 3), nan_ok=True)
    assert found.said == ""


def test_given_codes_come_before_the_usual_ones(read, fish):
    table = {"TL": fish.mm, "Sex": either(fish, "M", "H")}  # mujer and hombre
    assert list(read(table, female_codes=["m"], male_codes=["h"]).fish.female) == list(fish.some)


def test_stages(read):
    table = {"TL": [200, 300, 400, 500, 600], "Stage": [1, 2, 3, 4.0, 9]}
    assert np.isnan(read(table).fish.mature).all()
    assert "--mature-codes and --immature-codes" in read(table).said
    assert list(read(table, mature_codes=["3", 4]).fish.mature) == [0, 0, 1, 1, 0]
    assert "taken as immature: 1.0, 2.0, 9.0" in read(table, mature_codes=[3, 4]).said
    both = read(table, mature_codes=[3, 4], immature_codes=[1, 2])
    assert both.fish.mature == approx([0, 0, 1, 1, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"female_codes": ["F"]}, "holds none of `female_codes=`. It holds 1, 2"),
        ({"female_codes": [1], "male_codes": [1, 2]}, "share a value"),
        ({"mature_codes": [3]}, "Name it with `mature=`"),
        ({"age_unit": "moons"}, "must be one of years, months"),
        ({"plus_group": 2.5}, "must be a whole number"),
        ({"across": "ages"}, "no columns of counts"),
    ],
)
def test_choices_that_cannot_be_right(read, choices, message):
    with pytest.raises(ibm.InputError, match=message):
        read({"TL": [200, 300], "Sex": [1, 2]}, **choices)


@pytest.mark.parametrize(
    ("heading", "one", "other", "words"),
    [
        ("Kind", "Walleye", "Sauger", "pools 2 species"),
        ("Fish", "Largemouth Bass", "Bass, smallmouth", "pools 2 species"),
        ("Code", "LMB", "SMB", "pools 2 species"),
        ("Who", "Salmo trutta", "Oncorhynchus mykiss", "pools 2 species"),
        ("TaxonID", 17, 23, "pools 2 species"),
        ("LenType", "F", "T", "measured in different ways"),
        ("How", "Fork length", "Standard length", "measured in different ways"),
        ("Length code", 1, 2, "measured in different ways"),
        ("Where", "Trout Lake", "Pike River", ""),
        ("Lake", "Trout", "Pike", ""),
        ("Port", "Marblehead", "Portsmouth", ""),
        ("Crew", "SMB", "JKL", ""),
        ("Site type", "Slough", "North Fork", ""),
        ("State", "FL", "GA", ""),
        ("Kept", "T", "F", ""),
    ],
)
def test_mixtures(read, fish, heading, one, other, words):
    table = {"Length": fish.mm, "Age": fish.age, heading: either(fish, one, other)}
    said = read(table).said
    assert (words in said and "--where" in said) if words else said == ""
    assert read(table, where={heading: one}).said == ""


def test_specimens_are_not_species(read, fish):
    assert read({"Spec": fish.id, "TL": fish.mm}).said == ""


def test_the_kind_of_length_that_is_chosen_is_known(read, fish):
    table = {"Length": fish.mm, "Type": either(fish, "TL", "FL")}
    assert read(table, where={"type": "TL"}).sample.length_kind == "total"

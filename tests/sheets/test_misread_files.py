"""Twenty kinds of file that are easily misread. All are simulated."""

import json
from functools import reduce
from pathlib import Path

import pytest

FILES = Path(__file__).with_name("misread")

READ_RIGHTLY = {
    "row_per_ring.csv": {"n": 60, "mortality.weighted_catch_curve.z": 0.3209},
    "catch_at_age_number.csv": {"mortality.weighted_catch_curve.z": 0.5393},
    "age_length_key.csv": {"n": 400, "size_structure.psd": 59.2486},
    "yes_no_columns.csv": {"n": 40},
    "not_observed.csv": {"sex_ratio.n": 82, "maturity.female.age.at_50": 4.571},
    "rings_no_age.csv": {"growth.linf_mm": 829.9145},
    "plain.xlsx": {"growth.n": 750},
}
NAMED = {
    "cm_and_kg.csv": "--length-unit cm and --weight-unit kg",
    "big_fish_cm.csv": "--length-unit cm",
    "two_species.csv": "pools 2 species (SAR, WAE). Choose one with --where Spec=SAR",
    "age_months.csv": "is in months: converted to years",
    "aged_by_class_cm.csv": "--bin-width over 1 cm",
    "aged_by_class_cm.csv --bin-width 50": "--bin-width of 50 cm leaves only 2 length classes",
    "age_99.csv": "99, far beyond all others, in rows 33, 79, 82, 100",
    "fork_and_total.csv": '--where "Length Type=TL"',
    "gonad_stages.csv": "--mature-codes",
    "resting_as_immature.csv": "Were resting adults scored as immature?",
    "trout.csv": "--size-classes-mm",
    "word_in_length.csv": 'is "escaped", but it must be a number',
    "formula.xlsx": "no value is stored for the formula in B2, B3, B8",
}


@pytest.mark.parametrize("name", READ_RIGHTLY)
def test_it_is_read_rightly(command, name):
    estimates = json.loads(command("fit", FILES / name, "--json").stdout)
    for path, value in READ_RIGHTLY[name].items():
        assert reduce(dict.get, path.split("."), estimates) == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("line", NAMED)
def test_the_cause_is_named(command, line):
    name, *flags = line.split()
    done = command("fit", FILES / name, *flags)
    assert " ".join((done.stdout + done.stderr).split()).count(NAMED[line]) == 1


@pytest.mark.slow
def test_a_doubt_is_repeated_by_later_commands(command, tmp_path):
    command("fit", FILES / "doubtful_unit.csv", "--out", tmp_path / "s.toml")
    assert "The unit of length is in doubt" in command("equilibrium", tmp_path / "s.toml").stderr


def test_a_cell_of_dashes_does_not_change_the_code_page(read):
    fish = read((FILES / "cp1252.csv").read_bytes(), by="Rivière").fish
    assert set(fish.group) == {"Bécancour", "Saint-Maurice"}


def test_the_shape_and_the_unused_numbers_are_printed(command):
    assert "read as an age-length key" in command("fit", FILES / "age_length_key.csv").stdout
    printed = command("fit", FILES / "row_per_ring.csv", "--fish-id", "none").stdout
    assert "read as a row a fish" in printed
    assert "Not used: FishID, Annulus, Distance." in " ".join(printed.split())

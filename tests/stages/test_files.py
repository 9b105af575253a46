"""Reading stage files."""

import re

import pytest

import ibm
from ibm.messages import Option, Origin, UsersText
from ibm.scenario.faults import FaultKind
from ibm.scenario.files import BUNDLED
from ibm.scenario.layers import SETTINGS

TEXT = (BUNDLED / "wabash_text.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_by_notepad(tmp_path, encoding):
    path = tmp_path / "river.toml"
    path.write_text(TEXT.replace("Wabash River", "Rivière"), encoding=encoding, newline="\r\n")
    found = ibm.matrix(path).summary
    assert found["name"].startswith("Rivière")
    assert found["matrix"] == ibm.matrix("wabash_text").summary["matrix"]


def test_years_replace_an_inherited_growth_probability():
    keys = {"stages.juveniles.years": 6, "stages.juveniles.stay_survival_power": False}
    undone = ibm.matrix("wabash_low_density", keys).summary
    assert undone["matrix"] == ibm.matrix("wabash_text").summary["matrix"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stages.adults.survival": 90}, "For 90%, write 0.9."),
        ({"stages.adults.survival": float("nan")}, "stages.adults.survival is nan"),
        ({"stages.adults.survival": 1}, "would never die"),
        ({"stages.young.survival": 0}, "no fish reaches the next stage"),
        ({"stages.adults.survivl": 0.8}, "Did you mean stages.adults.survival?"),
        ({"stages.adult.years": 21}, "the stages are young, juveniles, adults, adult."),
        ({"stages.adult.years": False}, "stages.adult.survival is missing"),
        ({"stages.adults.young_c": False}, "Did you mean stages.adults.young_cv?"),
        ({"stages.juveniles.years": False}, "stages.juveniles.years is missing"),
        ({"stages.young.years": 1, "stages.young.growth_probability": 1}, "are both given"),
        ({"stages.adults.young_per_spawner": 0}, "no stage that spawns"),
        ({"stages.adults.survival_sd": 0.3}, "allows at most about 0.121"),
        ({"stages": [{"survival": 0.9}]}, "such as [stages.adults]"),
        ({"stages.young": False, "stages.juveniles": False}, "it must have 2 to 200 stages"),
        ({"stages.young.survival": 1e-300}, "next to none of the young"),
        ({"grid.largest": [10, 10]}, "it needs three"),
        ({"harvest.cf": 0.1}, "harvest.cf is not a known key"),
    ],
)
def test_faults(keys, words):
    with pytest.raises(ibm.InputError, match=re.escape(words)):
        ibm.matrix("wabash_text", keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"recruitment": False}, "recruitment is missing"),
        ({"harvest": False}, "harvest.roe_per_female_kg is missing"),
        ({"stages.juveniles": False}, "`ibm optimize` needs three"),
        ({"stages.young.years": 2}, "stages.young.years must be 1"),
        ({"stages.juveniles.young_per_spawner": 5}, "only the last stage spawns"),
        ({"stages.adults.young_per_spawner": 5}, "even with no harvest"),
        ({"grid.points": 2000}, "grid.points makes 8,000,000,000 states"),
    ],
)
def test_what_cannot_be_optimized(keys, words):
    with pytest.raises(ibm.InputError, match=re.escape(words)):
        ibm.optimize("wabash_text", keys)


def test_every_fault_is_named_with_its_place(tmp_path):
    path = tmp_path / "river.toml"
    path.write_text('extends = "wabash_text"\n[harvest]\nrate = 2.7\n', encoding="utf-8")
    with pytest.raises(ibm.InputError) as refusal:
        ibm.matrix(path, {"run.years": 0})
    assert refusal.value.keys == ["harvest.rate", "run.years"]
    origins = [fault.pieces[0] for fault in refusal.value.faults]
    assert origins == [Origin(str(path)), Origin(SETTINGS)]


def test_a_missing_survival_lists_the_stages_as_the_user_named_them():
    with pytest.raises(ibm.InputError) as refusal:
        ibm.matrix("wabash_text", {"stages.Old.years": 3})
    (fault,) = refusal.value.faults
    assert fault.kind is FaultKind.MISSING
    assert UsersText("Old") in fault.pieces


def test_a_file_in_the_way_of_the_output_names_the_option(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(ibm.InputError) as refusal:
        ibm.matrix("wabash_text", out=tmp_path / "taken")
    (fault,) = refusal.value.faults
    assert Option("out") in fault.pieces
    assert UsersText(str(tmp_path / "taken")) in fault.pieces


def test_a_newer_format_is_refused():
    with pytest.raises(ibm.InputError, match="upgrade"):
        ibm.matrix({"format_version": 2, "extends": "wabash_text"})


def test_the_wrong_kind_of_file_names_the_right_command():
    for command in (ibm.matrix, ibm.optimize):
        with pytest.raises(ibm.InputError, match="`ibm run`"):
            command("wabash_roe")
    with pytest.raises(ibm.InputError, match="`ibm matrix` or `ibm optimize`"):
        ibm.run("wabash_high_density")

"""`ibm fit`: what it prints, and the files that it writes."""

import json
import re
import tomllib
import warnings

import openpyxl
import pytest
from pytest import approx

import ibm

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


@pytest.mark.slow
def test_json_warnings_and_status(cli, draw, tmp_path):
    draw(200, rings=True).drop(columns="weight").to_csv(tmp_path / "fish.csv", index=False)
    done = cli("fit", "fish.csv", "--json", "--where", "sex=f", "--out", "river.toml")
    found = json.loads(done.stdout)
    assert done.returncode == 0
    assert found["weight"] is None
    assert "corrected" not in found
    assert "--weight" in found["reasons"]["weight"]
    assert list(found["back_calculation"]["mean_length_mm"])[:2] == ["1", "2"]
    assert sum(found["age_distribution"].values()) == approx(1)
    scenario = tomllib.loads((tmp_path / "river.toml").read_text(encoding="utf-8"))
    assert scenario["growth"]["k"] == approx(found["growth"]["k"], rel=1e-6)
    assert scenario["stock"] == {"female_fraction": 0.5}  # a choice of rows is no sex ratio
    assert "assumes mortality.cm = " in done.stderr
    for text in (done.stderr, " ".join(scenario["cautions"])):
        assert re.search("not corrected for fishing.*--limit-mm.*--unfished", text)


def test_no_estimate_is_an_error_after_the_columns_are_printed(command, tmp_path, capsys):
    (tmp_path / "fish.csv").write_text("Fork Length,Crew\n120,a\n", encoding="utf-8")
    with pytest.raises(ibm.InputError, match="No fish is of stock length"):
        command("fish.csv")
    assert "Fork Length as length in mm (assumed)" in capsys.readouterr().out


@pytest.mark.slow
def test_a_slot_in_inches_and_every_output(command, survivors, tmp_path):
    survivors(300, legal=(609.6, 711.2)).drop(columns="sex").to_csv("fish.csv", index=False)
    flags = ["fish.csv", "--limit-in", "24,28", "--set", "mortality.m=0.1"]
    fit = json.loads(command(*flags, "--json", "--units", "us"))["corrected"]
    assert (fit["limit_mm"], fit["max_length_mm"], fit["m"]) == approx((609.6, 711.2, 0.1))

    text = command(
        *flags, "--details", "--units", "us", "--xlsx", "fit.xlsx", "--figures", "pictures"
    )
    assert f"With a harvest slot of 24 in to 28 in, SPR is {fit['spr']:.0%}" in text
    assert re.search(rf"L-infinity \(in\) +{fit['linf_mm'] / 25.4:.2f} ", text)
    assert not re.search(r"\d mm\b|\(mm\)|`", text)
    assert "run high in a fished stock" in " ".join(text.split())
    assert openpyxl.load_workbook(tmp_path / "fit.xlsx").sheetnames
    assert {path.suffix for path in (tmp_path / "pictures").iterdir()} == {".png", ".svg"}


def test_all_six_of_famss_estimators_are_printed(command, draw):
    draw(200).to_csv("fish.csv", index=False)
    printed = command("fish.csv", "--temperature-c", 12, "--unfished", "--details")
    section = printed.split("Natural mortality")[1]
    marked = re.findall(r"^  (\w+).* \d{4} \*", section, re.MULTILINE)
    assert sorted(marked) == ["Chen", "Hoenig", "Jensen", "Pauly", "Peterson", "Quinn"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--set", "mortality.cm=0.1"], "Give --out or a limit"),
        (["--out", "fish.csv"], "ends in .toml"),
        (["--report", "fish.csv"], "ends in .html"),
    ],
)
def test_flags_that_would_do_nothing_or_harm_are_refused(command, flags, words):
    with pytest.raises(ibm.InputError, match=words):
        command("fish.csv", *flags)


def test_bad_options_are_named_together(draw):
    with pytest.raises(ibm.InputError) as error:
        ibm.fit(draw(9), bin_width=0, size_classes_mm=[380, 250], t0=float("nan"))
    assert set(error.value.keys) == {"bin_width", "size_classes_mm", "t0"}


def test_groups_are_printed_side_by_side(draw):
    result = ibm.fit(draw(200), by="sex")
    curves = [result.estimates["groups"][sex]["growth"] for sex in "FM"]
    cells = [re.escape(f"{curve['k']:.4f} ({curve['k_se']:.4f})") for curve in curves]
    assert re.search(rf"\nF .* {cells[0]} .*\nM .* {cells[1]} ", repr(result))
    t0 = [re.escape(f"{curve['t0']:.4f} ({curve['t0_se']:.4f})") for curve in curves]
    assert re.search(rf"t0 \(years\) +\S+ \S+ +{t0[0]} +{t0[1]}\n", result.details)
    row = result.table.query("group == 'F' and estimate == 'growth.k'").iloc[0]
    assert list(row[["value", "se", "n"]]) == [curves[0][name] for name in ("k", "k_se", "n")]


def test_the_details_follow_the_same_first_screen(command, draw):
    draw(200).to_csv("fish.csv", index=False)
    first_screen, more, end = command("fish.csv").rpartition("More: --details")
    assert more and not end.strip()
    in_full = command("fish.csv", "--details")
    assert in_full.startswith(first_screen)
    assert "Heincke" in in_full and "Heincke" not in first_screen
    assert more not in in_full


def test_a_doubt_is_a_warning_only_where_no_screen_has_it(command, survivors):
    survivors(200).drop(columns="sex").to_csv("fish.csv", index=False)
    flags = ["fish.csv", "--limit-mm", 660, "--set", "mortality.m=0.1", "--out", "river.toml"]

    def printed_and_warned(*more):
        with warnings.catch_warnings(record=True, action="always") as caught:
            printed = command(*flags, *more)
        return " ".join(printed.split()), " ".join(str(warning.message) for warning in caught)

    printed, warned = printed_and_warned()
    assert "shovelnose" in printed and "maturity at" in printed
    assert not warned
    _, warned = printed_and_warned("--json")
    assert "shovelnose" in warned and "maturity.female_length_mm" in warned
    assert "female_interval" not in warned  # which cannot move SPR or yield

"""The page and the workbook of a fit."""

import re
import warnings
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ibm
from ibm.cli.flags import FLAGS
from ibm.report.fit.page import write_fit_page
from ibm.report.fit.workbook import write_fit_workbook

SAMPLE = Path(__file__).parents[3] / "scenarios" / "samples" / "simulated_sturgeon.csv"


def fit(**options):
    with warnings.catch_warnings(action="ignore", category=ibm.InputWarning):
        return ibm.fit(SAMPLE, **options)


@pytest.fixture(scope="module")
def corrected():
    return fit(limit_mm=685, settings={"mortality.cm": 0.1})


@pytest.fixture(scope="module")
def by_sex():
    return fit(by="sex")


def test_the_corrected_fit_leads_beside_the_plain_one_and_the_cross_check(read, corrected):
    page, found = read(write_fit_page, corrected, None, units="us"), corrected.corrected
    assert f"SPR is {found.spr:.0%}" in page.first_screen
    _, own, check, _ = page.row("L-infinity (in)")
    assert float(own.split()[0]) == pytest.approx(found.linf_mm / 25.4, abs=0.01)
    assert float(check.split()[0]) == pytest.approx(found.cross_check.linf_mm / 25.4, abs=0.01)
    lines = {line.get_label().split(",")[0]: line for line in page.lead.figure.axes[0].lines[::-1]}
    ages, inches = lines["Corrected"].get_data()
    assert inches == pytest.approx(found.length_at(ages) / 25.4)
    assert lines["Length limit"].get_ydata()[0] == pytest.approx(685 / 25.4)
    assert not re.findall(r"\b(?:mm|kg|g)\b", page.labels())


def test_the_estimators_of_natural_mortality_are_listed_and_drawn(read, corrected):
    page = read(write_fit_page, corrected, None)
    rates = corrected.whole.estimates.natural_mortality.estimators
    assert page.row("Hoenig")[2] == f"{rates['hoenig']:.3f}"
    dots = page.figures["natural_mortality"].figure.axes[0].collections[0].get_offsets()
    assert sorted(dots[:, 0]) == sorted(rates.values())


def test_every_warning_is_on_the_page_once_as_the_terminal_words_it(read, by_sex):
    page = read(write_fit_page, by_sex, None, wording=FLAGS)
    assert "--limit-mm" in page.first_screen
    for note in by_sex.notes:
        assert page.text.count(FLAGS.say(note)) == 1
    titles = [ax.get_title("left") for ax in page.figures["growth_by_group"].figure.axes]
    assert titles == ["All", "Sex: F", "Sex: M"]


def test_the_workbook(by_sex, tmp_path):
    write_fit_workbook(by_sex, tmp_path / "fit.xlsx", units="us")
    book = openpyxl.load_workbook(tmp_path / "fit.xlsx")
    assert book.sheetnames == ["Answer", "Estimates", "In full", "Inputs"]
    values = {(row[0], row[2]): row[3] for row in book["Estimates"].values}
    females = by_sex.groups["F"].estimates
    assert values["F", "L-infinity (in)"] == pytest.approx(females.growth.linf_mm / 25.4)
    dying = values["F", "Heincke: annual share dying"]
    assert dying == pytest.approx(females.mortality.heincke.a)


def test_the_sample_is_never_written_over(tmp_path):
    pd.DataFrame({"length": [300, 410, 500]}).to_excel(path := tmp_path / "fish.xlsx", index=False)
    before = path.read_bytes()
    with warnings.catch_warnings(action="ignore"), pytest.raises(ibm.InputError, match="itself"):
        write_fit_workbook(ibm.fit(path), path)
    assert path.read_bytes() == before

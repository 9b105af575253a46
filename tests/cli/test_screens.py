"""What the commands print."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import ibm
from ibm.display.names import NamedCases
from ibm.display.text import document_text
from ibm.report import screens
from ibm.report.validation import validation_screen
from ibm.theory import omissions
from tests.cli.whole_screens import COMMANDS, FOLDER, printed, screen_of

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

TINY_STOCK = ("--set", "recruitment.r0=200", "--set", "run.years=6")
TINY_RUN = (*TINY_STOCK, "--replicates", 2, "--workers", 1, "--out", "run")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def entries(line):
    return re.split(r" {2,}", line.strip())


def table_under(title, screen):
    """The lines from a title to the next blank one."""
    return screen.partition(title)[2].partition("\n\n")[0].splitlines()[1:]


def flowing(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_a_whole_screen(name):
    """If the change is meant, run: python -m tests.cli.whole_screens"""
    assert screen_of(name) == (FOLDER / f"{name}.txt").read_text(encoding="utf-8")


def test_a_case_has_one_name_on_the_screen_the_page_and_the_workbook(monkeypatch):
    monkeypatch.setattr("ibm.display.document.Picture.png", b"")
    sweeps = ["--set", "sweep.harvest.min_length_mm=[609.6, 711.2]"]
    sweeps += ["--set", "sweep.harvest.cf=[0.1, 0.3]"]
    flags = ["--inches", "--details", "--xlsx", "a.xlsx"]
    screen = printed("run", "umr_685mm", *TINY_RUN, *sweeps, *flags)
    names = [flowing(name) for name in pd.read_excel("a.xlsx", "Cases")["Case"]]
    assert names == ["24 in, cf 10%", "24 in, cf 30%", "28 in, cf 10%", "28 in, cf 30%"]
    first_entries = [entries(line)[0] for line in screen.splitlines()]
    page = flowing((ibm.open_results("run").folder / "report.html").read_text(encoding="utf-8"))
    for name in names:
        assert name in first_entries
        assert re.search(rf'<th scope="row"[^>]*>\s*{name}\s*</th>', page)


def test_a_newly_declared_omission_is_noted_under_a_run(monkeypatch):
    drift = replace(
        omissions.EVOLUTION, what="drift", instead="it stays put", is_in=lambda *_: True
    )
    monkeypatch.setattr(omissions, "DECLARED", (*omissions.DECLARED, drift))
    screen = printed("run", "umr_685mm", *TINY_RUN, "--no-report", "--details")
    assert "leaves out drift: it stays put." in flowing(screen)


def test_swept_values_share_their_decimals_and_a_missing_figure_is_a_dash():
    swept = ("equilibrium", "umr_685mm", "--set", "sweep.harvest.cf=[0, 0.125]")
    _, *by_sex = table_under("By sex:", printed(*swept, "--by", "sex"))
    assert [entries(line)[0] for line in by_sex[:4]] == ["0.000", "0.000", "0.125", "0.125"]
    *header, unfished, _ = table_under("Case by case:", printed(*swept, "--details"))
    assert header[-1].endswith("(mm)")  # the mean length of the fish kept
    assert (entries(unfished)[0], entries(unfished)[-1]) == ("cf 0%", "–")


def test_a_long_table_is_cut_short_and_says_how_to_get_the_rest(monkeypatch):
    monkeypatch.setattr(screens, "MOST_ROWS_SHOWN", 3)
    screen = printed("project", "umr_685mm", "--set", "run.years=10", "--details")
    lines = table_under("Year by year", screen)
    assert [entries(line)[0] for line in lines[:4]] == ["Year", "1", "2", "3"]
    assert lines[4].strip() == "... and 7 more rows: --csv FILE writes them all."


@pytest.mark.slow
def test_reference_points_say_when_a_rule_overfishes():
    heavy = ("--set", "harvest.cf=0.8", "--set", "harvest.min_length_mm=400")
    for settings, is_overfished in (((), False), (heavy, True)):
        screen = printed("equilibrium", "umr_685mm", "--reference-points", *settings)
        current = flowing(screen.partition("\ncurrent")[2].partition("\nup_to_cf")[0])
        assert current.endswith("Growth and recruitment overfishing.") == is_overfished


@pytest.mark.slow
def test_a_stocks_reference_points_are_all_shown_when_they_are_asked_for():
    lines = table_under(
        "Reference points:", printed("equilibrium", "umr_685mm", "--reference-points")
    )
    assert set(ibm.reference_points("umr_685mm")["point"]) <= {entries(line)[0] for line in lines}


def test_validate_shows_a_disagreement_before_a_row_that_has_too_few_fish():
    comparisons = pd.DataFrame(
        {
            "case": 0,
            "label": "River",
            "measure": "abundance",
            "year": pd.array([1, 2, 3], "Int64"),
            "simulated": [101.0, 12000.0, 900.0],
            "theory": 100.0,
            "se": 1.0,
            "tolerance": [5.0, 10000.0, 400.0],
            "verdict": ["agrees", "disagrees", "too few fish"],
        }
    )
    comparisons.attrs = {"replicates": 30, "seed": 1, "notes": []}
    screen = validation_screen(comparisons, NamedCases(ibm.load("umr_685mm")))
    *_, row, _, conclusion = document_text(screen).splitlines()
    assert entries(row) == ["abundance", "2", "12,000", "100", "1", "10,000", "disagrees"]
    assert "DISAGREE in 1 of 2 comparisons. Another 1 " in conclusion


@pytest.mark.parametrize(
    ("flag", "value"), [("--report", "river.toml"), ("--xlsx", "fish.csv"), ("--csv", "fish.xlsx")]
)
def test_a_wrong_ending_is_refused_before_the_scenario_is_read(cli, flag, value):
    done = cli("equilibrium", "no_such_scenario", flag, value)
    assert done.returncode == 2
    assert done.stderr.startswith(f"{flag} is ") and value in done.stderr

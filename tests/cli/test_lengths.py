"""How much a command prints, and what a comparison's first page holds."""

import re

import pytest

import ibm
from ibm.report.brief.brief import brief_of
from ibm.report.page import page_of
from tests.report.conftest import Seen

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

SMALL = ("--set", "run.years=30", "--replicates", 3, "--workers", 1, "--no-report")
BUSY = {
    "name": "A very long name of a river " * 4,
    "cautions": [f"Doubt {number}: " + "some words of warning " * 12 for number in range(9)],
    "recruitment.r0": 200,
    "growth.male.linf_mm": 700,
    "fisheries.south": {"cf": 0.05, "min_length_mm": 27},
    "today.min_length_mm": 610,
    "survey.sample_size": 50,
    "output.lengths_of_interest_mm": [700],
    "output.objective": "mean_harvest_weight_g",
    "fecundity.roe_fraction": 0.1,
    "uncertainty": {"mortality.cm": [0.1, 0.15]},
    "sweep": {"harvest.cf": [0.1, 0.3]},
    "cases": [
        {
            "name": f"The rule of {mm} mm, as the committee first proposed it",
            "harvest.min_length_mm": mm,
        }
        for mm in range(610, 790, 10)
    ],
}


def size_of(text):
    lines = text.splitlines()
    assert max(map(len, lines)) <= 100
    return len(lines)


def test_the_main_example_fits_in_30_lines(screen):
    assert size_of(screen("run", "umr_685mm", "--replicates", 40, "--no-report")) <= 30
    assert size_of(screen("equilibrium", "umr_685mm")) <= 30


def test_thirty_cases_fit_in_45_with_every_rule_shown(screen):
    text = screen("equilibrium", "umr_compare", "--set", "growth.linf_cv=0")
    assert size_of(text) <= 45 and "…" not in text
    assert all(name in text for name in ibm.load("umr_compare").cases)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ("run", *SMALL),
        ("equilibrium", "--by", "sex"),
        ("project", "--by-age", "--set", "run.years=10"),
    ],
)
def test_anything_fits_in_50_and_the_rest_is_in_the_details(screen, words):
    ibm.load("umr_685mm", BUSY | {"growth.linf_cv": 0}).save("busy.toml")
    command, *flags = words
    assert size_of(screen(command, "busy.toml", *flags)) <= 50
    details = screen(command, "busy.toml", *flags, "--details")
    assert size_of(details) > 50
    assert all(f"Doubt {number}:" in details for number in range(9))


def test_a_comparisons_first_page(monkeypatch):
    monkeypatch.setattr("ibm.display.document.Picture.png", b"")
    settings = {"output.spr_threshold": 0.33, "sweep": {"harvest.cf": [0.1, 0.25]}}
    settings |= {"output.lengths_of_interest_mm": [760]}
    settings |= {"weight.log10_a": -3.5, "weight.b": 3.0}  # whose warning names a key
    page = Seen(page_of(brief_of("umr_raise_the_limit", settings)), ibm.messages.PYTHON)

    exact = ibm.equilibrium("umr_raise_the_limit", settings).query("`harvest.cf` == 0.25")
    today, higher, _ = exact.to_dict("records")
    spr, *totals = page.row("Raise to 685 mm")[3:]
    assert spr == f"{higher['spr']:.1%} {100 * (higher['spr'] - today['spr']):+.0f} pts"
    for text, name in zip(totals, ["yield_kg", "harvested", "number_reaching_760_mm"], strict=True):
        assert text.endswith(f" {higher[name] / today[name] - 1:+.0%}") or "over 10×" in text

    assert "At cf 25%" in page.first_screen and "units of the equation" in page.first_screen
    assert not re.search(r"[a-z]\.[a-z]|cf 0\.|\[", page.first_screen)
    drawn = {line.get_label(): line for line in page.lead.figure.axes[0].lines}
    assert drawn["SPR threshold, 33%"].get_ydata() == [0.33, 0.33]

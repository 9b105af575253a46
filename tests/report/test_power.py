"""A sweep of the survey gives the power to see Lee's phenomenon, and the rate of false alarms."""

import pytest

import ibm
from ibm.report.brief.brief import brief_of
from tests.report.conftest import run

SIZES = [20, 60, 400]
CASES = [{"name": "Unfished", "harvest.cf": 0}, {"name": "Fished", "harvest.cf": 0.5}]
STUDY = {"cases": CASES, "run.years": 25, "run.replicates": 12, "recruitment.r0": 800}

pytestmark = pytest.mark.slow


def powers(results):
    estimates = results.estimates
    shows_it = (estimates["lee_slope"] < 0) & (estimates["lee_p"] < 0.05)
    return shows_it.groupby(estimates["case"]).mean().to_numpy().reshape(len(CASES), -1)


def test_the_power_by_sample_size(read, tmp_path):
    results = run(STUDY | {"sweep": {"survey.sample_size": SIZES}}, tmp_path)
    false_alarms, fished = powers(results)
    assert fished[0] < 0.5 < fished[-1]

    first_screen = brief_of(results).first_screen
    assert first_screen.headline.startswith("Both cases pass")
    assert f"shows in {100 * min(fished):.0f} to {max(fished):.0%}" in first_screen.sentences[-1]
    unfished_row, fished_row = first_screen.table.rows
    assert unfished_row[0].detail == "false alarms"
    assert [cell.value for cell in unfished_row[2:]] == pytest.approx(false_alarms)
    assert [cell.value for cell in fished_row[2:]] == pytest.approx(fished)
    assert [cell.text for cell in fished_row[2:]] == [f"{power:.0%}" for power in fished]

    page = read(ibm.write_report, results)
    lines = {line.get_label(): line for line in page.lead.figure.axes[0].lines}
    assert lines["Fished"].get_xydata().T.tolist() == [SIZES, pytest.approx(fished)]
    assert lines["Unfished: false alarms"].get_ydata() == pytest.approx(false_alarms)
    assert not any(name.startswith("curves") for name in page.figures)  # none against sample size


def test_the_power_by_design(read, tmp_path):
    nets = [False, {"model": "logistic", "l50_mm": 480, "l95_mm": 560}]
    results = run(
        STUDY | {"survey.sample_size": 200, "sweep": {"survey.selectivity": nets}}, tmp_path
    )
    rows = brief_of(results).first_screen.table.rows
    assert [[cell.value for cell in row[2:]] for row in rows] == powers(results).tolist()
    assert read(ibm.write_report, results).lead.name == "power"

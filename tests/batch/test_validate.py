"""`ibm validate` passes a right engine and fails a wrong one."""

import math

import pytest
from click.testing import CliRunner

import ibm
from ibm.batch import validation
from ibm.cli.validate import command

BASE = {"recruitment.r0": 2000, "run.years": 50, "run.replicates": 60}


def tamper(monkeypatch, section, **values):
    """Hand the engine another model than theory's."""

    def simulate(model, constants, simulate=validation.simulate, **options):
        wrong = {section: getattr(model, section).model_copy(update=values)}
        return simulate(model.model_copy(update=wrong), constants, **options)

    monkeypatch.setattr(validation, "simulate", simulate)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"harvest.cf": 0},
        {"harvest.min_length_mm": 1000},  # a fish in thousands
        {"recruitment.r0": 15, "run.replicates": 1000},  # chance kills many of these stocks
        {"harvest.cf": 0.9, "harvest.min_length_mm": 250},  # collapse
        {"recruitment.model": "constant", "recruitment.r0": 99.6, "run.start": "empty"},
        {  # no variance at all
            "recruitment.model": "constant",
            "mortality.cm": 0,
            "harvest.cf": 0,
            "growth.linf_cv": 0,
            "stock.female_fraction": 1,
            "spawning.female_interval": 1,
            "run.start": "empty",
        },
        {"harvest.changes": [{"year": 20, "cf": 0}], "run.start": "equilibrium"},
    ],
)
def test_no_false_alarms(settings):
    table = ibm.validate("umr_685mm", BASE | settings)
    assert table.query("verdict == 'disagrees'").empty
    assert (table["verdict"] == "agrees").sum() > 50  # so that it did not pass by testing nothing


def test_a_fishing_rate_3_percent_off_gives_status_1(monkeypatch):
    arguments = ["umr_685mm", "--replicates", "40"]
    right = CliRunner().invoke(command, arguments, standalone_mode=False)
    assert right.return_value == 0
    assert "agree in all" in right.stdout
    assert "sigma is set to 0" in right.stdout
    tamper(monkeypatch, "harvest", cf=-math.expm1(1.03 * math.log(0.7)))
    wrong = CliRunner().invoke(command, arguments, standalone_mode=False)
    assert wrong.return_value == 1
    assert "DISAGREE" in wrong.stdout


def test_a_rule_that_starts_a_year_late_shows_only_year_by_year(monkeypatch):
    tamper(monkeypatch, "harvest", changes=[{"year": 4, "cf": 0.1}])
    table = ibm.validate("umr_685mm", BASE | {"harvest.changes": [{"year": 3, "cf": 0.1}]})
    years = table.query("verdict == 'disagrees'")["year"]
    assert years.min() == 3
    assert years.notna().all()


def test_it_says_what_it_switches_off():
    control = {"model": "threshold", "closed_below": 0.7, "full_above": 0.9}
    settings = {
        "growth.heritability": 0.5,
        "harvest.changes": [{"year": 5, "control": control}],
        "uncertainty": {"mortality.cm": [0.1, 0.15, 0.2]},
        "survey.sample_size": 10,
        "sweep": {"harvest.cf": [0.2, 0.4]},
        "run.replicates": 2,
    }
    table = ibm.validate("umr_685mm", BASE | settings)
    notes = " ".join(table.attrs["notes"])
    for word in ("sigma", "heritability", "control", "[uncertainty]", "[survey]", "raised to 30"):
        assert word in notes
    assert set(table["case"]) == {0, 1}
    assert "disagrees" not in set(table["verdict"])

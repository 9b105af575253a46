"""`ibm validate` passes a right engine and fails a wrong one."""

import math

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import ibm
from ibm.batch import agreement, validation
from ibm.cli.validate import command
from ibm.engine.contract import Case

BASE = {"recruitment.r0": 2000, "run.years": 50, "run.replicates": 60}


def tamper(monkeypatch, settings):
    """Hand the engine another population than theory's."""
    wrong = validation._ComparablePlan.of(ibm.load("umr_685mm", settings)).typical_population(0)

    def simulate(cases, simulate=validation.simulate_cases, **options):
        return simulate([Case(wrong, cases[0].constants)], **options)

    monkeypatch.setattr(validation, "simulate_cases", simulate)


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_fishing_rate_3_percent_off_gives_status_1(monkeypatch):
    arguments = ["umr_685mm", "--replicates", "40"]
    right = CliRunner().invoke(command, arguments, standalone_mode=False)
    assert right.return_value == 0
    assert "agree in all" in right.stdout
    assert "sigma is set to 0" in right.stdout
    tamper(monkeypatch, {"harvest.cf": -math.expm1(1.03 * math.log(0.7))})
    wrong = CliRunner().invoke(command, arguments, standalone_mode=False)
    assert wrong.return_value == 1
    assert "DISAGREE" in wrong.stdout


def test_a_rule_that_starts_a_year_late_shows_only_year_by_year(monkeypatch):
    tamper(monkeypatch, BASE | {"harvest.changes": [{"year": 4, "cf": 0.1}]})
    table = ibm.validate("umr_685mm", BASE | {"harvest.changes": [{"year": 3, "cf": 0.1}]})
    years = table.query("verdict == 'disagrees'")["year"]
    assert years.min() == 3
    assert years.notna().all()


SPLIT = BASE | {
    "run.years": 30,
    "growth.male.linf_mm": 700,
    "harvest.legal_released": 0.3,
    "harvest.gear_min_length_mm": 400,
    "fisheries.illinois": {"cf": 0.1, "min_length_mm": 610},
    "output.lengths_of_interest_mm": [700],
}


def test_the_catch_and_the_splits_are_compared():
    table = ibm.validate("umr_685mm", SPLIT)
    assert "disagrees" not in set(table["verdict"])
    assert set(table.query("verdict == 'agrees'")["measure"]) >= {
        *("caught", "released", "number_reaching_700_mm", "caught_over_700_mm"),
        *("spawner_female_share", "by_sex.F.spawners", "by_sex.M.yield_kg"),
        *("by_fishery.harvest.released", "by_fishery.illinois.yield_kg"),
    }


def test_catch_booked_to_the_wrong_fishery_shows_only_in_the_split(monkeypatch):
    rates = BASE | {"harvest.cf": 0.2, "fisheries.other": {"cf": 0.1, "min_length_mm": 685}}
    tamper(
        monkeypatch,
        rates | {"harvest.cf": 0.1, "fisheries.other": {"cf": 0.2, "min_length_mm": 685}},
    )
    wrong = ibm.validate("umr_685mm", rates).query("verdict == 'disagrees'")["measure"]
    assert len(wrong) > 50
    assert wrong.str.startswith("by_fishery.").all()


@pytest.mark.parametrize(
    ("given", "allowed"),
    [
        ({"se": 2.0}, 2 * stats.t.isf(1e-4 / 2 / 3, 39)),
        ({"one_fish": 0.5}, 0.5 * stats.norm.isf(1e-4 / 2 / 3) ** 2),
        ({"luck": 0.01}, 10),
        ({}, 0),
    ],
)
def test_each_part_of_the_tolerance_is_as_the_manual_says(given, allowed):
    allowed += 0.002 / 100 * 1000
    gaps = allowed * np.array([0.99, 1.01, -1.01])
    plain = {"se": 0, "one_fish": 0, "luck": 0, "partial": False, "missing": False, "year": 1}
    rows = pd.DataFrame(plain | given | {"theory": 1000, "simulated": 1000 + gaps})
    assert list(agreement.judged(rows, 40)["verdict"]) == ["agrees", "disagrees", "disagrees"]


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ({"luck": 0.45}, "agrees"),
        ({"luck": 0.55}, "too few fish"),
        ({"partial": True}, "too few fish"),  # the survivors' mean is not theory's
        ({"partial": True, "missing": True}, "disagrees"),  # no replicate gave a value at all
    ],
)
def test_the_manuals_too_few_fish(given, verdict):
    plain = {"se": 0, "one_fish": 0, "luck": 0, "partial": False, "missing": False, "year": 1}
    rows = pd.DataFrame([plain | given | {"theory": 1000, "simulated": 1100}])
    assert agreement.judged(rows, 40)["verdict"].item() == verdict


def test_the_allowances_for_few_fish_are_worth_what_the_manual_says():
    """Made-up replicates, which lie 1% above and below theory by turns."""
    comparison = agreement.CaseComparison(ibm.load("umr_685mm", BASE).population())
    signs = np.resize([1, -1], (40, 1))
    comparison.add({name: row * (1 + signs / 100) for name, row in comparison._theory.items()})
    last = pd.DataFrame(comparison.rows()).query("year == 50").set_index("measure")
    assert last["se"]["eggs"] == pytest.approx(last["theory"]["eggs"] / 100 / math.sqrt(39))
    assert last["luck"]["abundance"] == pytest.approx(2 * 0.01**2 * 40 / 39)
    assert last["one_fish"]["harvested"] == 1 / 40
    mean_kg = last["theory"]["yield_kg"] / last["theory"]["harvested"]
    assert last["one_fish"]["yield_kg"] == pytest.approx(2 * mean_kg / 40, rel=0.25)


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

"""Three simulated samples whose plain fit passes a rule with an SPR that is far too high."""

import tomllib
from pathlib import Path

import pytest
from pytest import approx

import ibm

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

FOLDER = Path(__file__).parent / "misleading"
# The limit that each stock was fished under, what is true of it, and a rule that it fails.
FAILING = {
    "fished_sample": (660, {"mortality.cm": 0.1}, 7, {"cf": 0.3, "min_length_mm": 660}),
    "young_sample": (380, {"mortality.m": 0.15}, 4, {"f": 0.4, "min_length_mm": 420}),
}


def scenario_of(name, settings, **options):
    result = ibm.fit(FOLDER / f"{name}.csv", settings=settings, **options)
    return ibm.load(tomllib.loads(result.scenario_text()))


@pytest.mark.slow
@pytest.mark.parametrize("name", FAILING)
@pytest.mark.parametrize("limit_is_named", [True, False])
@pytest.mark.parametrize("m_is_given", [True, False])
def test_a_rule_that_fails_does_not_pass(name, limit_is_named, m_is_given):
    limit_mm, mortality, mature_at, rule = FAILING[name]
    settings = {"maturity.female_age": mature_at, **(mortality if m_is_given else {})}
    scenario = scenario_of(name, settings, limit_mm=limit_mm if limit_is_named else None)
    verdict = ibm.verdicts(scenario.changed({"harvest": rule}))["verdict"].item()
    assert verdict in (("fails", "likely_fails") if m_is_given else ("uncertain",))


def test_spr_follows_the_females():
    """They grow to 1,285 mm and the males to 1,020. With ages to 20, SPR is 56%."""
    settings = {"mortality.m": 0.15, "maturity.female_age": 6, "stock.max_age": 20}
    scenario = scenario_of("two_sexes", settings | {"uncertainty": False}, limit_mm=1016)
    assert scenario["growth.linf_mm"] == approx(1285, abs=50)
    assert scenario["growth.male.linf_mm"] == approx(1020, abs=50)
    spr = ibm.equilibrium(scenario, {"harvest.cf": 0.25})["spr"].item()
    assert spr == approx(0.56, abs=0.04)

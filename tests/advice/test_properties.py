"""Over random scenarios: no false pass, and no two firm verdicts that contradict each other."""

from collections import Counter

import numpy as np
import pytest

import ibm

PASSING = ("passes", "likely_passes", "passes_but_depleted")


def random_settings(rng):
    """The sturgeon with another life, fishery and start. Six cases span safe to ruinous."""
    curve = rng.choice(["beverton_holt", "ricker", "constant"], p=[0.6, 0.2, 0.2])
    settings = {
        "stock.max_age": int(rng.integers(10, 25)),
        "mortality.cm": rng.uniform(0.08, 0.3),
        "maturity.female_age": int(rng.integers(4, 9)),
        "growth.linf_cv": rng.choice([0, 0.08]),
        "recruitment.model": str(curve),
        "recruitment.r0": int(rng.choice([150, 600])),
        "recruitment.steepness": False if curve == "constant" else rng.uniform(0.22, 0.8),
        "recruitment.sigma": rng.choice([0, 0.4, 0.9]),
        "harvest.release_mortality": rng.choice([0, 0.1]),
        "output.spr_threshold": rng.choice([0.2, 0.3, 0.4]),
        "run.start": str(rng.choice(["unfished", "equilibrium"])),
        "sweep": {
            "harvest.min_length_mm": sorted(rng.uniform(520, 720, 2).round().tolist()),
            "harvest.cf": sorted(rng.uniform(0.02, 0.6, 3).round(3).tolist()),
        },
    }
    if rng.random() < 0.25:
        cm = settings.pop("mortality.cm")
        spread = {"distribution": "uniform", "low": cm * 0.8, "high": cm * 1.2}
        settings["uncertainty"] = {"mortality.cm": spread}
    elif settings["growth.linf_cv"] and rng.random() < 0.3:
        settings["growth.heritability"] = 0.3
    return settings


@pytest.fixture(scope="module")
def outcomes(run):
    """For each case: theory's recruits, and the verdicts of theory, a short run and a long one."""
    rng, rows = np.random.default_rng(13), []
    for _ in range(12):
        settings = random_settings(rng)
        replicates = 36 if "uncertainty" in settings or "growth.heritability" in settings else 6
        short = run(settings=settings | {"run.years": 8}, replicates=replicates)
        long = run(settings=settings | {"run.years": 150}, replicates=replicates)
        judged = (ibm.verdicts(x)["verdict"] for x in (long.scenario, short, long))
        rows += zip(ibm.equilibrium(long.scenario)["recruits"], *judged, strict=True)
    return rows


pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ibm.InputWarning")]


def test_the_scenarios_hold_every_kind_of_case(outcomes):
    assert sum(recruits == 0 for recruits, *_ in outcomes) >= 5
    in_long_runs = Counter(long for *_, long in outcomes)
    assert in_long_runs["passes"] >= 10 and in_long_runs["fails"] >= 10


def test_no_case_passes_while_theorys_stock_is_zero(outcomes):
    assert {said for recruits, *all_said in outcomes if recruits == 0 for said in all_said} == {
        "fails"
    }


def test_no_run_and_equilibrium_give_opposite_firm_verdicts(outcomes):
    for _, theory, *runs in outcomes:
        assert not (theory == "fails" and any(said in PASSING for said in runs))
        assert not (theory in ("passes", "passes_but_depleted") and "fails" in runs)


def test_a_short_run_passes_nothing_that_a_long_one_fails(outcomes):
    assert not any(short in PASSING and long == "fails" for *_, short, long in outcomes)

import math

import pytest

from tests.engine.stocks import OPTIONS, STOCKS, case_of, model_of, options, run
from tests.engine.twin import World

SEED = 2**40 + 7  # so that both halves of the key are used
COUNTS = ("recruits", "abundance", "spawning_females", "harvested", "release_deaths",
          "natural_deaths", "aged_out")  # fmt: skip
SPLITS = [("by_sex", "sex", "spawners"), ("by_sex", "sex", "harvested"),
          ("by_fishery", "fishery", "harvested")]  # fmt: skip


def compare(model, policy=None):
    totals, fish = World(case_of(model, policy), SEED, replicate=1).live()
    tables = {name: t.query("replicate == 1") for name, t in run(model, 2, SEED, policy).items()}
    for name in COUNTS:
        assert list(tables["annual"][name]) == [year[name] for year in totals], name
    for name in ("eggs", "yield_kg", "roe_kg", "biomass_kg"):
        expected = pytest.approx([year[name] for year in totals], rel=1e-4, abs=1e-9)
        assert list(tables["annual"][name]) == expected, name
    for mm in model.output.lengths_of_interest_mm:
        reaching = tables["annual"][f"number_reaching_{mm:g}_mm"]
        assert list(reaching) == [year["reaching", mm] for year in totals]
    for table, part, name in SPLITS:
        for row in tables[table].itertuples() if table in tables else ():
            assert getattr(row, name) == totals[row.year - 1][name, getattr(row, part)]

    # The engine draws the number of harmless captures. Its variance is its mean, or a little more.
    harmless, followed = (sum(year[name] for year in totals) for name in ("harmless", "followed"))
    caught = tables["annual"].caught.sum(skipna=False)
    if harmless < 1e6:
        assert abs(caught - followed - harmless) <= 4 * harmless**0.5 + 1e-6
    else:
        assert math.isnan(caught)

    fish.sort(key=lambda fish: (fish.birth_year, fish.sex, fish.serial))
    ages, records = [model.run.years - f.birth_year for f in fish], tables["fish"]
    assert list(records["age"]) == ages
    assert list(records["sex"]) == [f.group.sex for f in fish]
    assert list(records["spawning_interval"]) == [f.interval for f in fish]
    assert list(records["spawned"]) == [f.spawned for f in fish]
    both = list(zip(fish, ages, strict=True))
    assert list(records["mature"]) == [f.mature_age <= age for f, age in both]
    assert list(records["length_mm"]) == pytest.approx([f.length(a) for f, a in both], rel=1e-5)
    assert list(records["weight_g"]) == pytest.approx([f.grams(a) for f, a in both], rel=1e-5)
    return tables


@pytest.mark.slow
@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("fish", ["shovelnose", "walleye"])
def test_the_twin_gives_the_same_fish(fish, option):
    small = {"recruitment.r0": 50, "output.fish_replicates": 2}
    if option == "series":
        small["recruitment.recruits"] = [40, 0, 90, 3] * 2
    compare(model_of(fish, options(STOCKS[fish])[option] | small))


def test_the_twin_gives_the_same_fish_when_a_cohort_fills_several_pages():
    settings = {"recruitment.r0": 2500, "output.fish_replicates": 2, "run.years": 3}
    compare(model_of("anchovy", options(STOCKS["anchovy"])["logistic"] | settings))


# Each ramp rises from 0 to above the unfished level, so any error in what is seen moves the rate.
FULL_ABOVE = {"relative_eggs": 1.5, "abundance": 500, "biomass_kg": 400, "mature_females": 120}


def by_stage(yearlings, immature, mature):
    return (3 * yearlings + 2 * immature + mature) / 1000


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("watched", [*FULL_ABOVE, "policy"])
def test_the_twin_gives_the_same_fish_with_a_control_rule_at_every_timing(watched, delay):
    control = {"model": "policy", "policy_file": "unread"}
    if watched != "policy":
        control = {"model": "threshold", "measure": watched, "closed_below": 0}
        control["full_above"] = FULL_ABOVE[watched]
    managed = {"cf": 0.5, "control": control | {"delay_years": delay}}
    stripping = {"target": "gravid_females", "nonlethal_survival": 0.5, "illegal_kept": 0.2}
    settings = {
        "harvest.control": managed["control"],
        "fisheries.roe": managed | stripping | {"timing": "before_spawning"},
        "fisheries.spring": {"cf": 0.1, "timing": "before_spawning", "min_length_mm": 400},
        "fisheries.summer": managed
        | {"timing": "after_spawning", "min_length_mm": 350, "release_mortality": 0.4},
        "maturity.female_full_age": 6,
        "recruitment.r0": 100,
        "run.years": 6,
        "output.fish_replicates": 2,
    }
    by_fishery = compare(model_of("walleye", settings), by_stage)["by_fishery"]
    assert by_fishery.query("fishery != 'spring'").groupby("fishery").cf.nunique().min() >= 4

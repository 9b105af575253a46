import pytest

from ibm.batch.constants import constants_of
from tests.engine.stocks import OPTIONS, STOCKS, model_of, options, run
from tests.engine.twin import World

SEED = 2**40 + 7  # so that both halves of the key are used
COUNTS = ("recruits", "abundance", "spawning_females", "harvested", "release_deaths",
          "natural_deaths", "aged_out")  # fmt: skip


def compare(model):
    totals, fish = World(model, constants_of(model), SEED, replicate=1).live()
    tables = {name: t.query("replicate == 1") for name, t in run(model, 2, SEED).items()}
    for name in COUNTS:
        assert list(tables["annual"][name]) == [year[name] for year in totals], name
    for name in ("eggs", "yield_kg", "roe_kg", "biomass_kg"):
        expected = pytest.approx([year[name] for year in totals], rel=1e-4, abs=1e-9)
        assert list(tables["annual"][name]) == expected, name

    fish.sort(key=lambda fish: (fish.birth_year, fish.lifespan, fish.serial))
    ages, records = [model.run.years - f.birth_year for f in fish], tables["fish"]
    assert list(records["age"]) == ages
    assert list(records["sex"]) == ["F" if f.female else "M" for f in fish]
    assert list(records["spawning_interval"]) == [f.interval for f in fish]
    assert list(records["spawned"]) == [f.spawned for f in fish]
    both = list(zip(fish, ages, strict=True))
    assert list(records["mature"]) == [f.mature_age <= age for f, age in both]
    assert list(records["length_mm"]) == pytest.approx([f.length(a) for f, a in both], rel=1e-5)
    assert list(records["weight_g"]) == pytest.approx([f.grams(a) for f, a in both], rel=1e-5)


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

"""A few seeded fish, pinned. If a change moves them, raise DRAWS_VERSION and pin the new ones."""

import pytest

from ibm.engine.contract import DRAWS_VERSION
from tests.engine.stocks import STOCKS, model_of, options, run

OPTION = options(STOCKS["shovelnose"])
MANY_DRAWS = (
    OPTION["three timings"]
    | OPTION["m by length, varied k"]
    | OPTION["logistic by age"]
    | OPTION["strong years"]
    | OPTION["noise"]
)
MANAGED = {
    "growth.heritability": 0.3,
    "harvest.control": {"model": "quota", "quota_fish": 200, "observation_cv": 0.2},
    "survey": {"sample_size": 50, "ageing_cv": 0.1},
}


@pytest.mark.parametrize(
    ("keys", "pinned"),
    [
        ({}, [1500, 8740, 620, 2786, 200]),
        (MANY_DRAWS, [944, 4115, 323, 3490, 96]),
        (MANAGED, [1500, 11750, 350, 771, 696, 460]),
    ],
)
def test_a_seed_gives_the_fish_of_this_draws_version(keys, pinned):
    tables = run(model_of("shovelnose", keys), 2)
    last = tables["annual"].iloc[-1]
    numbers = [last.recruits, last.abundance, last.harvested, last.caught, last.spawning_females]
    if "survey" in tables:
        numbers.append(tables["survey"].age.sum())
    assert (DRAWS_VERSION, numbers) == (3, pinned)

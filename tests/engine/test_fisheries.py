"""Several fisheries, released fish and the count of captures, where the answer is known."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.stocks import errors_off, model_of, run

LIMIT = {"min_length_mm": 540}
RELEASE = {"release_mortality": 0.2, "legal_released": 0.3, "gear_min_length_mm": 300}
NETS = {"selectivity": {"model": "logistic", "l50_mm": 550, "l95_mm": 700}}
PULSE = {"timing": "before_spawning"}


def one_and_two_halves(keys, replicates):
    def tables(harvest, **more):
        settings = {f"harvest.{key}": value for key, value in harvest.items()}
        return run(model_of("shovelnose", settings | more), replicates)

    half = LIMIT | keys | {"f": 0.25}
    return tables(half | {"f": 0.5})["annual"], tables(half, **{"fisheries.other": half})


@pytest.mark.parametrize(
    "keys",
    [{}, RELEASE, RELEASE | NETS, PULSE, RELEASE | {"timing": "after_spawning"},
     PULSE | {"target": "gravid_females", "nonlethal_survival": 0.6}],
)  # fmt: skip
def test_two_fisheries_at_half_the_rate_take_the_very_fish_that_one_does(keys):
    one, halves = one_and_two_halves(keys, 10)
    drawn = [name for name in one if name.startswith(("caught", "released"))]
    two = halves["annual"]
    pd.testing.assert_frame_equal(one.drop(columns=drawn), two.drop(columns=drawn), rtol=1e-9)
    assert abs(errors_off(one.caught - two.caught, 0)) < 4
    first, second = (rows.roe_kg.to_numpy() for _, rows in halves["by_fishery"].groupby("fishery"))
    assert first.sum() > 0 and abs(errors_off(first - second, 0)) < 4


def test_so_do_two_with_nets_in_one_instant_on_average():
    one, halves = one_and_two_halves(PULSE | NETS | RELEASE, 150)
    gaps = (one - halves["annual"]).groupby(one.replicate).sum()
    for name in ("harvested", "release_deaths", "caught", "eggs"):
        assert abs(errors_off(gaps[name], 0)) < 4, name


def test_the_parts_add_up_to_the_whole():
    other = RELEASE | {"cf": 0.2, "target": "females"}
    tables = run(model_of("shovelnose", {"fisheries.other": other}), 2)
    annual = tables["annual"].set_index(["replicate", "year"])
    for split in ("by_sex", "by_fishery"):
        summed = tables[split].groupby(["replicate", "year"]).sum(numeric_only=True)
        for name in set(summed) & set(annual) - {"cf"}:
            np.testing.assert_allclose(summed[name], annual[name], rtol=1e-12, err_msg=name)
    assert list(tables["by_fishery"].fishery[:2]) == ["harvest", "other"]
    assert list(tables["by_fishery"].cf[:2]) == [0.3, 0.2]
    assert (annual.cf == 0.44).all()
    spawners = tables["by_sex"].pivot(index=["replicate", "year"], columns="sex").spawners
    np.testing.assert_allclose(annual.spawner_female_share, spawners.F / spawners.sum(axis=1))


def test_one_stock_with_one_fishery_has_nothing_to_split():
    assert set(run(model_of("shovelnose"))) == {"annual", "ages", "per_recruit", "fish"}


def test_an_instant_at_cf_1_catches_every_fish_once():
    keys = {"harvest.timing": "after_spawning", "harvest.cf": 1, "harvest.release_mortality": 0.2}
    annual = run(model_of("shovelnose", keys))["annual"]
    assert list(annual.caught) == list(annual.abundance - annual.recruits)


def test_where_every_fish_is_legal_none_is_released():
    annual = run(model_of("shovelnose", {"harvest.gear_min_length_mm": 600}))["annual"]
    assert annual.harvested.min() > 0 and (annual.released == 0).all()


def test_harmless_captures_are_poisson():
    """With no deaths and no legal fish, 1,500 recruits of each of 17 ages are exposed all year."""
    keys = {"mortality.m": 0, "harvest.f": 0.4, "harvest.min_length_mm": 5000, "run.years": 400}
    caught, expected = run(model_of("shovelnose", keys))["annual"].caught, 0.4 * 1500 * 17
    assert abs(errors_off(caught, expected)) < 4
    assert abs(errors_off((caught - expected) ** 2, expected)) < 4


def test_fish_that_always_survive_cf_1_are_caught_without_end():
    annual = run(model_of("shovelnose", {"harvest.changes": [{"year": 4, "cf": 1}]}))["annual"]
    assert list(annual.caught.isna()) == list(annual.released.isna()) == list(annual.year >= 4)


def test_every_regulation_starts_from_the_same_fish_of_today():
    today = {"today.cf": 0.4, "today.min_length_mm": 400, "output.record_fish_at": [1]}
    light, heavy, unfished = (
        run(model_of("shovelnose", keys | {"output.fish_replicates": 1}))["fish"]
        for keys in (
            today | {"harvest.cf": 0.1},
            today | {"harvest.min_length_mm": 300},
            {"output.record_fish_at": [1]},
        )
    )
    pd.testing.assert_frame_equal(light, heavy, check_exact=True)
    assert set(light.fish_id) < set(unfished.fish_id)

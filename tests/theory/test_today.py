"""Starting every rule from today's fished stock."""

import numpy as np
import pytest

import ibm
from ibm.theory.start import start_of

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

MAIN = "umr_685mm"
SHORT = {"run.years": 25}
STOCK = ["abundance", "biomass_kg", "eggs", "relative_eggs", "psd_m"]


@pytest.mark.parametrize("recruit_age", [0, 1])
def test_it_is_the_same_as_a_change_of_rule_after_a_long_time(recruit_age):
    stock = {"stock.recruit_age": recruit_age, "growth.male.linf_mm": 720}
    today = {"cf": 0.2, "min_length_mm": 650}
    found = ibm.project(MAIN, stock | SHORT | {"today": today})
    change = [{"year": 1501, "cf": 0.3, "min_length_mm": 685}]
    long = ibm.project(MAIN, stock | {"harvest": today | {"changes": change}, "run.years": 1525})
    columns = [*STOCK, "recruits", "yield_kg", "caught", "cf"]
    np.testing.assert_allclose(found[columns], long[columns][1500:], rtol=1e-6)


def test_every_rule_starts_from_the_same_stock():
    rules = {"harvest.min_length_mm": [610, 710], "harvest.cf": [0, 0.1, 1]}
    today = {"min_length_mm": 650, "relative_eggs": 0.3}
    table = ibm.project(MAIN, {"today": today, "sweep": rules, "run.years": 2})
    first = table[table["year"] == 1]
    np.testing.assert_allclose(first[STOCK], first[STOCK][:1].to_numpy().repeat(6, 0), rtol=1e-6)
    assert first["relative_eggs"].tolist() == pytest.approx([0.3] * 6)
    assert table["eggs"][table["year"] == 2].round().nunique() == 5  # closed is closed at any limit


ZONES = [{"from_mm": 500, "to_mm": 650, "cf": 0.1}, {"from_mm": 650, "cf": 0.3}]
M_BY_AGE = [0.9, 0.5, *np.linspace(0.2, 0.1, 16).tolist()]


@pytest.mark.parametrize(
    "settings",
    [
        {"recruitment.model": "ricker"},
        {"recruitment.model": "constant", "harvest.timing": "after_spawning"},
        {"recruitment": {"model": "series", "recruits": [12000] + [15000] * 24}},
        {"stock.max_age": False, "harvest.release_mortality": 0.05},
        {"mortality.cm": M_BY_AGE, "harvest.u": 0.2},
        {"harvest.zones": ZONES, "today": {"relative_eggs": 0.25}},
        {"fisheries.illinois": {"cf": 0.1, "min_length_mm": 640}},
    ],
)
def test_the_rate_that_leaves_todays_eggs_is_found(settings):
    today = {"today": {"min_length_mm": 610, "relative_eggs": 0.25}}
    assert ibm.project(MAIN, SHORT | today | settings)["relative_eggs"][0] == pytest.approx(0.25)


def test_the_rate_that_is_found_can_be_entered():
    today = {"min_length_mm": 610, "relative_eggs": 0.25}
    start = start_of(ibm.load(MAIN, {"today": today}).population())
    there = ibm.equilibrium(MAIN, {"harvest": {"cf": start.cf, "min_length_mm": 610}}).iloc[0]
    assert there["relative_eggs"] == pytest.approx(0.25)
    assert (start.recruits, start.eggs) == pytest.approx((there["recruits"], there["eggs"]))
    assert start_of(ibm.load(MAIN, {"today.relative_eggs": 1}).population()).cf == 0


def test_eggs_that_no_rate_leaves_are_refused_with_the_least_that_would_do():
    today = {"today.min_length_mm": 750, "today.relative_eggs": 0.1, "run.years": 1}
    with pytest.raises(ibm.InputError, match=r"^umr_685mm: today\.relative_eggs is 0\.1") as caught:
        ibm.project(MAIN, today)
    assert caught.value.keys == ["today.relative_eggs"]
    least = float(str(caught.value).split("must be at least ")[1].split(":")[0])
    found = ibm.project(MAIN, today | {"today.relative_eggs": least})["relative_eggs"][0]
    assert found == pytest.approx(least, rel=1e-4)  # the quadrature's error, near cf 0.999
    with pytest.raises(ibm.InputError, match="must be at least"):
        ibm.project(MAIN, today | {"today.relative_eggs": least - 0.001})

    poor = {"model": "series", "recruits": [3000]}
    with pytest.raises(ibm.InputError, match=r"must be at most 0\.2,"):
        ibm.project(MAIN, today | {"today.relative_eggs": 0.5, "recruitment": poor})

"""Each doubt is raised where it should be, and not on the same fish without the fault."""

import warnings

import numpy as np
import pandas as pd
import pytest

import ibm
from ibm.sheets.messages import Caution


def notes(data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ibm.InputWarning)
        data = pd.DataFrame(data) if isinstance(data, dict) else data
        return ibm.fit(data, unfished=True, **options).notes


def cautions(data, **options):
    return " ".join(note for note in notes(data, **options) if isinstance(note, Caution))


@pytest.mark.parametrize("by", ["Age", "TL"])
def test_maturity_that_stops_rising(stock, by):
    fish = stock(400, z=0.2)
    is_adult = fish.u < 1 / (1 + np.exp(4 - fish.age))
    table = {"TL": fish.mm, by: fish.age if by == "Age" else fish.mm}
    assert cautions(table | {"Mature": is_adult}) == ""
    assert "resting adults" in cautions(table | {"Mature": is_adult & (fish.v < 0.5)})


def test_a_heap_at_the_oldest_age(stock):
    fish = stock(900, z=0.25, oldest=30)
    assert cautions({"Age": fish.age}) == ""
    heaped = {"Age": fish.age.clip(upper=10)}
    assert "`plus_group=10`" in cautions(heaped)
    assert cautions(heaped, plus_group=10) == cautions(heaped, to_age=9) == ""


def test_a_plus_group_is_no_plain_age_in_a_catch_curve():
    table = pd.DataFrame({"Age": [1, 2, 3, 4, "5+"], "N": [640, 320, 160, 80, 80]})
    with pytest.warns(ibm.InputWarning, match="plus group"):
        mortality = ibm.fit(table).estimates["mortality"]
    for method in ("catch_curve", "weighted_catch_curve", "heincke"):
        assert mortality[method]["z"] == pytest.approx(np.log(2))


def test_wide_classes_matter_only_to_a_key(stock):
    fish = stock(600)
    some_aged = {"TL": fish.mm, "Age": fish.age.where(fish.u < 0.5)}
    assert "leaves only" in cautions(some_aged, bin_width=150)
    assert cautions(some_aged, bin_width=25) == ""
    assert cautions({"TL": fish.mm, "Age": fish.age}, bin_width=150) == ""


def test_a_curve_by_key_that_misses_the_aged_fish(stock):
    fish = stock(2000, z=0.3)
    table = pd.DataFrame({"TL": fish.mm, "Age": fish.age.where(fish.id <= 300)})
    assert cautions(table) == ""
    # A flood of small unaged fish, and a slow grower among the few that stand for them.
    slow = pd.DataFrame({"TL": [255] * 4000, "Age": [9, 10, 11] + [None] * 3997})
    assert "lies far from the aged fish" in cautions(pd.concat([table, slow]))


@pytest.mark.parametrize(
    ("name", "title", "species", "is_known"),
    [
        ("fish.csv", "", None, False),
        ("sturgeon.csv", "", None, False),
        ("shovelnose_2021.csv", "", None, True),
        ("fish.csv", "Shovelnose sturgeon of Pool 13\n", None, True),
        ("fish.csv", "", "SNSG", True),
    ],
)
def test_shovelnose_classes(stock, tmp_path, name, title, species, is_known):
    table = pd.DataFrame({"FL": stock().mm, "Species": species})
    (tmp_path / name).write_text(title + table.to_csv(index=False))
    assert ("`size_classes_mm=`" not in " ".join(notes(tmp_path / name))) == is_known
    assert notes(tmp_path / name, size_classes_mm=[200, 300]) == []

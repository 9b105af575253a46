"""The same fish, laid out in other ways, are the same fish."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ibm


def headed(table, **headings):
    return table[list(headings.values())].set_axis(list(headings), axis=1)


def same_fish(read, ages=None, lengths=None):
    """Whatever their order."""
    pairs = [(read.fish.age, ages), (read.fish.length_mm, lengths)]
    pairs = [(found, wanted) for found, wanted in pairs if wanted is not None]
    found, wanted = (sorted(zip(*side, strict=True)) for side in zip(*pairs, strict=True))
    return found == wanted


@pytest.fixture(scope="module")
def fish(stock):
    return stock().eval("edge = mm / 125")


@pytest.fixture(scope="module")
def rings(fish):
    """A row a ring."""
    rows = fish.loc[fish.index.repeat(fish.age)].reset_index(drop=True)
    rows["ring"] = rows.groupby("id").cumcount() + 1
    share = np.expm1(-0.25 * (rows.ring + 0.4)) / np.expm1(-0.25 * (rows.age + 0.8))
    rows["r"], rows["then_mm"] = (rows.edge * share).round(4), (rows.mm * share).round(2)
    rows["step"] = rows.groupby("id").r.diff().fillna(rows.r).round(4)
    return rows.eval("year = 2020 - age + ring")


USUAL = {"TL": "mm", "Age": "age", "Mark": "ring", "Dist": "r", "Radius": "edge"}
ROW_A_RING = {
    "as FSA has it": lambda d: headed(
        d, id="id", agecap="age", lencap="mm", radcap="edge", age="ring", anu="r"
    ),
    "shuffled": lambda d: headed(d.sample(frac=1, random_state=1), Key="id", **USUAL),
    "no identifier": lambda d: headed(d, **USUAL),
    "no identifier, ring by ring": lambda d: headed(d.sort_values("ring"), **USUAL),
    "identifiers start again": lambda d: headed(d.assign(id=d.id % 30), Fish="id", **USUAL),
    "numbered from 0": lambda d: headed(d.assign(ring=d.ring - 1), Fish="id", **USUAL),
    "not numbered": lambda d: headed(d, Nr="id", **USUAL).drop(columns="Mark"),
    "by year": lambda d: headed(d, Fish="id", TL="mm", Year="year", Inc="step", Radius="edge"),
    "no age": lambda d: headed(d, Fish="id", TL="mm", Ring="ring", Radius="r", Total="edge"),
    "the age numbers them": lambda d: headed(d, Fish="id", TL="mm", Age="ring", R="r", E="edge"),
    "as lengths": lambda d: headed(d, Fish="id", TL="mm", Age="age", At="ring", Was="then_mm"),
    "the fish in its first row alone": lambda d: headed(
        d.assign(**{name: d[name].where(d.ring == 1) for name in ("mm", "age", "edge")}),
        Fish="id",
        **USUAL,
    ),
}


def first_year_mm(found):
    return np.sort(found.length_mm * found.annuli[:, 0] / found.radius)


@pytest.mark.parametrize("name", ROW_A_RING)
def test_a_row_a_ring(read, fish, rings, name):
    found = read(ROW_A_RING[name](rings))
    assert found.shape == "rings"
    assert same_fish(found, fish.age, fish.mm)
    assert first_year_mm(found.fish) == approx(np.sort(rings.then_mm[rings.ring == 1]), rel=1e-3)
    assert found.sample.rows_used == len(rings)
    assert "--fish-id none" in found.said


def test_rows_of_back_calculated_lengths_alone(read, fish, rings):
    found = read(headed(rings, Code="id", Age="ring", Length="then_mm"))
    assert same_fish(found, fish.age, rings.groupby("id").then_mm.max())


def test_the_user_has_the_last_word_on_repeats(read, rings):
    table = headed(rings, Fish="id", **USUAL).assign(Other=rings.r / 2)
    assert len(read(table, fish_id="none").fish.row) == len(rings)
    assert read(table, annuli="Dist").sample.headings["annuli"] == "Dist"
    with pytest.raises(ibm.InputError, match="does not seem to have a row a ring"):
        read(table.drop_duplicates("Fish"), annuli="Dist")


@pytest.mark.parametrize(("prefix", "values"), [("S", "r"), ("Age ", "then_mm")])
def test_rings_across_under_any_heading(read, fish, rings, prefix, values):
    across = rings.pivot(index="id", columns="ring", values=values).add_prefix(prefix)
    table = pd.concat([headed(fish, TL="mm", Rim="edge"), across.reset_index(drop=True)], axis=1)
    found = read(table)
    assert same_fish(found, fish.age, fish.mm)
    assert first_year_mm(found.fish) == approx(np.sort(rings.then_mm[rings.ring == 1]), rel=1e-3)


@pytest.mark.parametrize("identifier", [{"Specimen": "id"}, {"Nr": "id"}, {}])
def test_a_row_a_reading(read, fish, identifier):
    off = fish.assign(age=fish.age + (fish.u < 0.2), who="AB")
    table = pd.concat([off, fish.assign(who="CD"), fish.assign(who="EF")])
    table = headed(table, **identifier, TL="mm", Age="age", Who="who")
    found = read(table)
    assert found.shape == "readings"
    assert same_fish(found, fish.age, fish.mm)
    assert f"disagree for {(fish.u < 0.2).sum()} fish" in found.said
    assert same_fish(read(table, where={"who": "AB"}), off.age, fish.mm)


def test_recaptures_are_not_readings_and_one_repeat_is_only_named(read, fish):
    later = fish[:30].assign(mm=fish.mm + 40)
    found = read(headed(pd.concat([fish, later]), Tag="id", TL="mm"))
    assert (len(found.fish.row), found.said) == (180, "")
    table = headed(pd.concat([fish, fish[:1]]), Tag="id", TL="mm")
    assert "repeated in rows 2, 152" in read(table).said
    assert len(read(table, fish_id="tag").fish.row) == 150


@pytest.fixture(scope="module")
def many(stock):
    fish = stock(900).eval("low = mm // 25 * 25").astype({"low": int})
    return fish.assign(year=2018 + (4 * fish.u).astype(int))


def csv(table, corner):
    return table.rename_axis(corner).to_csv()


ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV"]
KEYS = {
    "blank corner": lambda key: csv(key, None),
    "a corner of one's own": lambda key: csv(key, "Längd"),
    "from R": lambda key: csv(key.add_prefix("X"), "LCat"),
    "turned": lambda key: csv(key.T, "Age"),
    "two header rows": lambda key: f"Length (mm),Age{',' * 13}\n{csv(key, None)}",
    "a word above the ages": lambda key: f",Age{',' * 13}\n{csv(key, 'TL')}",
    "Roman, with dashes": lambda key: csv(
        key.rename(columns=lambda age: ROMAN[age - 1]).replace(0, "-"), "Length group"
    ),
    "margins": lambda key: csv(key.assign(All=key.sum(axis=1)), "TL") + f"All{',9' * 15}\n",
    "shares": lambda key: csv(
        key.div(key.sum(axis=1), axis=0).round(3).assign(N=key.sum(axis=1)), "TL"
    ),
    "a row a cell": lambda key: csv(key.stack().rename("Antal"), ["TL", "Age"]),
}


@pytest.mark.parametrize("name", KEYS)
def test_an_age_length_key(read, many, name):
    assert same_fish(read(KEYS[name](pd.crosstab(many.low, many.age))), many.age, many.low)


def test_a_key_of_ranges_with_fish_that_were_not_aged(read, many):
    aged = many[many.groupby("low").cumcount() < 10]
    key = pd.crosstab(aged.low, aged.age).assign(Measured=many.low.value_counts())
    key = key.rename(index=lambda low: f"[{low},{low + 25})", columns={"Measured": "No. measured"})
    found = read(csv(key, "TL"))
    assert same_fish(found, lengths=many.low + 12.5)
    assert np.isfinite(found.fish.age).sum() == len(aged)
    assert found.said == ""


def test_uneven_classes(read, many):
    edges = np.array([0, 150, 175, 225, 300, 400, 440, 560])
    low = edges[np.searchsorted(edges, many.mm, "right") - 1].clip(100)
    assert same_fish(read(csv(pd.crosstab(low, many.age), "TL")), many.age, low)
    assert "--count Number" in read(csv(many.groupby(low).size().rename("Number"), "TL")).said


def test_a_count_of_rings_is_no_count_of_fish(read, fish):
    assert "it rises with length" in read({"TL": fish.mm, "Count": fish.age}).said


def test_a_key_of_shares_needs_its_numbers(read, many):
    with pytest.raises(ibm.InputError, match="hold shares, not fish"):
        read(csv(pd.crosstab(many.low, many.age, normalize="index").round(2), "TL"))


def test_years_across(read, many):
    table = csv(pd.crosstab(many.age, many.year), "Age")
    assert same_fish(read(table), many.age)
    assert "are pooled. Compare them with --by Year" in read(table).said
    assert (read(table, by="year").fish.group == "2020").sum() == (many.year == 2020).sum()
    for choice in ({"where": {"year": 2019}}, {"count": "2019"}):
        found = read(table, **choice)
        assert same_fish(found, many.age[many.year == 2019])
        assert found.sample.rows_read == many.age.nunique()


def test_ages_lengths_or_sexes_across(read, many):
    assert same_fish(read("Catch\n" + csv(pd.crosstab(many.year, many.age), "Year")), many.age)
    assert same_fish(read(csv(pd.crosstab(many.year, many.low), "Year")), lengths=many.low)
    sexes = read(csv(pd.crosstab(many.age, np.where(many.v < 0.3, "Females", "Males")), "Age"))
    assert (len(sexes.fish.row), sexes.fish.female.sum()) == (900, (many.v < 0.3).sum())


def test_several_columns_that_may_count_need_a_choice(read, many):
    table = csv(pd.crosstab(many.age, np.where(many.v < 0.5, "Erie", "Huron")), "Age")
    with pytest.raises(ibm.InputError, match="not clear which column does: Erie, Huron"):
        read(table)
    assert same_fish(read(table, across="groups"), many.age)


def test_mean_lengths_across_are_not_counts(read, many):
    means = many.pivot_table(index="year", columns="age", values="mm").round()
    for table in (csv(means.add_prefix("Age "), "Year"), csv(means.T, "Age")):
        found = read(table)
        assert sorted(found.fish.length_mm) == sorted(means.stack().dropna())
        assert "each cell is taken as one fish's length" in found.said
    with pytest.raises(ibm.InputError, match="neither lengths nor counts"):
        read("Mean weight\n" + csv(means.T, "Age"))


@pytest.mark.parametrize("heading", ["Anzahl", "# fish", "No. caught"])
def test_counts_under_any_heading(read, many, heading):
    at_age = many.age.value_counts().sort_index()
    table = {"Age": at_age.index, heading: at_age.values, "Pct": at_age.values / 9}
    assert same_fish(read(table), many.age)
    at_length = many.groupby(["year", "low"]).size().rename(heading)
    found = read(csv(at_length, ["Year", "FL"]))
    assert found.shape == "counts_at_length"
    assert same_fish(found, lengths=many.low)


def test_batches_in_a_list_of_fish(read, fish):
    batch = np.where(fish.u < 0.8, 1, 2 + (30 * fish.v).astype(int))
    assert len(read({"FL": fish.mm, "Qty": batch}).fish.row) == batch.sum()
    blank_for_one = np.where(batch > 1, batch, np.nan)
    assert len(read({"FL": fish.mm, "Count": blank_for_one}).fish.row) == batch.sum()
    assert "--count Stk" in read({"FL": fish.mm, "Stk": batch}).said


def test_row_numbers_are_not_counts(read, fish):
    for heading in ("N", "Number"):
        assert same_fish(read({heading: fish.id, "FL": fish.mm}), lengths=fish.mm)


@pytest.mark.parametrize("seed", range(60))
def test_a_plain_list_stays_one_whatever_stands_beside_it(read, stock, seed):
    random = np.random.default_rng(seed)
    n, step = int(random.choice([30, 100, 400])), random.choice([1, 10, 25])
    fish = stock(n, z=random.choice([0.2, 0.5, 0.9]), seed=seed)
    length, net = fish.mm // step * step, np.sort(random.integers(1, n // 5, n))
    beside = {
        "Fish": fish.groupby(net).cumcount() + 1,
        "SampleID": net + 1000,
        "Net": net,
        "Year": random.choice([2018, 2019, 2020], n),
        "Pass": random.choice([1, 1, 1, 2, 2, 3], n),
        "Reader": random.choice(["AB", "CD"], n),
        "Girth": (0.55 * length * random.lognormal(0, 0.05, n)).round(),
        "Inches": (length / 25.4).round(1),
        "Lamprey": random.poisson(0.4, n),
        "Tag1": random.integers(10_000, 99_999, n),
        "Tag2": random.integers(10_000, 99_999, n),
        "Cohort": 2020 - fish.age,
        "State": "IN",
    }
    chosen = {str(name): beside[name] for name in random.choice(list(beside), 5, replace=False)}
    table = pd.DataFrame({"TL": length, "Age": fish.age} | chosen)
    found = read(table.sort_values("TL") if seed % 2 else table)
    assert (found.shape, found.said) == ("fish", "")
    assert same_fish(found, fish.age, length)

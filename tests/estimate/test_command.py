"""`ibm fit` and what it writes."""

import json
import re
import tomllib

import pandas as pd
import pytest
from pytest import approx

import ibm

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


@pytest.fixture
def written(tmp_path):
    """A fitted sample's scenario: its first case, and the comment beside each key."""

    def write(fish, settings=None, unfished=False, **options):
        path = tmp_path / "river.toml"
        ibm.fit(fish, **options).write_scenario(path, settings, unfished=unfished, overwrite=True)
        sources, section = {}, None
        for line in path.read_text(encoding="utf-8").splitlines():
            if line == "[uncertainty.joint]":
                break
            if line.startswith("["):
                section = line.strip("[]")
            elif section and line:
                sources[f"{section}.{line.split()[0]}"] = line.partition("  # ")[2]
        return ibm.load(path).model(), sources

    return write


def test_json_and_status(cli, draw, tmp_path):
    draw(200, rings=True).drop(columns="weight").to_csv(tmp_path / "fish.csv", index=False)
    done = cli("fit", "fish.csv", "--json", "--where", "sex=f", "--out", "river.toml")
    found = json.loads(done.stdout)
    assert done.returncode == 0
    assert found["weight"] is None
    assert "--weight" in found["reasons"]["weight"]
    assert list(found["back_calculation"]["mean_length_mm"])[:2] == ["1", "2"]
    assert sum(found["age_distribution"].values()) == approx(1)
    model = ibm.load(tmp_path / "river.toml").model()
    assert model.growth.k == approx(found["growth"]["k"], rel=1e-6)
    assert model.stock.female_fraction == 0.5  # a choice of rows is no sex ratio
    assert "assumes mortality.cm = " in done.stderr


def test_the_choice_of_columns_is_printed_and_no_estimate_is_status_2(cli, tmp_path):
    (tmp_path / "fish.csv").write_text("Fork Length,Crew\n120,a\n", encoding="utf-8")
    done = cli("fit", "fish.csv")
    assert done.returncode == 2
    assert re.search(r"length +Fork Length +mm \(assumed\)", done.stdout)
    assert "No fish is of stock length" in done.stderr


def test_bad_options_are_named_together(draw):
    with pytest.raises(ibm.InputError) as error:
        ibm.fit(draw(9), bin_width=0, size_classes_mm=[380, 250], t0=float("nan"))
    flags = {fault.split()[0] for fault in error.value.args}
    assert flags == {"`bin_width=`", "`size_classes_mm=`", "`t0=`"}


def test_each_value_says_where_it_comes_from(written, draw):
    model, sources = written(draw(3000), {"spawning.female_interval": 3}, t0=-0.2)
    kinds = {key: re.match("estimated|assumed|given", text)[0] for key, text in sources.items()}
    assert kinds["growth.k"] == kinds["weight.b"] == kinds["fecundity.b"] == "estimated"
    assert kinds["growth.t0"] == kinds["spawning.female_interval"] == "given"
    assert kinds["mortality.cm"] == kinds["recruitment.r0"] == "assumed"
    assert model.maturity.female_a50 == approx(7, abs=0.5)


def test_lengths_and_ages_alone_make_a_whole_scenario(written, draw, tmp_path):
    _, sources = written(draw(200)[["length", "age"]])
    assert all(sources[key].startswith("assumed") for key in ("weight.b", "fecundity.b"))
    assert 0 < ibm.equilibrium(tmp_path / "river.toml")["spr"].item() < 1


def test_total_mortality_is_natural_only_when_the_user_says_so(written, draw, fit):
    fish = draw(500, z=0.35)
    total = fit(fish)["mortality"]["weighted_catch_curve"]["a"]
    assert written(fish)[0].mortality.cm < total
    assert written(fish, unfished=True)[0].mortality.cm == approx(total)
    mortality = written(fish, {"mortality.m": 0.15})[0].mortality
    assert (mortality.cm, mortality.m) == (None, 0.15)


def test_a_subsample_writes_the_curve_by_key(written, draw, by_length, fit):
    fish = by_length(draw(2000), 5)
    assert written(fish)[0].growth.linf_mm == approx(fit(fish)["growth_by_key"]["linf_mm"])


def test_a_scenario_that_would_not_run_is_not_written(written, draw, tmp_path):
    fish = draw(100)
    with pytest.raises(ibm.InputError, match="does not level off"):
        written(fish.assign(length=40 * fish["age"]))
    with pytest.raises(ibm.InputError, match=r"For 30%, write 0\.3"):
        written(fish, {"harvest.cf": 30})
    assert not list(tmp_path.iterdir())


def test_no_file_is_lost(draw, tmp_path):
    data, scenario = tmp_path / "fish.toml", tmp_path / "river.toml"
    draw(100).to_csv(data, index=False)
    result = ibm.fit(data)
    with pytest.raises(ibm.InputError, match="the sample itself"):
        result.write_scenario(tmp_path / "." / "fish.toml", overwrite=True)
    result.write_scenario(scenario)
    result.write_scenario(scenario)  # the same again loses nothing
    scenario.write_text("# edited", encoding="utf-8")
    with pytest.raises(ibm.InputError, match="overwrite=True"):
        result.write_scenario(scenario)
    assert scenario.read_text(encoding="utf-8") == "# edited"
    assert len(pd.read_csv(data)) == 100


def test_the_users_text_stays_text(draw, tmp_path):
    odd = 'a"\n[harvest.zones]\x7f\\ é'
    fish = draw(100).rename(columns={"length": odd}).assign(site=odd)
    result = ibm.fit(fish, length=odd, where={"site": odd})
    result.write_scenario(tmp_path / "river.toml", {"name": odd})
    table = tomllib.loads((tmp_path / "river.toml").read_text(encoding="utf-8"))
    assert table["name"] == odd
    assert "zones" not in table["harvest"]


def test_the_page_draws_each_fit_and_escapes_names(cli, draw, tmp_path):
    fish = draw(200, rings=True).assign(pool=["<b>$x^{$"] * 199 + ["lone"])
    fish.to_csv(tmp_path / "fish.csv", index=False)
    assert cli("fit", "fish.csv", "--by", "pool", "--report", "fit.html").returncode == 0
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert page.count("<img") == 8
    assert "&lt;b&gt;$x^{$" in page
    assert "<b>$x" not in page
    assert cli("fit", "fish.csv", "--report", "fish.csv").returncode == 2


def test_a_plot_draws_the_estimate_on_the_given_axes(draw):
    result, ax = ibm.fit(draw(100)), ibm.plot.panels()[1]
    assert ibm.plot.fitted(result, "weight", inches=True, ax=ax) is ax
    (inches, grams), law = ax.lines[0].get_xydata()[0], result.estimates["weight"]
    assert grams == approx(10 ** law["log10_a"] * (25.4 * inches) ** law["b"])
    with pytest.raises(ibm.InputError, match="This sample has: growth, weight"):
        ibm.plot.fitted(result, "lee")


def test_the_table_holds_the_estimates(draw):
    result = ibm.fit(draw(200), by="sex")
    row = result.table.query("group == 'F' and estimate == 'growth.k'").iloc[0]
    curve = result.estimates["groups"]["F"]["growth"]
    assert list(row[["value", "se", "n"]]) == [curve["k"], curve["k_se"], curve["n"]]

"""The plots of a run draw the stored numbers."""

import inspect
import tracemalloc

import matplotlib
import numpy as np
import pyarrow
import pytest
from matplotlib import pyplot

import ibm
from ibm.display.names import NamedCases
from ibm.plots import years
from ibm.results import pieces


@pytest.fixture
def ax():
    return ibm.plot.panels()[1]


def marks(ax):
    return {label: mark for mark, label in zip(*ax.get_legend_handles_labels(), strict=True)}


def test_every_plot_takes_axes():
    for name in set(ibm.plot.__all__) - {"panels", "save", "style"}:
        option = inspect.signature(getattr(ibm.plot, name)).parameters["ax"]
        assert (option.kind, option.default) == (option.KEYWORD_ONLY, None)


def test_trajectories(everything, ax):
    assert ibm.plot.trajectories(everything, "mean_length_mm", case=2, inches=True, ax=ax) is ax
    by_year = (everything.annual.query("case == 2").groupby("year"))["mean_length_mm"]
    theory = everything.projection.query("case == 2")["mean_length_mm"]
    drawn = marks(ax)
    assert drawn["Mean"].get_ydata() == pytest.approx(by_year.mean() / 25.4)
    assert drawn["Deterministic"].get_ydata() == pytest.approx(theory.to_numpy() / 25.4)
    edge = drawn["95% of replicates"].get_paths()[0].vertices
    last = edge[edge[:, 0] == 40, 1]
    expected = [by_year.quantile(share)[40] / 25.4 for share in (0.025, 0.975)]
    assert [last.min(), last.max()] == pytest.approx(expected)
    assert ax.get_ylabel().endswith("(in)")


def test_trajectories_show_every_case_or_name_the_one_shown(limits, ax):
    by_year = limits.annual.groupby(["case", "year"])["yield_kg"].mean()
    drawn = marks(ibm.plot.trajectories(limits, "yield_kg", units="us", ax=ax))
    assert len(drawn) == 6
    assert [*drawn.values()][4].get_ydata() == pytest.approx(by_year[4] / 0.45359237)
    for case in (4, limits.cases["label"][4], "762 mm, cf 30%", "762 mm, cf 0.3"):
        one = ibm.plot.trajectories(limits, "yield_kg", case=case, ax=ibm.plot.panels()[1])
        assert one.get_legend().get_title().get_text().split() == ["762", "mm,", "cf", "30%"]
        assert marks(one)["Mean"].get_ydata() == pytest.approx(by_year[4])


def test_a_name_that_fits_several_cases_is_refused(bass, ax):
    with pytest.raises(ibm.InputError, match=r"must name one case.*16 inch, u 0.1"):
        ibm.plot.ruler(bass, case="16 inch", ax=ax)


@pytest.mark.slow
def test_memory_is_flat_in_replicates(one_case, monkeypatch):
    monkeypatch.setattr(years, "MOST_REPLICATES_KEPT", 100)
    rows, cases = one_case.annual, NamedCases(one_case.scenario)

    def peak(copies):
        def read_batches(files, columns):
            for n in range(copies if "annual" in files[0].parts else 0):
                copy = rows.assign(replicate=rows["replicate"] + 6 * n)
                yield pyarrow.Table.from_pandas(copy[columns])

        with monkeypatch.context() as patch:
            patch.setattr(one_case.record, "replicates", 6 * copies)
            patch.setattr(pieces, "read_batches", read_batches)
            tracemalloc.start()
            found = years.Years(one_case, cases, [0], ["abundance"])
            size = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        expected = rows.groupby("year")["abundance"].mean()
        assert found.mean(0, "abundance").tolist() == pytest.approx(expected.tolist())
        return size

    assert peak(100) - peak(20) < 80 * rows.memory_usage().sum() / 20


@pytest.mark.parametrize(
    ("harvest", "words"),
    [
        ({"max_length_mm": 800}, ["Release", "Release", "685", "800"]),
        (
            {"min_length_mm": 0, "protected_mm": [300, 600]},
            ["Keep", "Release", "Keep", "300", "600"],
        ),
        ({"cf": 0}, ["Release"]),
    ],
)
@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
def test_the_ruler_says_what_is_kept(ax, harvest, words):
    ibm.plot.ruler({"extends": "umr_685mm", "harvest": harvest}, ax=ax)
    assert [text.get_text() for text in ax.texts] == words


def test_the_change_from_today_of_a_scenario_is_its_projection(ax):
    scenario = ibm.load("umr_raise_the_limit", {"run.years": 10})
    drawn = marks(ibm.plot.change_from_today(scenario, ax=ax))
    for name, rows in ibm.project(scenario).groupby("name"):
        assert drawn[name].get_ydata() == pytest.approx(rows["yield_kg"])


@pytest.mark.parametrize("options", [{"inches": True}, {"units": "us"}])
def test_a_count_at_a_length_is_not_converted(ax, options):
    table = ibm.equilibrium("koch_limits", {"output.lengths_of_interest_mm": [700]})
    name = "number_reaching_700_mm"
    ibm.plot.rate_curves(table, name, ax=ax, **options)
    assert ax.lines[-1].get_ydata() == pytest.approx(table[name][-19:])
    assert ax.get_ylabel() == "Fish that reach 27.6 in (a year)"
    filled = ibm.plot.limit_map(table, name, ax=ibm.plot.panels()[1], **options).collections[0]
    assert filled.zmax == table[name].max()


def test_a_misspelt_measure_is_refused_but_a_users_own_column_is_drawn(ax):
    table = ibm.equilibrium("koch_limits").assign(price_mm=lambda rows: 3 * rows["yield_kg"])
    with pytest.raises(ibm.InputError, match="Did you mean yield_kg"):
        ibm.plot.rate_curves(table, "yeild_kg", ax=ax)
    ibm.plot.rate_curves(table, "price_mm", units="us", ax=ax)
    assert ax.lines[-1].get_ydata() == pytest.approx(table["price_mm"][-19:])


def test_a_users_matplotlibrc_changes_no_figure(tmp_path):
    def picture():
        figure = ibm.plot.ruler("umr_685mm", ax=ibm.plot.panels()[1]).figure
        ibm.plot.save(figure, tmp_path / "ruler.png")
        return (tmp_path / "ruler.png").read_bytes()

    rc = tmp_path / "matplotlibrc"
    rc.write_text("text.color: white\nxtick.color: white\nsavefig.transparent: True\n")
    plain = picture()
    with matplotlib.rc_context(fname=rc):
        assert picture() == plain
        assert matplotlib.rcParams["text.color"] == "white"


def test_lengths_count_the_fish_and_shade_what_is_legal(simulate, ax):
    results = simulate({"harvest.protected_in": [28, 30], "output.fish_replicates": 3})
    ibm.plot.length_structure(results, inches=True, ax=ax)
    bars, *spans = ax.patches
    counts, edges, _ = bars.get_data()
    inches = results.fish.query("age > 0")["length_mm"] / 25.4
    assert counts == pytest.approx(np.histogram(inches, edges)[0] / 3)
    assert counts.sum() == pytest.approx(len(inches) / 3)
    assert [span.get_x() for span in spans] == pytest.approx([685 / 25.4, 30])
    assert spans[0].get_width() == pytest.approx(28 - 685 / 25.4)


def test_ages(everything, ax):
    drawn = marks(ibm.plot.age_structure(everything, case=2, ax=ax))
    means = everything.ages.query("case == 2").groupby("age").mean()
    assert drawn["Alive"].get_data().values == pytest.approx(means["abundance"])
    assert drawn["Harvested"].get_data().values == pytest.approx(means["harvested"])
    age = -0.2016 - np.log(1 - 535 / 767) / 0.219
    assert drawn["Age at the limit"].get_xdata()[0] == pytest.approx(age - 0.5)


def test_differences(everything, ax):
    ibm.plot.paired_differences(everything, "spr", ax=ax)
    stored = everything.differences.query("measure == 'spr'")
    bars, dots = ax.collections
    assert dots.get_offsets()[:, 0].tolist() == pytest.approx(stored["mean"].tolist())
    assert np.array(bars.get_segments())[:, :, 0] == pytest.approx(
        stored[["ci_low", "ci_high"]].to_numpy()
    )


@pytest.mark.filterwarnings("ignore:Glyph")
def test_yield_against_risk_names_every_case_outside_the_style(everything):
    before = dict(matplotlib.rcParams)
    ax = ibm.plot.yield_against_risk(everything)
    ax.figure.canvas.draw()  # $\frac{$ would fail here if it were taken for mathematics
    pyplot.close(ax.figure)
    names = [text.get_text().strip() for text in ax.get_legend().get_texts()]
    assert names == list(everything.cases["name"])
    means = everything.summary.pivot(index="case", columns="measure", values="mean")
    points = np.vstack([dots.get_offsets() for dots in ax.collections]).tolist()
    assert points == means[["risk_below_40pct", "yield_kg"]].to_numpy().tolist()
    filled = [(dots.get_facecolor() != 1).any() for dots in ax.collections]
    assert filled == (ibm.verdicts(everything)["verdict"] == "passes").tolist()
    assert dict(matplotlib.rcParams) == before


def test_curves_against_another_key(ax):
    table = ibm.equilibrium("umr_685mm", {"sweep": {"harvest.min_length_mm": [762, 508]}})
    ibm.plot.rate_curves(table, against="harvest.min_length_mm", inches=True, ax=ax)
    assert ax.lines[0].get_xydata() == pytest.approx(np.c_[[20, 30], table["spr"][::-1]])
    assert ax.get_xlabel() == "Minimum length (in)"


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("trajectories", {"case": 3}, "from 0 to 2"),
        ("trajectories", {"measure": "yeild_kg"}, "Did you mean yield_kg"),
        ("trajectories", {"units": "imperial"}, '"metric" or "us"'),
        ("change_from_today", {}, r"needs \[today\]"),
        ("trajectories", {"measure": "spr"}, "no column 'spr'"),
        ("length_structure", {"case": "685"}, "results.cases"),
        ("paired_differences", {"measure": "yield"}, "yield_kg"),
    ],
)
def test_bad_requests(everything, ax, name, options, words):
    with pytest.raises(ibm.InputError, match=words):
        getattr(ibm.plot, name)(everything, ax=ax, **options)

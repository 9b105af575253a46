"""The plots of a run draw the stored numbers."""

import inspect

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import ibm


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
    edge = drawn["95% of futures"].get_paths()[0].vertices
    last = edge[edge[:, 0] == 40, 1]
    expected = [by_year.quantile(share)[40] / 25.4 for share in (0.025, 0.975)]
    assert [last.min(), last.max()] == pytest.approx(expected)
    assert ax.get_ylabel().endswith("(in)")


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
        ("trajectories", {"measure": "spr"}, "no column 'spr'"),
        ("length_structure", {"case": "685"}, "results.cases"),
        ("paired_differences", {"measure": "yield"}, "yield_kg"),
    ],
)
def test_bad_requests(everything, ax, name, options, words):
    with pytest.raises(ibm.InputError, match=words):
        getattr(ibm.plot, name)(everything, ax=ax, **options)

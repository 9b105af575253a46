"""The plots of a survey and of evolving growth show the numbers in their tables."""

import numpy as np
import pandas as pd
import pytest

import ibm


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    settings = {"run.years": 12, "survey.years": [3, 12], "survey.aged_per_class": 2}
    return ibm.run("umr_lee", settings, replicates=3, out=tmp_path_factory.mktemp("lee"))


@pytest.fixture
def ax():
    return ibm.plot.panels()[1]


@pytest.mark.parametrize(("inches", "mm"), [(False, 1), (True, 25.4)])
def test_the_line_is_the_first_samples_estimate_in_the_last_year(results, ax, inches, mm):
    ibm.plot.lee_phenomenon(results.survey.query("case == 1"), inches=inches, ax=ax)
    stored = results.estimates.query("case == 1 and replicate == 0 and year == 12")
    slope = np.polyfit(*ax.lines[-1].get_data(), 1)[0]
    assert slope * mm == pytest.approx(stored["lee_class_slope"].item(), rel=1e-4)


def test_the_points_are_dahl_lea_means_even_if_too_few_for_a_line(ax):
    fish = pd.DataFrame(
        {
            "length_mm": [50, 400, 600, 500],
            "age": [0, 2, 2, 3],
            "radius": [1, 4, 4, 10],
            "annuli": [[], [1, 4], [2, 4], [3, 7, 10]],
        }
    )
    ibm.plot.lee_phenomenon(fish.assign(replicate=0, year=1), ax=ax)
    assert ax.collections[0].get_offsets().tolist() == [[2, 200], [3, 150]]
    assert not ax.lines


def test_evolution_shows_the_yearly_means(results, ax):
    annual = results.annual.query("case == 2")
    ibm.plot.growth_evolution(annual, ax=ax)
    for line, column in zip(ax.lines, ["recruit_linf_mm", "spawner_linf_mm"], strict=True):
        assert line.get_ydata() == pytest.approx(annual.groupby("year")[column].mean().to_numpy())


def test_tables_that_cannot_be_drawn_are_refused(results):
    one = results.survey.query("case == 0")
    for table, words in [
        (results.survey, "shows one case"),
        (results.annual, "needs a run's survey table"),
        (results, "needs a run's survey table"),
        (one.iloc[:0], "no rows"),
        (one.assign(age=np.nan), "no aged fish"),
    ]:
        with pytest.raises(ibm.InputError, match=words):
            ibm.plot.lee_phenomenon(table)

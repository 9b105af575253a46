"""A stock with 200 ages, varied growth and 27 places in its spawning cycles takes little work."""

from pathlib import Path

import numpy as np
import pytest

import ibm
from ibm.batch.plan import Plan
from ibm.batch.size import Size
from ibm.theory import projection
from ibm.theory.equilibrium import eggs_left
from ibm.theory.fishing import last_fisheries
from ibm.theory.kinds import FishKinds
from ibm.theory.per_recruit import batches
from ibm.theory.projection import project_population, rough_abundance

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

LONG_LIVED = Path(__file__).with_name("slow_check.toml")
SHORT = {"stock.max_age": 20, "run.years": 30, "run.replicates": 2}


@pytest.fixture
def steps(monkeypatch):
    """For each step from one age to the next, the number of values that it works out."""
    values = []
    grow_older = FishKinds.grow_older

    def counted(kinds, alive, survival, first_row, end_row):
        values.append(alive[:, first_row:end_row].size)
        grow_older(kinds, alive, survival, first_row, end_row)

    monkeypatch.setattr(FishKinds, "grow_older", counted)
    return values


def test_a_year_is_worked_out_for_a_few_kinds_however_many_cycles_there_are():
    population = ibm.load(LONG_LIVED).population()
    _, kinds = next(batches(population, 1, last_fisheries(population)))
    assert len(kinds.recruits) == 3 + 27 + 1  # the immature, the mature and the males
    assert len(kinds.female) == 2 + 3 + 1


def test_its_eggs_take_few_steps(steps):
    eggs_left(ibm.load(LONG_LIVED).population())
    assert len(steps) <= 2 * 10 * 200  # fished and not, in ten batches, at every age


def test_sizing_a_job_takes_under_a_tenth_of_the_work_of_a_projection(steps):
    scenario = ibm.load(LONG_LIVED, {"run.years": 10})
    Size.of(Plan.of(scenario))
    work_of_sizing = sum(steps)
    steps.clear()
    project_population(scenario.population())
    assert work_of_sizing < sum(steps) / 10


def test_a_run_projects_once(tmp_path, monkeypatch):
    made = []
    make = projection.Projection

    def counted(*parts):
        made.append(parts)
        return make(*parts)

    monkeypatch.setattr(projection, "Projection", counted)
    ibm.run(LONG_LIVED, SHORT, out=tmp_path)
    assert len(made) == 1


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"today": {"min_length_mm": 500, "relative_eggs": 0.5}},
        {"harvest.changes": [{"year": 5, "target": "all", "min_length_mm": 300}]},
        {"growth.male.linf_mm": 600, "run.start": "equilibrium"},
    ],
)
def test_the_rough_abundance_is_near_the_projected(settings):
    population = ibm.load(LONG_LIVED, SHORT | settings).population()
    projected = project_population(population).annual["abundance"]
    np.testing.assert_allclose(rough_abundance(population), projected, rtol=0.05)

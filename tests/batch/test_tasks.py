"""Cases run side by side to share their births, and no number depends on the company."""

import threading
from types import SimpleNamespace

import pandas as pd
import pytest

import ibm
from ibm.batch import tasks
from ibm.batch.workers import split

CASES = [
    {"name": "minimum"},
    {"name": "slot", "harvest.min_length_mm": 610, "harvest.max_length_mm": 813},
    {"name": "other fish", "growth.k": 0.3},
    {"name": "fished before", "run.start": "equilibrium"},
    {"name": "fished harder before", "run.start": "equilibrium", "harvest.cf": 0.5},
    {"name": "closed later", "harvest.cf": 0.9, "harvest.changes": [{"year": 9, "cf": 0}]},
    {"name": "shorter", "run.years": 15},
    {"name": "other window", "output.summary_last_years": 3},
    {"name": "quota", "harvest.control": {"model": "quota", "quota_fish": 20}},
    {"name": "two states", "fisheries.illinois": {"cf": 0.1, "min_length_mm": 610}},
]
UNCERTAIN = {"mortality.cm": {"distribution": "uniform", "low": 0.05, "high": 0.2}}


@pytest.mark.slow
@pytest.mark.parametrize("uncertainty", [{}, UNCERTAIN], ids=["certain", "uncertain"])
def test_a_case_alone_equals_the_same_case_among_others(
    small, tmp_path, monkeypatch, assert_same, uncertainty
):
    monkeypatch.setattr("ibm.advice.long_run.DRAWS", 5)  # the verdicts are not what is compared
    shared = {"uncertainty": uncertainty, "run.replicates": 3}
    together = ibm.run(small, shared | {"cases": CASES}, out=tmp_path / "all", workers=1)
    for number, case in enumerate(CASES):
        alone = ibm.run(small, shared | case, out=tmp_path / str(number), workers=1)
        for name in ("annual", "ages", "fish", "replicates", "deterministic"):
            rows = together.table(name).query(f"case == {number}").reset_index(drop=True)
            pd.testing.assert_frame_equal(rows.assign(case=0), alone.table(name), check_exact=True)

    # The same again in other tasks, on three threads, with a stop in the middle of a replicate.
    monkeypatch.setattr("ibm.batch.size.Size.units_a_task", lambda *_: 7)
    stop, options = threading.Event(), {"out": tmp_path / "resumed", "workers": 3}
    stopped = ibm.run(
        together.scenario, progress=lambda step: step.done and stop.set(), stop=stop, **options
    )
    assert len(stopped.replicates) % len(CASES)
    assert_same(ibm.run(together.scenario, **options).folder, together.folder)


@pytest.mark.parametrize("uncertainty", [{}, UNCERTAIN], ids=["certain", "uncertain"])
def test_the_engine_gets_all_the_cases_of_a_replicate_at_once(
    small, tmp_path, monkeypatch, uncertainty
):
    handed = []

    def simulate(cases, simulate=tasks.simulate_cases, **options):
        handed.append(len(cases))
        return simulate(cases, **options)

    monkeypatch.setattr(tasks, "simulate_cases", simulate)
    sweep = {"harvest.cf": [0.1, 0.2, 0.3], "harvest.min_length_mm": [610, 685]}
    ibm.run(small, {"sweep": sweep, "uncertainty": uncertainty}, out=tmp_path, workers=1)
    assert set(handed) == {6}


@pytest.mark.parametrize("one_each", [False, True])
@pytest.mark.parametrize("units", [range(1), range(2, 4), range(2, 11), range(9), range(3, 8)])
def test_the_blocks_of_a_task_cover_its_units(units, one_each):
    blocks = list(tasks.engine_calls(units, 3, one_each))
    assert [r * 3 + case for b in blocks for r in b.replicates for case in b.cases] == list(units)
    assert all(len(b.replicates) == 1 for b in blocks) if one_each else len(blocks) <= 3


def task_sizes(gaps, most, workers, cases):
    found = list(split(gaps, lambda _: most, SimpleNamespace(count=lambda: workers), cases))
    assert [unit for task in found for unit in task] == [unit for gap in gaps for unit in gap]
    return [len(task) for task in found]


def test_few_replicates_of_many_cases_are_shared_out_evenly_in_large_tasks():
    assert task_sizes([range(30)], 100, workers=2, cases=30) == [15, 15]
    assert task_sizes([range(90)], 100, workers=2, cases=30) == [45, 45]
    assert task_sizes([range(90)], 40, workers=1, cases=30) == [30, 30, 30]


def test_tasks_hold_whole_replicates_and_shrink_towards_the_end():
    sizes = task_sizes([range(7), range(45, 3000)], 100, workers=2, cases=30)
    assert max(sizes) <= 100
    assert set(sizes[3:-8]) == {90}
    assert task_sizes([range(200)], 50, workers=2, cases=1)[-2:] == [1, 1]

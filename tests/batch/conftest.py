"""A small scenario that fills every table, and the run that others must equal."""

import pandas as pd
import pytest
import tomlkit

import ibm
from ibm.batch import job
from ibm.results import parts

SMALL = {"extends": "umr_685mm", "recruitment": {"r0": 400}, "run": {"years": 24, "replicates": 6}}
FULL = SMALL | {
    "run": {"years": 24, "replicates": 12},
    "output": {"fish_replicates": 2},
    "survey": {"sample_size": 40, "years": [12, 24]},
    "sweep": {"harvest.cf": [0.2, 0.5]},
    "cases": [
        {"name": "685"},
        {"name": "610, old", "harvest.min_length_mm": 610, "stock.max_age": 20},
    ],
    "uncertainty": {"mortality.cm": {"distribution": "uniform", "low": 0.05, "high": 0.2}},
}


@pytest.fixture
def small():
    return SMALL


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    path = tmp_path_factory.mktemp("scenario") / "full.toml"
    path.write_text(tomlkit.dumps(FULL), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def unbroken(full, tmp_path_factory):
    return ibm.run(full, out=tmp_path_factory.mktemp("unbroken"), workers=1).folder


def in_fives(gaps, *_):
    return (gap[first : first + 5] for gap in gaps for first in range(0, len(gap), 5))


@pytest.fixture
def many_parts(monkeypatch):
    """Five units a task, and a part for each task."""
    monkeypatch.setattr(job, "split", in_fives)
    monkeypatch.setattr(parts, "PART_SECONDS", (0, 0))


@pytest.fixture
def assert_same():
    """Two folders hold equal tables, in equal order, as any reader of Parquet sees them."""

    def tables(folder):
        paths = [p for p in folder.iterdir() if p.is_dir() or p.suffix == ".parquet"]
        return {path.name: pd.read_parquet(path) for path in paths}

    def check(one, other):
        ours, theirs = tables(one), tables(other)
        assert set(ours) == set(theirs) >= {"annual", "summary.parquet"}
        for name in ours:
            pd.testing.assert_frame_equal(ours[name], theirs[name], check_exact=True, obj=name)

    return check

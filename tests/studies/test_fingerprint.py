"""A study's page says which inputs made each table, and a change in them is noticed."""

import importlib
import shutil
import sys

import pytest

from analysis import fingerprint, study

STUDY = """
import pandas as pd

SCENARIO = "umr_lee"
SETTINGS = {"harvest.cf": 0.3}


def answer(figures, replicates=30):
    return {"t": pd.DataFrame({"x": ["1"]})}
"""


@pytest.fixture
def page(tmp_path, monkeypatch):
    """A page just published by a small study, which has its own copy of the scenarios."""
    shutil.copytree(fingerprint.SCENARIOS, tmp_path / "scenarios")
    monkeypatch.setattr(fingerprint, "SCENARIOS", tmp_path / "scenarios")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "small_study.py").write_text(STUDY, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    page = tmp_path / "page.md"
    page.write_text("a\n<!-- t -->old<!-- end t -->\nb", encoding="utf-8")
    assert study.out_of_date(page) == ["t"]
    study.publish(page, [importlib.import_module("small_study").answer])
    yield page
    sys.modules.pop("small_study")


def test_publishing_replaces_only_the_table(page):
    made_from = study.stamp(sys.modules["small_study"].answer)
    table = f"| x |\n|---|\n| 1 |\n\n{made_from}"
    assert page.read_text("utf-8") == f"a\n<!-- t -->\n\n{table}\n\n<!-- end t -->\nb"


@pytest.mark.parametrize(
    ("file", "old", "new", "noticed"),
    [
        ("small_study.py", "0.3", "0.4", True),
        ("small_study.py", "=30", "=31", True),
        ("small_study.py", "umr_lee", "umr_compare", True),
        ("scenarios/umr_lee.toml", "sample_size = 200", "sample_size = 201", True),
        ("scenarios/stocks/umr_pooled.toml", "k = 0.219", "k = 0.22", True),
        ("small_study.py", "SETTINGS", "# A comment.\nRENAMED", False),
        ("scenarios/umr_lee.toml", "# ", "# Reworded: ", False),
        ("scenarios/umr_lee.toml", "\n", "\r\n", False),
        ("scenarios/umr_lee.toml", "Upper Mississippi River", "The river", False),
        ("scenarios/umr_compare.toml", "610", "620", False),
    ],
)
def test_only_a_changed_input_makes_a_table_old(page, file, old, new, noticed):
    path = page.parent / file
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8", newline="")
    del sys.modules["small_study"]
    assert study.out_of_date(page) == (["t"] if noticed else [])


def test_new_draws_make_a_table_old(page, monkeypatch):
    later = fingerprint.draws_version() + 1
    monkeypatch.setattr(fingerprint, "draws_version", lambda: later)
    assert study.out_of_date(page) == ["t"]

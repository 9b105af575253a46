"""The manual names all that the product offers, and its links lead somewhere."""

import inspect
import re
from pathlib import Path

import click
import pandas as pd
import pytest

import ibm
from ibm import cli
from ibm.results.folder import SUMMARIES, TABLES
from ibm.scenario.keys import KEYS, keys_of
from ibm.scenario.settings import Distribution
from tests.docs.key_tables import with_tables

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)


def read(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def code_words(text):
    """The names that stand in `code` outside the examples."""
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", FENCED.sub("", text)))))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", FENCED.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    return re.findall(r"\]\(([^)\s]+)\)", FENCED.sub("", read(page)))


def test_the_tables_of_keys_are_those_of_their_declarations():
    page = read("scenarios.md")
    assert page == with_tables(page), "Run: python -m tests.docs.key_tables"
    keys = [name for name, key in KEYS.items() if not key.is_section]
    assert [key for key in keys if f"`{key.replace('today.', 'harvest.')}`" not in page] == [
        "today.relative_eggs"
    ]
    assert set(keys_of(Distribution)) <= code_words(read("batches.md"))


def test_every_result_column_is_named(tmp_path):
    settings = {
        "recruitment.r0": 400,
        "fecundity.roe_fraction": 0.1,
        "run": {"years": 20, "replicates": 10},
        "survey.sample_size": 30,
        "growth.male.linf_mm": 700,
        "fisheries.other": {"cf": 0.1, "min_length_mm": 610},
        "output.lengths_of_interest_mm": [700],
        "cases": [{"name": "A"}, {"name": "B", "harvest.cf": 0.1}],
        "uncertainty": {"mortality.cm": {"distribution": "uniform", "low": 0.05, "high": 0.2}},
    }
    results = ibm.run("umr_685mm", settings, out=tmp_path)
    names = {*TABLES, *SUMMARIES, *results.info, *results.summary["measure"]}
    for table in [*TABLES, *(f"{name}.parquet" for name in (*SUMMARIES, "cases", "verdicts"))]:
        names |= set(pd.read_parquet(tmp_path / table).columns)
    named = code_words(read("results.md") + read("verdicts.md"))
    assert names - named == {"mortality.cm"}  # a column of draws/


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_flag_is_named(name):
    manual = "".join(map(read, PAGES))
    options = cli.ibm.get_command(None, name).params
    flags = [option.opts[0] for option in options if isinstance(option, click.Option)]
    assert f"ibm {name}" in manual
    assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", manual)] == []


def test_the_api_page_names_every_function_and_option():
    named = code_words(read("api.md") + read("plots.md"))
    assert {*ibm.__all__, *ibm.plot.__all__} - named == set()
    functions = [getattr(ibm, name) for name in ibm.__all__ if name != "fit"]  # fit.md has its own
    functions += [getattr(ibm.plot, name) for name in ibm.plot.__all__]
    for function in filter(inspect.isfunction, functions):
        assert set(inspect.signature(function).parameters) - named == set(), function.__name__


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for link in links(page):
        if not re.match(r"https?:|mailto:", link):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


def test_the_readme_leads_to_every_page():
    linked = {(ROOT / link.partition("#")[0]) for link in links(PAGES[0])}
    assert [page.name for page in PAGES[1:] if page not in linked] == []

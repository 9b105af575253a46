"""The studies use only what the manual offers a user."""

import ast
import inspect
import re

import pandas as pd
import pytest

import ibm
from analysis import DOCS

STUDIES = sorted((DOCS.parent / "analysis").rglob("*.py"))
RESULTS_DESCRIBED_IN = {
    "load": "api.md",
    "run": "results.md",
    "fit": "fit.md",
    "matrix": "stages.md",
    "optimize": "stages.md",
}


def named_in(page):
    """The words that a page of the manual sets as code."""
    text = (DOCS / page).read_text(encoding="utf-8")
    return set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`.*?`", text, flags=re.S))))


@pytest.fixture(scope="module")
def undocumented():
    """Attributes of what the functions return. A name that a table has too tells us nothing."""
    offered, described = set(), set(dir(pd.DataFrame))
    for function, page in RESULTS_DESCRIBED_IN.items():
        kind = inspect.signature(getattr(ibm, function)).return_annotation
        assert inspect.isclass(kind)
        names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
        offered |= {name for name in names if not name.startswith("__")}
        described |= names & named_in(page)
    return offered - described


def trespasses(source, undocumented):
    allowed = {"ibm": named_in("api.md") & set(ibm.__all__), "ibm.plot": named_in("plots.md")}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            line = ast.unparse(node)
            if re.search(r"\bibm\b", line) and line != "import ibm":
                yield line
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            if node.attr not in allowed[owner] if owner in allowed else node.attr in undocumented:
                yield ast.unparse(node)


def test_the_studies_use_only_the_public_api(undocumented):
    found = {path.name: list(trespasses(path.read_text("utf-8"), undocumented)) for path in STUDIES}
    assert len(found) > 10
    assert {name: uses for name, uses in found.items() if uses} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from ibm.engine import stock",
        "import ibm.theory",
        "ibm.theory.tables",
        "ibm.plot.no_such_plot",
        "ibm.load('umr_lee').case_blocks",
    ],
)
def test_a_way_round_the_api_is_seen(source, undocumented):
    assert list(trespasses(source, undocumented))

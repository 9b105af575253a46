"""The public functions, as an editor and `help()` show them."""

import ast
import doctest
import inspect
import re
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import ibm
from ibm.api.fits import Fit
from ibm.api.runs import Results
from ibm.scenario import Scenario

PUBLIC = {
    **{name: getattr(ibm, name) for name in ibm.__all__},
    **{f"plot.{name}": getattr(ibm.plot, name) for name in ibm.plot.__all__},
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
METHODS = (Scenario.changed, Scenario.save, Fit.write_scenario, Results.table, Results.stream)
EXPLAINED = FUNCTIONS | {method.__qualname__: method for method in METHODS}
WITH_EXAMPLES = FUNCTIONS | {"InputError": ibm.InputError, "Scenario": Scenario}


def test_type_checkers_are_shown_what_runs():
    source = ast.parse(Path(ibm.__file__).read_text(encoding="utf-8"))
    [for_checkers] = [node for node in source.body if isinstance(node, ast.If)]
    shown = {}
    exec(compile(ast.Module(for_checkers.body, []), "ibm", "exec"), {}, shown)
    assert shown == {name: getattr(ibm, name) for name in ibm.__all__}
    assert Path(ibm.__file__).with_name("py.typed").exists()


def arguments_of(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def entries_under_args(function):
    """The names that start an entry with some words, in the docstring's `Args:` section."""
    _, _, rest = inspect.getdoc(function).partition("\nArgs:\n")
    section, _, _ = rest.partition("\n\n")
    return re.findall(r"^    (\w+): \S", section, re.MULTILINE)


@pytest.mark.parametrize("name", EXPLAINED)
def test_a_docstring_explains_each_argument(name):
    assert entries_under_args(EXPLAINED[name]) == arguments_of(EXPLAINED[name])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_a_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(WITH_EXAMPLES[name], name, globs={}):
        runner.run(example)
    pyplot.close("all")
    assert runner.tries > 0 and runner.failures == 0

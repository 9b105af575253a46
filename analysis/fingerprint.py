"""A fingerprint of what a study's tables were made from, so that a test can tell when they are old.

It covers the study's CONSTANTS, the default arguments of its question, the bundled scenarios that
those name, and the version of the engine's draws. So keep a study's settings in constants.
"""

import dataclasses
import hashlib
import inspect
import json
import sys
import tempfile
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

import ibm
from analysis import DOCS

SCENARIOS = DOCS.parent / "scenarios"
CHANGE_NO_NUMBER = ("name", "assumed", "cautions", "format_version")


def fingerprint(question: Callable[..., object]) -> str:
    """Comments, line ends, the names of constants and the defaults of keys do not count."""
    bundled = {
        path.relative_to(SCENARIOS).with_suffix("").as_posix(): path
        for path in SCENARIOS.rglob("*.toml")
    }
    values = [question.__defaults__, draws_version()]
    for module in modules_behind(sys.modules[question.__module__]):
        values += [value for name, value in vars(module).items() if name.isupper()]
    inputs = (value for value in values if not isinstance(value, Path))  # not where it writes
    texts = [json.dumps(plain(value, bundled)) for value in inputs]
    return hashlib.sha256("\n".join(sorted(texts)).encode()).hexdigest()[:12]


def modules_behind(module: ModuleType) -> set[ModuleType]:
    """A study's module, and those of the same study from which it imports functions."""
    functions = (inspect.unwrap(value) for value in vars(module).values() if callable(value))
    homes = {function.__module__ for function in functions if inspect.isfunction(function)}
    shared = {"analysis.study", "analysis.panels", module.__name__}
    own = (sys.modules[home] for home in homes - shared if home.startswith("analysis."))
    return {module}.union(*map(modules_behind, own))


def plain(value: object, bundled: Mapping[str, Path]) -> object:
    """A constant as JSON's types, with each bundled scenario's keys in place of its name."""
    if isinstance(value, str) and value in bundled:
        return as_written(bundled[value])
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, np.ndarray):
        return value.tolist()
    if dataclasses.is_dataclass(value):
        return plain(vars(value), bundled)
    if isinstance(value, Mapping):
        return [plain(pair, bundled) for pair in value.items()]
    if isinstance(value, list | tuple | range):
        return [plain(item, bundled) for item in value if not callable(item)]
    raise TypeError(f"A study's constants must be plain data, but one holds {value!r}.")


def as_written(path: Path) -> str:
    """The keys of a scenario file and of those that it extends, without any default."""
    keys = tomllib.loads(path.read_text(encoding="utf-8"))
    if "extends" in keys:
        keys["extends"] = as_written((path.parent / keys["extends"]).with_suffix(".toml"))
    return json.dumps({k: v for k, v in keys.items() if k not in CHANGE_NO_NUMBER}, sort_keys=True)


@cache
def draws_version() -> int:
    """As any run records it."""
    with tempfile.TemporaryDirectory() as folder:
        run = ibm.run("stocks/umr_pooled", {"run.years": 1}, out=folder, replicates=1, seed=1)
        return int(run.info["draws_version"])

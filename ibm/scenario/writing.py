"""A scenario's plain data as TOML."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from ibm.scenario.layers import Table

LONGEST_LINE = 100


def to_toml(table: Table) -> str:
    import tomlkit

    return tomlkit.dumps(_laid_out(table))


def _laid_out(value: Any) -> Any:
    """Long lists of text, or of rows, get a line for each entry."""
    import tomlkit

    if isinstance(value, dict):
        return {name: _laid_out(inner) for name, inner in value.items()}
    if not (isinstance(value, list) and value and isinstance(value[0], str | list)):
        return value
    array = tomlkit.array()
    array.extend(value)
    return array.multiline(len(str(value)) > LONGEST_LINE)


def with_paths(value: Any, change: Callable[[str], str], key: str = "") -> Any:
    """A copy of some keys in which the path of each policy is changed."""
    if isinstance(value, Mapping):
        # The values of an uncertain key stand one level further down.
        return {
            name: with_paths(inner, change, key if name == "values" else str(name))
            for name, inner in value.items()
        }
    if isinstance(value, list):
        return [with_paths(inner, change, key) for inner in value]
    if key.endswith("policy_file") and isinstance(value, str | os.PathLike):
        return change(os.fspath(value))
    return value

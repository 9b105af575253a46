"""`ibm.load`: from a file, a bundled name or a dictionary to a checked scenario."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from ibm.messages import Command, KeyName, Message, Origin
from ibm.scenario.contents import GivenKeys
from ibm.scenario.files import (
    FORMAT_VERSION,
    bad_file,
    bundled,
    check_version,
    file_name,
    parse_toml,
    read_chain,
    with_paths,
    with_slashes,
)
from ibm.scenario.scenario import Scenario, given_settings, overlaid_and_checked
from ibm.scenario.values import as_typed
from ibm.scenario.variation import MAX_CASES

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario

UNNAMED = "scenario"  # the name and the label of a scenario that is given as a dictionary


def load(source: Source, settings: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A path, a bundled scenario's name, a dictionary of sections, or a loaded scenario.
        settings: Keys to lay over it, dotted or nested. None or False removes a key.

    Returns:
        The scenario, to read, change, save or pass to the other functions.

    Raises:
        InputError: With every fault that was found.

    >>> import ibm
    >>> scenario = ibm.load("umr_685mm", {"sweep": {"harvest.cf": [0.1, 0.3]}})
    >>> len(scenario), scenario["growth.linf_mm"]
    (2, 767.0)
    """
    if isinstance(source, Scenario) and not settings:
        return source
    base, tables = _read_source(source)
    if settings:
        tables.append(given_settings(settings))
    return overlaid_and_checked(base, tables)


def _read_source(source: Source) -> tuple[Scenario, list[GivenKeys]]:
    """The scenario to start from, which is usually empty, and the tables to lay over it."""
    if isinstance(source, Scenario):
        return source, []
    if isinstance(source, Mapping):
        return _read_dictionary(source)
    return _read_file(source)


def _read_dictionary(source: Mapping[str, Any]) -> tuple[Scenario, list[GivenKeys]]:
    table = dict(source)
    check_version(table.pop("format_version", FORMAT_VERSION), UNNAMED)
    parent = table.pop("extends", None)
    given = GivenKeys(UNNAMED, table)
    if not parent:
        return Scenario(name=UNNAMED, label=UNNAMED, stem=UNNAMED), [given]
    base, parents_tables = _read_source(parent)
    return base, [*parents_tables, given]


def _read_file(source: str | os.PathLike[str]) -> tuple[Scenario, list[GivenKeys]]:
    label = os.fspath(source)
    chain = read_chain(source)
    if any("stages" in table for _, table in chain):
        raise bad_file(
            file_name(label),
            " describes a stage model, not a stock with ages and lengths. Use ",
            Command("matrix"),
            " or ",
            Command("optimize"),
            ".",
        )
    path, table = chain.pop()
    table.setdefault("name", path.stem)  # the parent's name would mislabel it
    tables = [GivenKeys(str(parent), keys, parent.parent) for parent, keys in chain]
    tables.append(GivenKeys(label, table, path.parent))
    return Scenario(name=path.stem, label=label, stem=path.stem), tables


def load_upload(data: bytes, name: str, max_cases: int = MAX_CASES) -> Scenario:
    """Read and check an uploaded scenario, which may name no file on this machine.

    Args:
        data: The file's contents. It may extend a bundled scenario.
        name: The file's name.
        max_cases: The most cases that it may have.
    """
    table = parse_toml(data, name)

    def refuse_policy(_: str) -> NoReturn:
        raise bad_file(
            Origin(name),
            KeyName("policy_file"),
            " names another file, which an upload cannot reach. Use ",
            Command("run"),
            " for it.",
            key="harvest.control.policy_file",
        )

    with_paths(table, refuse_policy)
    parent = table.pop("extends", False)
    tables = []
    if parent is not False:
        tables = _bundled_parent(parent, Origin(name))
    stem = Path(name).stem
    tables.append(GivenKeys(name, {"name": stem} | table))
    return overlaid_and_checked(Scenario(name=stem, label=name, stem=stem), tables, max_cases)


def _bundled_parent(parent: object, upload: Origin) -> list[GivenKeys]:
    """The tables of the bundled scenario that an upload extends. Their labels show no path."""
    name = with_slashes(str(parent)).removesuffix(".toml")
    paths_by_stem = {path.stem: path for path in bundled().values()}
    paths = paths_by_stem | bundled()
    if name not in paths:
        raise bad_file(
            Message(upload, KeyName("extends"), " names ", as_typed(parent)),
            ", but an upload can only extend a bundled scenario. ",
            Command("check"),
            " prints a file that stands alone.",
            key="extends",
        )
    _, tables = _read_file(paths[name])
    return [given._replace(label=name) for given in tables]

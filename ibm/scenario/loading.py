"""`ibm.load`: from a file, a bundled name or a dictionary to a checked scenario."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ibm.errors import InputError, warn
from ibm.scenario import variation
from ibm.scenario.cases import Scenario
from ibm.scenario.files import FORMAT_VERSION, check_version, read_chain
from ibm.scenario.fishery import LENGTH_LIMITS, RATES
from ibm.scenario.layers import Layer, overlap, plain
from ibm.scenario.values import shown

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def load(source: Source, settings: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    `source` is a path, a bundled scenario's name, a dictionary of sections, or a loaded scenario.
    `settings` are laid over it like `--set`: `{"harvest.cf": 0.2}`. Raises `InputError`.
    """
    if isinstance(source, Scenario) and not settings:
        return source
    faults: list[str] = []
    scenario, tables = _start(source)
    if settings:
        tables.append(("--set", Path(), dict(settings)))
    for label, folder, table in tables:
        scenario = _add(scenario, label, folder, table, faults)
    _collect(faults, _check_variation, scenario)
    if math.prod(scenario.shape) <= variation.MAX_CASES:
        _collect(faults, lambda: scenario.groups)
    if not faults:
        _collect(faults, _check_listed_draws, scenario)
    if faults:
        raise InputError(*faults)
    scenario.warn_of_doubts()
    return scenario


def _start(source: Source) -> tuple[Scenario, list[tuple[str, Path, dict[str, Any]]]]:
    """An empty scenario, and the tables to lay over it, each with its label and folder."""
    if isinstance(source, Scenario):
        return source, []
    if isinstance(source, Mapping):
        table = dict(source)
        check_version(table.pop("format_version", FORMAT_VERSION), "scenario")
        parent = table.pop("extends", None)
        scenario, tables = _start(parent or Scenario("scenario", "scenario", "scenario", []))
        return scenario, [*tables, ("scenario", Path(), table)]
    chain = read_chain(source)
    path = chain[-1][0]
    if any("stages" in table for _, table in chain):
        raise InputError(
            f"{source} describes a stage model, not a stock with ages and lengths. "
            "Use `ibm matrix` or `ibm optimize`."
        )
    chain[-1][1].setdefault("name", path.stem)  # the parent's name would mislabel it
    tables = [(str(file), file.parent, table) for file, table in chain[:-1]]
    tables.append((os.fspath(source), path.parent, chain[-1][1]))
    return Scenario(path.stem, os.fspath(source), path.stem, []), tables


def _add(
    below: Scenario, label: str, folder: Path, table: dict[str, Any], faults: list[str]
) -> Scenario:
    table = _anchor_paths(table, folder)
    name = table.pop("name", below.name)
    if not isinstance(name, str):
        faults.append(f"{label}: name is {shown(name)}, but it is some text in quotes.")
    if table.pop("extends", False):
        faults.append(f"{label}: extends can only be given in the file itself.")
    new_sweep, new_uncertainty = _take(table, "sweep"), _take(table, "uncertainty")
    given_cases = plain(table.pop("cases")) if "cases" in table else None
    layer = Layer.of(label, table)
    _let_zones_replace(layer)

    cases = below.cases
    if given_cases is not None:
        cases = _collect(faults, variation.named_cases, given_cases or [], label) or {}
    elif label == "--set":
        for key in layer.spellings:
            if own := [n for n, keys in cases.items() if any(overlap(key, k) for k in keys)]:
                warn(f"--set {key} does not reach cases that set it themselves: {', '.join(own)}.")

    def varied(kind: str, old: dict[str, Any], new: Any, read: Callable[..., Any]) -> dict:
        """A key that is set here stops varying as it did below."""
        if new is False:
            return {}
        if not isinstance(new, dict):
            faults.append(f"{label}: {kind} is {shown(new)}, but it is a table: [{kind}].")
            return old
        fresh = list(variation.entries(new))
        pinned = [*layer.spellings, *(key for key, _ in fresh)]
        kept = {k: v for k, v in old.items() if not any(overlap(k, key) for key in pinned)}
        for key, given in fresh:
            place, before = f"{label}, [{kind}]: {key}", len(faults)
            _collect(faults, variation.check_key, key, place)
            if given is not False and len(faults) == before:
                value = _collect(faults, read, key, given, place)
                if value is not None:
                    kept[key] = value
        return kept

    return replace(
        below,
        name=name,
        layers=[*below.layers, layer],
        cases=cases,
        sweep=varied("sweep", below.sweep, new_sweep, lambda _, *a: variation.sweep_values(*a)),
        uncertainty=varied(
            "uncertainty", below.uncertainty, new_uncertainty, variation.distribution
        ),
    )


def _take(table: dict[str, Any], section: str) -> Any:
    """Remove a section, whether it is nested or written as dotted keys."""
    taken = plain(table.pop(section, {}))
    for key in [key for key in table if str(key).startswith(f"{section}.")]:
        taken = (taken if isinstance(taken, dict) else {}) | {key.partition(".")[2]: table.pop(key)}
    return taken


def _anchor_paths(value: Any, folder: Path, key: str = "") -> Any:
    """A copy in which a policy's path starts from the folder of the file that names it."""
    if isinstance(value, Mapping):
        return {name: _anchor_paths(inner, folder, str(name)) for name, inner in value.items()}
    if isinstance(value, list):
        return [_anchor_paths(inner, folder, key) for inner in value]
    if key.endswith("policy_file") and isinstance(value, str | os.PathLike):
        return (folder / os.fspath(value).replace("\\", "/")).as_posix()
    return value


def _let_zones_replace(layer: Layer) -> None:
    harvest = layer.table.get("harvest")
    if isinstance(harvest, dict) and harvest.get("zones"):
        for name in (*RATES, *LENGTH_LIMITS):
            if harvest.pop(name, False) is not False:
                warn(f"{layer.label}: harvest.{name} is not used, because the zones replace it.")


def _check_variation(scenario: Scenario) -> None:
    faults = []
    if (count := math.prod(scenario.shape)) > variation.MAX_CASES:
        faults.append(
            f"{scenario.label}: sweep makes {count:,} cases; the limit is {variation.MAX_CASES:,}."
        )
    varied = [("[sweep]", key) for key in scenario.sweep]
    varied += [("[uncertainty]", key) for key in scenario.uncertainty]
    in_cases = [(f"case {shown(n)}", key) for n, keys in scenario.cases.items() for key in keys]
    for i, (place, key) in enumerate(varied):
        faults += [
            f"{scenario.label}: {key} in {place} and {other} in {other_place} set the same thing. "
            "Keep one."
            for other_place, other in varied[i + 1 :] + in_cases
            if overlap(key, other)
        ]
    if faults:
        raise InputError(*faults)


def _check_listed_draws(scenario: Scenario) -> None:
    for key, spec in scenario.uncertainty.items():
        for value in spec.values or ():
            scenario.model(0, {key: value})


def _collect(faults: list[str], step: Callable[..., Any], *arguments: Any) -> Any:
    """Take a step, keeping its faults for later so that the user sees them all at once."""
    try:
        return step(*arguments)
    except InputError as error:
        faults += error.args
        return None

"""From layers of keys to a checked model, with every fault named and placed."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.scenario.checks import model_faults, rule_faults
from ibm.scenario.fishery import Harvest
from ibm.scenario.layers import Layer, Table, changed_rules, overlay
from ibm.scenario.messages import Fault, explain, unknown
from ibm.scenario.model import KEYS, Model
from ibm.scenario.values import YEAR

KNOWN = [*KEYS, "name", "extends", "sweep", "cases", "uncertainty"]


def merged(layers: Iterable[Layer]) -> Table:
    return reduce(overlay, (layer.table for layer in layers), {})


def resolve(layers: Sequence[Layer], label: str, arrays: Mapping[str, Any] | None = None) -> Model:
    """Merge and check. `arrays` then replace single numbers, for many cases at once."""
    table = merged(layers)
    model, faults = _validate(table)
    if arrays and not faults:
        model = _with_values(model, arrays)
    between = [*model_faults(model), *rule_faults(model, model.harvest), *_changes(model)]
    faults += [fault for fault in between if not _follows(fault, faults)]
    sentences = [fault for layer in layers for fault in layer.faults + _unknown_removals(layer)]
    sentences += [sentence(fault, layers, label) for fault in faults]
    if sentences:
        raise InputError(*sentences)
    return model


def sentence(fault: Fault, layers: Sequence[Layer], label: str) -> str:
    """Name the place that set the key, and the key as it was written there."""
    listed = fault.key.partition("[")[0]
    for layer in reversed(layers):
        if (written := layer.spellings.get(fault.key, fault.key)) != fault.key:
            unit = "" if "known key" in fault.words else f" (as {fault.key})"
            return f"{layer.label}: {written}{unit} {fault.words}"
        if any(f"{key}.".startswith(f"{listed}.") for key in layer.spellings):
            return f"{layer.label}: {fault.key} {fault.words}"
    return f"{label}: {fault.key} {fault.words}"


def _validate(table: Table) -> tuple[Model, list[Fault]]:
    """The model, less any bad keys, so that the checks between keys can still speak."""
    faults: list[Fault] = []
    while True:
        try:
            return Model.model_validate(table), faults
        except ValidationError as error:
            faults += [fault for fault in explain(error, KNOWN) if not _follows(fault, faults)]
            for finding in error.errors():
                path = finding["loc"][:-1] if finding["type"] == "missing" else finding["loc"]
                table = _without(table, path)


def _without(table: Table, path: Sequence[int | str]) -> Table:
    name = str(path[0])
    if len(path) > 1 and isinstance(table.get(name), dict):
        return {**table, name: _without(table[name], path[1:])}
    return {key: value for key, value in table.items() if key != name}


def _follows(fault: Fault, earlier: Sequence[Fault]) -> bool:
    """Whether a fault only comes from leaving out a key that is already reported."""
    return any(
        bad.key == key
        or f"{bad.key}.".startswith((f"{fault.key}.zones[", *(f"{a}." for a in fault.about)))
        or key.startswith(f"{bad.key}.")
        or f"mean {key}?" in bad.words
        for bad in earlier
        for key in (fault.key, *fault.about)
    )


def _changes(model: Model) -> Iterable[Fault]:
    """Check the rule that each change leads to."""
    if not (changes := model.harvest.changes):
        return
    years: list[float] = []
    for place, change in enumerate(changes, 1):
        key = f"harvest.changes[{place}]"
        try:
            years.append(YEAR(change["year"]))
        except (KeyError, ValueError) as error:
            yield Fault(f"{key}.year", str(error) if "year" in change else "is missing.")
            return
        if years.count(years[-1]) > 1:
            yield Fault(f"{key}.year", f"is {years[-1]}, like an earlier change's. Join the two.")
        for name, value in change.items():
            if name == "changes" or (value is False and name not in Harvest.model_fields):
                yield Fault(f"{key}.{name}", "is not a key that a change can set.")
                return
    said = {(fault.key, fault.words) for fault in rule_faults(model, model.harvest)}
    for year, table in changed_rules(model.harvest.model_dump(exclude_none=True)).items():
        try:
            faults = list(rule_faults(model, Harvest.model_validate(table)))
        except ValidationError as error:
            faults = list(explain(error, KNOWN, "harvest"))
        for key, words, about in faults:
            if (key, words) not in said:
                said.add((key, words))
                place = years.index(year) + 1
                yield Fault(key.replace("harvest", f"harvest.changes[{place}]", 1), words, about)


def _unknown_removals(layer: Layer, table: Table | None = None, prefix: str = "") -> list[str]:
    """A misspelt `key = false` would otherwise leave the key in force, unnoticed."""
    faults = []
    for name, value in (layer.table if table is None else table).items():
        key = prefix + name
        if isinstance(value, dict):
            faults += _unknown_removals(layer, value, f"{key}.")
        elif value is False and key not in KEYS:
            faults.append(f"{layer.label}: {key} {unknown(key, KNOWN)}")
    return faults


def _with_values(section: Any, values: Mapping[str, Any]) -> Any:
    for key, value in values.items():
        name, _, rest = key.partition(".")
        inner = _with_values(getattr(section, name), {rest: value}) if rest else value
        section = section.model_copy(update={name: inner})
    return section

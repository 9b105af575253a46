"""From layers of keys to a checked model, with every fault named and placed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, TypeVar

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.messages import Message
from ibm.scenario.checks import model_faults, rule_faults
from ibm.scenario.fishery import Harvest
from ibm.scenario.inputs import CaseInputs, fishery_key
from ibm.scenario.keys import key_of, known_keys
from ibm.scenario.layers import Layer, Table, changed_rules, overlay
from ibm.scenario.messages import Fault, explain
from ibm.scenario.suggestions import unknown
from ibm.scenario.today import with_today
from ibm.scenario.values import YEAR, Section

S = TypeVar("S", bound=Section)
FILE_KEYS = ("name", "extends", "assumed", "cautions", "sweep", "cases", "uncertainty")


def merged(layers: Iterable[Layer]) -> Table:
    return reduce(overlay, (layer.table for layer in layers), {})


def resolve(
    layers: Sequence[Layer], label: str, arrays: Mapping[str, Any] | None = None
) -> CaseInputs:
    """Merge and check. `arrays` then replace single numbers, for many cases at once."""
    table = merged(layers)
    if "today" in table:
        table = with_today(table, merged(layer for layer in layers if not layer.makes_a_case))
    model, faults = _validate(table)
    if arrays and not faults:
        model = _with_values(model, arrays)
    between = [*model_faults(model)]
    for name, harvest in model.all_fisheries().items():
        between += _changes(fishery_key(name), harvest, model)
    faults += [fault for fault in between if not _follows(fault, faults)]
    sentences = [fault for layer in layers for fault in (*layer.faults, *_unknown_removals(layer))]
    sentences += [sentence(fault, layers, label) for fault in _less_echoes(faults)]
    if sentences:
        raise InputError(*sentences)
    return model


def sentence(fault: Fault, layers: Sequence[Layer], label: str) -> Message:
    """Name the place that set the key, and the key as it was written there."""
    listed, subject = fault.key.partition("[")[0], fault.key
    for layer in reversed(layers):
        if (written := layer.spellings.get(fault.key, fault.key)) != fault.key:
            if "known key" in fault.words:
                words = unknown(written, _known(written))
                return Message(f"{layer.label}: {written} {words}", key=fault.key)
            label, subject = layer.label, f"{written} (as {fault.key})"
            break
        if any(f"{key}.".startswith(f"{listed}.") for key in layer.spellings):
            label = layer.label
            break
    return Message(f"{label}: {subject} {fault.words}", key=fault.key)


def _known(near: str) -> list[str]:
    return [*known_keys(near), *FILE_KEYS]


def _validate(table: Table) -> tuple[CaseInputs, list[Fault]]:
    """The model, less any bad keys, so that the checks between keys can still speak."""
    faults: list[Fault] = []
    while True:
        try:
            return CaseInputs.model_validate(table), faults
        except ValidationError as error:
            found = list(explain(error, _known))
            for fault in sorted(found, key=lambda fault: fault.words == "is missing."):
                if not _follows(fault, faults) or "known key" in fault.words:
                    faults.append(fault)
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
    for bad in earlier:
        section, _, name = bad.key.rpartition(".")
        if (
            name == "model"
            and f"{fault.key}.".startswith(f"{section}.")
            and "but it" not in fault.words
        ):
            return True  # what the section needs depends on its model
        if bad.key.startswith(f"{fault.key}.zones"):
            return True
        if any(f"{bad.key}.".startswith(f"{other}.") for other in fault.about):
            return True
        for key in (fault.key, *fault.about):
            if f"{key}.".startswith(f"{bad.key}.") or f"mean {key}?" in bad.words:
                return True
    return False


def _less_echoes(faults: list[Fault]) -> list[Fault]:
    """[today] takes keys from the fisheries, and their faults with them."""
    said = {(fault.key.rpartition(".")[2], fault.words) for fault in faults if not _of_today(fault)}
    return [
        fault
        for fault in faults
        if not (_of_today(fault) and (fault.key.rpartition(".")[2], fault.words) in said)
    ]


def _of_today(fault: Fault) -> bool:
    return fault.key.startswith("today.")


def _changes(key: str, harvest: Harvest, model: CaseInputs) -> Iterator[Fault]:
    """Check the rule that each of a fishery's changes leads to."""
    if not harvest.changes:
        return
    years: list[float] = []
    for place, change in enumerate(harvest.changes, 1):
        at = f"{key}.changes[{place}]"
        try:
            years.append(YEAR(change["year"]))
        except (KeyError, ValueError) as error:
            yield Fault(f"{at}.year", str(error) if "year" in change else "is missing.")
            return
        if years.count(years[-1]) > 1:
            yield Fault(f"{at}.year", f"is {years[-1]}, like an earlier change's. Join the two.")
        for name, value in change.items():
            if name == "changes" or (value is False and name not in Harvest.model_fields):
                yield Fault(f"{at}.{name}", "is not a key that a change can set.")
                return
    said = {(fault.key, fault.words) for fault in rule_faults(key, harvest, model)}
    for year, table in changed_rules(harvest.model_dump(exclude_none=True)).items():
        try:
            faults = list(rule_faults(key, Harvest.model_validate(table), model))
        except ValidationError as error:
            faults = list(explain(error, _known, key))
        for fault in faults:
            if (fault.key, fault.words) not in said:
                said.add((fault.key, fault.words))
                at = f"{key}.changes[{years.index(year) + 1}]"
                yield fault._replace(key=fault.key.replace(key, at, 1))


def _unknown_removals(layer: Layer) -> Iterator[Message]:
    """A misspelt `key = false` would otherwise leave the key in force, unnoticed."""
    for key in layer.removals:
        if not key_of(key):
            yield Message(f"{layer.label}: {key} {unknown(key, _known(key))}", key=key)


def _with_values(section: S, values: Mapping[str, Any]) -> S:
    for key, value in values.items():
        name, _, rest = key.partition(".")
        inner = _with_values(getattr(section, name), {rest: value}) if rest else value
        section = section.model_copy(update={name: inner})
    return section

"""From layers of keys to one case's checked inputs, or else to every fault and its file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from pydantic import ValidationError

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import KeyName, Message, Origin
from ibm.scenario.checks import faults_between_keys, rule_faults
from ibm.scenario.faults import Fault, FaultKind, explain, missing_key_fault, unknown_key_fault
from ibm.scenario.fishery import GEAR_FACTS, LENGTH_LIMITS, RATES, Harvest
from ibm.scenario.inputs import CaseInputs, fishery_key
from ibm.scenario.keys import key_of, known_keys
from ibm.scenario.layers import Layer, Table, changed_rules, is_within, overlay, table_or_empty
from ibm.scenario.values import YEAR, Section, as_typed, refusal_in

AnySection = TypeVar("AnySection", bound=Section)

# The keys of a file that belong to no one case.
FILE_KEYS = ("name", "extends", "assumed", "cautions", "sweep", "cases", "uncertainty")
# A fishery's keys that say how it fishes, and those that say which fish it may keep.
MANNER_KEYS = ("target", "timing", "legal_released", "nonlethal_survival")
LIMIT_KEYS = (*LENGTH_LIMITS, "min_age", "max_age", "zones")


def merged(layers: Iterable[Layer]) -> Table:
    """The keys of all the layers in one nested table. A later layer wins."""
    table: Table = {}
    for layer in layers:
        table = overlay(table, layer.table)
    return table


def resolve(
    layers: Sequence[Layer], label: str, arrays: Mapping[str, Floats] | None = None
) -> CaseInputs:
    """Merge the layers and check the result.

    Args:
        layers: The keys, the most basic first.
        label: How messages name the scenario, for a fault in a key that no layer sets.
        arrays: For many cases at once, the dotted keys that differ, with a value for each case.

    Raises:
        InputError: With every fault that was found.
    """
    table = merged(layers)
    if "today" in table:
        layers_of_every_case = [layer for layer in layers if not layer.makes_a_case]
        table = _with_today_filled(table, merged(layers_of_every_case))

    inputs, key_faults = _sound_inputs(table)
    if arrays and not key_faults:
        for key, values in arrays.items():
            inputs = _with_values(inputs, key, values)

    further_faults = list(faults_between_keys(inputs))
    for name, harvest in inputs.all_fisheries().items():
        further_faults += _change_faults(fishery_key(name), harvest, inputs)
    new_faults = [fault for fault in further_faults if not _follows_from(fault, key_faults)]

    messages = []
    for layer in layers:
        messages += layer.faults
        messages += _unknown_removals(layer)
    for fault in _without_echoes(key_faults + new_faults):
        messages.append(sentence(fault, layers, label))
    if messages:
        raise InputError(*messages)
    return inputs


def _with_values(section: AnySection, key: str, values: Floats) -> AnySection:
    """A copy in which one dotted key holds an array, with a value for each case."""
    name, _, inner_key = key.partition(".")
    if not inner_key:
        return section.model_copy(update={name: values})
    inner_section = _with_values(getattr(section, name), inner_key, values)
    return section.model_copy(update={name: inner_section})


# What [today] takes from the file's own fisheries, so that every case has the same past.


def _with_today_filled(case: Table, file: Table) -> Table:
    """A case's keys with [today] filled in. `file` has the keys before any case or sweep."""
    given = case.get("today")
    if not isinstance(given, dict) or not isinstance(given.get("fisheries", {}), dict):
        return case
    rate_is_found = "relative_eggs" in given
    today = _past_of_fishery(given, file.get("harvest"), "harvest" in case, rate_is_found)

    further_pasts = dict(given.get("fisheries", {}))
    for name, fishery in table_or_empty(file.get("fisheries")).items():
        past = further_pasts.get(name, _only(fishery, LIMIT_KEYS))
        if isinstance(past, dict):
            is_in_case = name in table_or_empty(case.get("fisheries"))
            further_pasts[name] = _past_of_fishery(past, fishery, is_in_case, rate_is_found)
    if further_pasts:
        today["fisheries"] = further_pasts
    return case | {"today": today}


def _past_of_fishery(past: Table, fishery: object, is_in_case: bool, rate_is_found: bool) -> Table:
    """What [today] says of a fishery, with the rest taken from the file's keys for it.

    The rate and the gear are left for the case to give, unless it has removed this fishery.
    """
    names_taken = list(MANNER_KEYS)
    if not is_in_case:
        names_taken += GEAR_FACTS
    past_has_rate = "zones" in past or any(name in past for name in RATES)
    if (rate_is_found or not is_in_case) and not past_has_rate:
        names_taken += RATES
    return _only(fishery, names_taken) | past


def _only(fishery: object, names: Sequence[str]) -> Table:
    return {name: value for name, value in table_or_empty(fishery).items() if name in names}


# Finding the faults.


def _keys_to_suggest(unknown_key: str) -> list[str]:
    return [*known_keys(unknown_key), *FILE_KEYS]


def _sound_inputs(table: Table) -> tuple[CaseInputs, list[Fault]]:
    """The inputs without their bad keys, so that the rest can be checked, and those faults."""
    faults: list[Fault] = []
    while True:
        try:
            return CaseInputs.model_validate(table), faults
        except ValidationError as error:
            new_faults = list(explain(error, _keys_to_suggest))
            # Missing keys go last, since a misspelt key explains a missing one.
            new_faults.sort(key=lambda fault: fault.kind is FaultKind.MISSING)
            for fault in new_faults:
                if fault.kind is FaultKind.UNKNOWN_KEY or not _follows_from(fault, faults):
                    faults.append(fault)
            for finding in error.errors():
                path = finding["loc"]
                if finding["type"] == "missing":
                    path = path[:-1]  # its whole section has to go
                table = _without(table, path)


def _without(table: Table, path: Sequence[int | str]) -> Table:
    """A copy without the key at the end of this path. A list goes whole."""
    name = str(path[0])
    if len(path) > 1 and isinstance(table.get(name), dict):
        return table | {name: _without(table[name], path[1:])}
    return {other: value for other, value in table.items() if other != name}


def _change_faults(key: str, harvest: Harvest, inputs: CaseInputs) -> Iterator[Fault]:
    """The faults in a fishery's changes of rule, and in the rules that they lead to."""
    years: list[int] = []
    for position, change in enumerate(harvest.changes, 1):
        change_key = f"{key}.changes[{position}]"
        year_key = f"{change_key}.year"
        if "year" not in change:
            yield missing_key_fault(year_key)
            return
        try:
            year = int(YEAR(change["year"]))
        except ValueError as error:
            yield Fault(year_key, refusal_in(error), FaultKind.WRONG_VALUE)
            return
        if year in years:
            words = Message("is ", as_typed(year), ", like an earlier change's. Join the two.")
            yield Fault(year_key, words, FaultKind.GIVEN_TWICE)
        years.append(year)
        for name, value in change.items():
            removes_unknown_key = value is False and name not in Harvest.model_fields
            if name == "changes" or removes_unknown_key:
                words = Message("is not a key that a change can set.")
                yield Fault(f"{change_key}.{name}", words)
                return
    if years:
        yield from _later_rule_faults(key, harvest, years, inputs)


def _later_rule_faults(
    key: str, harvest: Harvest, change_years: list[int], inputs: CaseInputs
) -> Iterator[Fault]:
    """Each fault of a fishery's later rules, once, laid at the change that brought it in."""
    reported = {(fault.key, fault.facts) for fault in rule_faults(key, harvest, inputs)}
    for year, table in changed_rules(harvest.model_dump(exclude_none=True)).items():
        try:
            faults = list(rule_faults(key, Harvest.model_validate(table), inputs))
        except ValidationError as error:
            faults = list(explain(error, _keys_to_suggest, prefix=key))
        for fault in faults:
            if (fault.key, fault.facts) in reported:
                continue
            reported.add((fault.key, fault.facts))
            change_key = f"{key}.changes[{change_years.index(year) + 1}]"
            yield fault._replace(key=change_key + fault.key.removeprefix(key))


def _unknown_removals(layer: Layer) -> Iterator[Message]:
    """A misspelt `key = false` would otherwise leave the key in force, unnoticed."""
    for key in layer.removals:
        if not key_of(key):
            yield unknown_key_fault(key, _keys_to_suggest(key)).as_sentence(layer.origin)


# Leaving out the faults that only repeat another.


def _follows_from(fault: Fault, causes: Sequence[Fault]) -> bool:
    """Whether a fault only comes from our leaving out a bad key, which is already reported."""
    return any(_explains(cause, fault) for cause in causes)


def _explains(cause: Fault, fault: Fault) -> bool:
    section, _, name = cause.key.rpartition(".")
    # What a section needs depends on its model. A wrong value is wrong under any.
    is_under_bad_model = name == "model" and is_within(fault.key, section)
    if is_under_bad_model and fault.kind is not FaultKind.WRONG_VALUE:
        return True
    # Without its bad zones, a fishery seems to have no rate.
    if cause.key.startswith(f"{fault.key}.zones"):
        return True
    if any(is_within(cause.key, key) for key in fault.about):
        return True
    for key in (fault.key, *fault.about):
        if is_within(key, cause.key) or key == cause.meant_key:
            return True
    return False


def _without_echoes(faults: list[Fault]) -> list[Fault]:
    """[today] takes keys from the fisheries, and their faults with them. Keep the fisheries'."""
    originals = set()
    for fault in faults:
        if not fault.key.startswith("today."):
            originals.add(_in_any_section(fault))
    kept = []
    for fault in faults:
        is_echo = fault.key.startswith("today.") and _in_any_section(fault) in originals
        if not is_echo:
            kept.append(fault)
    return kept


def _in_any_section(fault: Fault) -> tuple[object, ...]:
    """What a fault and its echo share."""
    name = fault.key.rpartition(".")[2]
    return (name, fault.facts)


# Saying where a fault is.


def sentence(fault: Fault, layers: Sequence[Layer], label: str) -> Message:
    """A fault in full. It names the layer that set the key, and the key as it was written there.

    Args:
        fault: What is wrong.
        layers: The layers that were merged.
        label: How to name the scenario, if no layer sets the key.
    """
    unnumbered_key = fault.key.partition("[")[0]
    for layer in reversed(layers):
        written_key = layer.spellings.get(fault.key, fault.key)
        if written_key != fault.key:
            return _sentence_for_inches(fault, written_key, layer.origin)
        if any(is_within(key, unnumbered_key) for key in layer.spellings):
            return fault.as_sentence(layer.origin)
    return fault.as_sentence(Origin(label))


def _sentence_for_inches(fault: Fault, key_in_inches: str, origin: Origin) -> Message:
    """A fault in a key that was given in inches. Its values are in mm, so both keys are named."""
    if fault.kind is FaultKind.UNKNOWN_KEY:
        words = unknown_key_fault(key_in_inches, _keys_to_suggest(key_in_inches)).words
    else:
        words = Message("(as ", KeyName(fault.key), ") ", fault.words)
    return Message(origin, KeyName(key_in_inches), " ", words, key=fault.key, kind=fault.kind)

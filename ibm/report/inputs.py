"""The end of a page or a workbook: all that is needed to make it again."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import cast

from ibm.display.document import Document
from ibm.display.tables import table_of
from ibm.messages import joined, listed
from ibm.numerals import counted
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.scenario.keys import key_of
from ibm.scenario.layers import flatten
from ibm.scenario.values import is_number, shown
from ibm.units import Units
from ibm.version import __version__

MOST_VALUES = 60  # that are shown of a list
MOST_INNER_LISTS = 3  # that are shown of a list of lists
HASH_DIGITS = 8
EQUALS = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class GivenKey:
    """One key of a scenario, with its value.

    Attributes:
        key: The whole dotted key.
        short_key: The key as it is written where it stands in the file.
        value: In the key's own unit.
        converted: The value in the reader's unit. It is empty if that is the key's own.
        is_assumed: Whether the scenario lists it as assumed.
    """

    key: str
    short_key: str
    value: object
    converted: str
    is_assumed: bool

    @property
    def label(self) -> str:
        """What the key means, in a few words."""
        declared = key_of(self.key)
        return declared.label if declared else ""


def inputs_of(scenario: Scenario, units: Units) -> dict[str, list[GivenKey]]:
    """The keys by where they stand in the file, such as [growth] or a case.

    What varies comes first, and then each section's keys with their defaults filled in.
    """
    table = scenario.as_table()
    inputs = {}
    for case in table.pop("cases", []):
        name = case.pop("name")
        inputs[f"Case “{name}”"] = _given_keys(dict(flatten(case)), units)
    inputs["[sweep]"] = _given_keys(table.pop("sweep", {}), units)
    inputs["[uncertainty]"] = _given_keys(table.pop("uncertainty", {}), units, scenario.assumed)

    replaced = set(scenario.sweep) | set(scenario.uncertainty)
    if "today" in table:
        replaced.add("run.start")
    for section, contents in table.items():
        if isinstance(contents, dict):
            every_key = flatten({section: contents})
            values = {key: value for key, value in every_key if key not in replaced}
            inputs[f"[{section}]"] = _given_keys(values, units, scenario.assumed, section)
    return {where: keys for where, keys in inputs.items() if keys}


def add_inputs(page: Document, scenario: Scenario, units: Units, results: StoredRun | None) -> None:
    """Add a page's last section. `results` is the scenario's run, if it has one."""
    rows = []
    for where, keys in inputs_of(scenario, units).items():
        rows.append([where, "; ".join(_key_and_value(given) for given in keys)])
    page.heading("Inputs")
    page.text(made_by(results))
    page.table(table_of(["Where", "Keys"], rows))
    page.cautions(scenario.warnings)  # here with their keys, which the first screen leaves out


def made_by(results: StoredRun | None) -> str:
    """The versions of the programs that made the figures, and a run's seed."""
    if results is None:
        return f"Computed with ibm {__version__}."
    record = results.record
    stages = []
    for versions in [record.versions, *record.later_versions]:
        stages.append(listed(f"{name} {version}" for name, version in versions.items()))
    return (
        f"Seed {record.seed}, {counted(record.replicates, 'replicate')}. "
        f"Simulated with {'; later with '.join(stages)}. "
        f"The inputs' hash is {record.inputs_hash[:HASH_DIGITS]}; run.json has them in full."
    )


def as_written(value: object) -> str:
    """A value as in a scenario file, with a long list cut short."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        pairs = [f"{key} = {as_written(inner)}" for key, inner in flatten(value)]
        return "{" + ", ".join(pairs) + "}"
    if not isinstance(value, list):
        return shown(value)
    holds_lists = bool(value) and isinstance(value[0], list)
    most = MOST_INNER_LISTS if holds_lists else MOST_VALUES
    items = [as_written(item) for item in value[:most]]
    if len(value) > most:
        items.append(f"… {as_written(value[-1])} ({len(value):,} in all)")
    return "[" + ", ".join(items) + "]"


def _given_keys(
    values: Mapping[str, object], units: Units, assumed: Collection[str] = (), section: str = ""
) -> list[GivenKey]:
    """Those that have a value. `section` is the one that they are written under, if any."""
    keys = []
    for key, value in values.items():
        if value in ([], {}):
            continue
        short_key = key.removeprefix(f"{section}.")
        keys.append(GivenKey(key, short_key, value, _converted(key, value, units), key in assumed))
    return keys


def _key_and_value(given: GivenKey) -> str:
    """Such as "linf_mm = 767 (30.2 in, assumed)"."""
    words = given.short_key + EQUALS + as_written(given.value)
    remarks = joined([given.converted, "assumed" if given.is_assumed else ""], ", ")
    return f"{words} ({remarks})" if remarks else words


def _converted(key: str, value: object, units: Units) -> str:
    """A value in the reader's unit. It is empty unless it is numbers that are in another."""
    unit = key.split("_")[-1]
    items = value if isinstance(value, list) else [value]
    if units.name(unit) == unit or len(items) > MOST_VALUES:
        return ""
    if not all(is_number(item) for item in items):
        return ""
    amounts = [round(units.convert(number, unit), 2) for number in cast(list[float], items)]
    return ", ".join(f"{amount:g}" for amount in amounts) + f" {units.name(unit)}"

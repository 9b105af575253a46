"""The end of a page or a workbook: all that is needed to make it again."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ibm.display.tables import table_of
from ibm.report.page import Page
from ibm.scenario import Scenario
from ibm.scenario.keys import key_of
from ibm.scenario.layers import flatten
from ibm.scenario.values import is_number, shown
from ibm.units import Units

MOST_VALUES = 60  # of a list


@dataclass(frozen=True)
class Input:
    place: str  # in the file, such as [growth] or a case's name
    key: str  # dotted
    value: object
    converted: str  # the value in the reader's units, where they are not the key's own
    is_assumed: bool

    @property
    def label(self) -> str:
        declared = key_of(self.key)
        return declared.label if declared else ""

    @property
    def text(self) -> str:
        return as_written(self.value)


def inputs_of(scenario: Scenario, units: Units) -> list[Input]:
    """What varies comes first, and then each section's keys with their defaults filled in."""
    table = scenario.as_table()
    places: dict[str, Mapping[str, object]] = {}
    for case in table.pop("cases", []):
        name = case.pop("name")
        places[f"Case “{name}”"] = dict(flatten(case))
    places["[sweep]"] = table.pop("sweep", {})
    places["[uncertainty]"] = table.pop("uncertainty", {})
    replaced = {*scenario.sweep, *scenario.uncertainty}
    if "today" in table:
        replaced.add("run.start")
    for section, keys in table.items():
        if isinstance(keys, dict):
            own = flatten({section: keys})
            places[f"[{section}]"] = {key: value for key, value in own if key not in replaced}
    return [
        Input(place, key, value, _converted(key, value, units), _is_assumed(scenario, place, key))
        for place, keys in places.items()
        for key, value in keys.items()
        if value not in ([], {})
    ]


def add_inputs(page: Page, scenario: Scenario, units: Units, made_by: str) -> None:
    by_place = defaultdict(list)
    for given in inputs_of(scenario, units):
        key = given.key.removeprefix(given.place.strip("[]") + ".")
        remarks = ", ".join(filter(None, [given.converted, "assumed" if given.is_assumed else ""]))
        words = f"{key}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{given.text}"
        by_place[given.place].append(f"{words} ({remarks})" if remarks else words)
    rows = [(place, "; ".join(keys)) for place, keys in by_place.items()]
    page.heading("Inputs")
    page.text(made_by)
    page.table(table_of(("Where", "Keys"), rows))


def as_written(value: object) -> str:
    """As in a scenario file, with a long list cut short."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_written(x)}" for key, x in flatten(value)) + "}"
    if not isinstance(value, list):
        return shown(value)
    most = 3 if value and isinstance(value[0], list) else MOST_VALUES
    items = [as_written(item) for item in value[:most]]
    if len(value) > most:
        items.append(f"… {as_written(value[-1])} ({len(value):,} in all)")
    return f"[{', '.join(items)}]"


def _is_assumed(scenario: Scenario, place: str, key: str) -> bool:
    return key in scenario.assumed and not place.startswith(("Case", "[sweep]"))


def _converted(key: str, value: object, units: Units) -> str:
    unit = key.rpartition("_")[2]
    numbers: list[Any] = value if isinstance(value, list) else [value]
    if units.name(unit) == unit or not all(map(is_number, numbers)) or len(numbers) > MOST_VALUES:
        return ""
    amounts = ", ".join(f"{round(units.convert(number, unit), 2):g}" for number in numbers)
    return f"{amounts} {units.name(unit)}"

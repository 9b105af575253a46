"""Laying one set of keys over another: `extends`, `--set`, cases, sweeps and rule changes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ibm.messages import Message
from ibm.scenario.fishery import LENGTH_LIMITS, RATES
from ibm.scenario.values import is_number
from ibm.units import MM_PER_INCH

# Ways to say one thing. A key of one way replaces the keys of the others.
ALTERNATIVES = (
    (["cf"], ["f"], ["u"], ["relative_eggs"]),
    (["cm"], ["m"]),
    (["steepness"], ["compensation_ratio"]),
    (["quota_fish"], ["quota_roe_kg"]),
    (
        ["female_age", "female_full_age"],
        ["female_length_mm"],
        ["female_l50_mm", "female_l95_mm"],
        ["female_a50", "female_a95"],
    ),
    (["male_age"], ["male_l50_mm", "male_l95_mm"], ["male_a50", "male_a95"]),
)
RIVALS = {
    name: [rival for other in ways if other is not way for rival in other]
    for ways in ALTERNATIVES
    for way in ways
    for name in way
}
# One-way replacements: the keys on the right mean nothing once the key on the left is set.
SUPERSEDES = {"zones": (*RATES, *LENGTH_LIMITS)}

Table = dict[str, Any]


@dataclass
class Layer:
    """Keys from one place, nested and in millimetres, with what is wrong with their spelling."""

    label: str
    table: Table = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)  # dotted key → as it was written
    removals: list[str] = field(default_factory=list)  # the keys set to false
    faults: list[Message] = field(default_factory=list)
    makes_a_case: bool = False

    @classmethod
    def of(
        cls, label: str, given: Mapping[str, Any], prefix: str = "", makes_a_case: bool = False
    ) -> "Layer":
        layer = cls(label, makes_a_case=makes_a_case)
        for written, value in flatten(given):
            layer._add(written, value, prefix)
        return layer

    def _add(self, written: str, value: Any, prefix: str) -> None:
        key = in_mm(written)
        for other, spelling in self.spellings.items():
            if overlap(key, other) and (value is not False or key == other):
                words = f"{prefix}{spelling} and {prefix}{written} are both given. Keep one."
                if spelling == written:
                    words = f"{prefix}{written} is given twice."
                self.faults.append(Message(f"{self.label}: {words}", key=prefix + key))
                return
        if key != written:
            value = to_mm(value)
        if isinstance(value, list) and value and all(isinstance(v, dict) for v in value):
            rows = [Layer.of(self.label, row, f"{prefix}{key}.") for row in value]
            self.faults += [fault for row in rows for fault in row.faults]
            value = [row.table for row in rows]
        *sections, name = key.split(".")
        table = self.table
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[name] = value
        if value is False:
            self.removals.append(key)
        else:
            self.spellings[key] = written


def flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values, so that nested and dotted spellings mean the same."""
    for name, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", plain(value)


def plain(value: Any) -> Any:
    """What TOML would have given for a value from Python: lists, and false for None."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return False if value is None else value


def in_mm(key: str) -> str:
    is_a_fishery = key.rpartition(".")[0].endswith("fisheries")  # such as fisheries.walk_in
    return key.removesuffix("_in") + "_mm" if key.endswith("_in") and not is_a_fishery else key


def to_mm(inches: Any) -> Any:
    if isinstance(inches, list):
        return [to_mm(item) for item in inches]
    # Rounded, so that 27 in and 685.8 mm are the same input.
    return round(inches * MM_PER_INCH, 10) if is_number(inches) and abs(inches) < 1e99 else inches


def to_inches(mm: Any) -> Any:
    if isinstance(mm, list):
        return [to_inches(item) for item in mm]
    return round(mm / MM_PER_INCH, 10) if is_number(mm) else mm


def overlap(one: str, other: str) -> bool:
    """Whether two dotted keys set the same thing."""
    one, other = in_mm(one), in_mm(other)
    (section, _, name), (other_section, _, other_name) = one.rpartition("."), other.rpartition(".")
    nested = one.startswith(f"{other}.") or other.startswith(f"{one}.")
    return nested or (section == other_section and other_name in (name, *RIVALS.get(name, ())))


def overlay(base: Table, top: Table) -> Table:
    """`top` wins, replaces its alternatives, and removes a key with `false`."""
    merged = dict(base)
    for name, value in top.items():
        if value is not False:
            for replaced in (*RIVALS.get(name, ()), *SUPERSEDES.get(name, ())):
                merged.pop(replaced, None)
    for name, value in top.items():
        if value is False:
            merged.pop(name, None)
        elif isinstance(value, dict):
            below = merged.get(name)
            merged[name] = overlay(below if isinstance(below, dict) else {}, value)
        else:
            merged[name] = value
    return merged


def changed_rules(harvest: Table) -> dict[int, Table]:
    """The whole harvest table from each year in which it changes."""
    rule = {name: value for name, value in harvest.items() if name != "changes"}
    rules = {1: rule}
    for change in sorted(harvest.get("changes", []), key=lambda change: change["year"]):
        rule = overlay(rule, {name: value for name, value in change.items() if name != "year"})
        rules[int(change["year"])] = rule
    return rules

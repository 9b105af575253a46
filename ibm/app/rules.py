"""The regulations that are compared. Each becomes one of the scenario's named cases."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from ibm.app import entries
from ibm.app.entries import Typed
from ibm.scenario.keys import KEYS
from ibm.units import SYSTEMS, Units

MINIMUM, MAXIMUM = "harvest.min_length_mm", "harvest.max_length_mm"
PROTECTED, ZONES = "harvest.protected_mm", "harvest.zones"
LIMITS = (MINIMUM, MAXIMUM, PROTECTED)
LENGTH = KEYS[MINIMUM]

# In the order in which they must rise.
LENGTH_LABELS = {
    "min": KEYS[MINIMUM].label,
    "from": "Protected from",
    "to": "Protected up to",
    "max": KEYS[MAXIMUM].label,
}


@dataclass(frozen=True)
class Kind:
    label: str
    needs: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ()

    @property
    def lengths(self) -> list[str]:
        return [name for name in LENGTH_LABELS if name in (*self.needs, *self.may_have)]


KINDS = {
    "minimum": Kind("Minimum length", ("min",)),
    "slot": Kind("Harvest slot", ("max",), ("min",)),
    "protected": Kind("Protected slot", ("from", "to"), ("min", "max")),
    "none": Kind("No length limit"),
}


@dataclass(frozen=True)
class Rule:
    number: int  # names its fields, and stays the same when another rule is removed
    name: str = ""  # if blank, it is named after its lengths
    kind: str = "minimum"
    lengths: Mapping[str, Typed] = field(default_factory=dict)
    other_keys: Mapping[str, Any] = field(default_factory=dict)  # from a file; kept as they are

    @classmethod
    def of(cls, number: int, name: str, keys: Mapping[str, Any]) -> "Rule":
        """From a case's dotted keys in mm, with the limits that it inherits among them."""
        given = {"min": keys.get(MINIMUM), "max": keys.get(MAXIMUM)}
        given |= dict(zip(("from", "to"), keys.get(PROTECTED) or (), strict=False))
        lengths = {
            place: Typed(f"{mm:.15g}") for place, mm in given.items() if mm not in (None, False)
        }
        kind = next(label for label, kind in _MOST_LENGTHS_FIRST if {*kind.needs} <= {*lengths})
        other_keys = {key: value for key, value in keys.items() if key not in LIMITS}
        return cls(number, name, kind, lengths, other_keys)

    @property
    def has_zones(self) -> bool:
        """Zones replace the length limits, and the form cannot edit them."""
        return bool(self.other_keys.get(ZONES))

    def field_name(self, part: str) -> str:
        return f"rule.{self.number}.{part}"

    def edited(self, part: str, typed: Typed) -> "Rule":
        if part == "name":
            return replace(self, name=typed.text.strip())
        if part == "kind" and typed.text in KINDS:
            changed = replace(self, kind=typed.text)
        elif part in LENGTH_LABELS:
            changed = replace(self, lengths={**self.lengths, part: typed})
        else:
            return self
        # A rule named "685 mm" must not keep that name at 710 mm.
        outdated = (self._numbers_in_words() - changed._numbers_in_words()) & {
            *re.findall(r"\d+(?:\.\d+)?", self.name)
        }
        was_unlimited = self.kind == "none" != changed.kind
        return replace(changed, name="") if outdated or was_unlimited else changed

    def text(self, place: str, units: Units) -> str:
        return entries.show_typed(LENGTH, self.lengths.get(place, Typed("")), units)

    def read(self) -> tuple[dict[str, float], dict[str, str]]:
        """Its lengths in mm, and the faults of those that are wrong. Both are by place."""
        lengths, faults = {}, {}
        for place in KINDS[self.kind].lengths:
            try:
                if values := entries.read(LENGTH, self.lengths.get(place, Typed(""))):
                    lengths[place] = values[0]
            except ValueError as error:
                faults[place] = str(error)
        for lower, upper in pairwise(lengths):
            # A protected slot may start at the minimum, or end at the maximum.
            may_meet = (lower, upper) in (("min", "from"), ("to", "max"))
            if lengths[upper] < lengths[lower] or (
                lengths[upper] == lengths[lower] and not may_meet
            ):
                faults[upper] = f"It must be above “{LENGTH_LABELS[lower]}”."
        return lengths, faults

    def missing(self) -> list[str]:
        lengths, faults = self.read()
        return [place for place in KINDS[self.kind].needs if place not in {*lengths, *faults}]

    def limits(self) -> dict[str, Any]:
        """Its length limits as scenario keys."""
        lengths, _ = self.read()
        slot = [lengths[end] for end in ("from", "to") if end in lengths]
        keys = {MINIMUM: lengths.get("min"), MAXIMUM: lengths.get("max"), PROTECTED: slot}
        return {key: value for key, value in keys.items() if value}

    def default_name(self, units: Units) -> str:
        if self.has_zones:
            return "Rates by length"
        if self.missing() or self.read()[1]:
            return f"New {KINDS[self.kind].label.lower()}"
        unit = units.name("mm")
        at = {place: f"{_rounded(mm, units):g}" for place, mm in self.read()[0].items()}
        parts = [f"{at['from']}–{at['to']} {unit} protected"] if "from" in at else []
        if "min" in at and "max" in at:
            parts.append(f"{at['min']}–{at['max']} {unit} slot")
        elif "min" in at:
            parts.append(f"{at['min']} {unit} minimum")
        elif "max" in at:
            parts.append(f"{at['max']} {unit} maximum")
        return ", ".join(parts) or KINDS["none"].label

    def _numbers_in_words(self) -> set[str]:
        """Its lengths, as a name might give them."""
        return {
            f"{round(_rounded(mm, units), places):g}"
            for mm in self.read()[0].values()
            for units in SYSTEMS.values()
            for places in (0, 1, 2)
        }


_MOST_LENGTHS_FIRST = [(name, KINDS[name]) for name in ("protected", "slot", "minimum", "none")]


def _rounded(mm: float, units: Units) -> float:
    return round(units.convert(mm, "mm"), 2 if units.inches else 1)

"""The regulations that are compared. Each becomes one of the scenario's named cases.

A rule has up to four lengths, which are called its ends: "min", "from", "to" and "max". Fish are
legal from "min" to "max", but for those in the protected slot between "from" and "to".
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from ibm.app import entries
from ibm.app.entries import BLANK, INCH_DECIMALS, Typed
from ibm.app.fields import RATE
from ibm.display.names import limits_name
from ibm.scenario.keys import KEYS
from ibm.units import US, Units

MINIMUM = "harvest.min_length_mm"
MAXIMUM = "harvest.max_length_mm"
PROTECTED = "harvest.protected_mm"
LIMITS = (MINIMUM, MAXIMUM, PROTECTED)
ZONES = "harvest.zones"
LENGTH = KEYS[MINIMUM]  # every end is read and shown as this key is

# The ends, in the order in which they must rise.
LENGTH_LABELS = {
    "min": KEYS[MINIMUM].label,
    "from": "Protected from",
    "to": "Protected up to",
    "max": KEYS[MAXIMUM].label,
}
PROTECTED_ENDS = ("from", "to")
# A protected slot may start at the minimum, or end at the maximum.
ENDS_THAT_MAY_MEET = (("min", "from"), ("to", "max"))


@dataclass(frozen=True)
class KindOfRule:
    """An entry in a rule's menu of kinds.

    Attributes:
        label: What the menu shows.
        needed_ends: The lengths that it must be given.
        optional_ends: Those that may be left blank.
    """

    label: str
    needed_ends: tuple[str, ...] = ()
    optional_ends: tuple[str, ...] = ()

    @property
    def ends(self) -> list[str]:
        """All of its ends, from the shortest."""
        return [end for end in LENGTH_LABELS if end in self.needed_ends + self.optional_ends]


KINDS = {
    "minimum": KindOfRule("Minimum length", ("min",)),
    "slot": KindOfRule("Harvest slot", ("max",), ("min",)),
    "protected": KindOfRule("Protected slot", PROTECTED_ENDS, ("min", "max")),
    "none": KindOfRule("No length limit"),
}


@dataclass(frozen=True)
class FormRule:
    """One rule as it stands in the form, which may be incomplete or wrong.

    Attributes:
        number: It names the rule's fields, and stays the same when another rule is removed.
        name: The user's name for it. If that is blank, it is named after its lengths.
        kind: A key of `KINDS`.
        lengths: What was typed for each end. An end that this kind lacks is kept, but not used.
        other_keys: What a file gives its case beside the length limits. They are kept as they are.
    """

    number: int
    name: str = ""
    kind: str = "minimum"
    lengths: Mapping[str, Typed] = field(default_factory=dict)
    other_keys: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, number: int, name: str, keys: Mapping[str, Any]) -> "FormRule":
        """From a case's dotted keys in mm, with the limits that it inherits among them."""
        lengths_mm = {"min": keys.get(MINIMUM), "max": keys.get(MAXIMUM)}
        if keys.get(PROTECTED):
            lengths_mm["from"], lengths_mm["to"] = keys[PROTECTED]
        lengths = {end: Typed(f"{mm:.15g}") for end, mm in lengths_mm.items() if mm}
        other_keys = {key: value for key, value in keys.items() if key not in LIMITS}
        return cls(number, name, _kind_that_has(lengths), lengths, other_keys)

    # Its fields.

    def field_name(self, part: str) -> str:
        """The name of the field for its "name", its "kind" or one of its ends."""
        return f"rule.{self.number}.{part}"

    def text(self, end: str, units: Units) -> str:
        """What stands in the field of one end, on a page in these units."""
        return entries.show_typed(LENGTH, self.lengths.get(end, BLANK), units)

    def edited(self, part: str, typed: Typed) -> "FormRule":
        """With a new "name", "kind" or end. A name that the change makes untrue is dropped."""
        if part == "name":
            return replace(self, name=typed.text.strip())
        if part == "kind" and typed.text in KINDS:
            changed = replace(self, kind=typed.text)
        elif part in LENGTH_LABELS:
            changed = replace(self, lengths={**self.lengths, part: typed})
        else:
            return self
        return changed if self._name_suits(changed) else replace(changed, name="")

    # What they come to.

    @property
    def lengths_mm(self) -> dict[str, float]:
        """The length of each end that holds a number, from the shortest end."""
        lengths_mm, _ = self._as_read
        return lengths_mm

    @property
    def faults(self) -> dict[str, str]:
        """What is wrong with each end that is."""
        _, faults = self._as_read
        return faults

    @property
    def missing_ends(self) -> list[str]:
        """The ends that its kind needs, and that are still blank."""
        filled_ends = {*self.lengths_mm, *self.faults}
        return [end for end in KINDS[self.kind].needed_ends if end not in filled_ends]

    @property
    def has_zones(self) -> bool:
        """Zones replace the length limits, and the form cannot edit them."""
        return bool(self.other_keys.get(ZONES))

    @property
    def has_own_rate(self) -> bool:
        """Whether a file gives it a fishing rate or zones, so that the form's rate is not used."""
        return any(key in self.other_keys for key in (*RATE.keys, ZONES))

    def limits(self) -> dict[str, Any]:
        """Its length limits as scenario keys."""
        keys = {
            MINIMUM: self.lengths_mm.get("min"),
            MAXIMUM: self.lengths_mm.get("max"),
            PROTECTED: self._protected_mm,
        }
        return {key: value for key, value in keys.items() if value}

    def default_name(self, units: Units) -> str:
        """What it is called until the user names it."""
        if self.has_zones:
            return "Rates by length"
        if self.missing_ends or self.faults:
            return f"New {KINDS[self.kind].label.lower()}"
        lengths_mm = self.lengths_mm
        return limits_name(units, lengths_mm.get("min"), lengths_mm.get("max"), self._protected_mm)

    @property
    def _protected_mm(self) -> list[float]:
        return [self.lengths_mm[end] for end in PROTECTED_ENDS if end in self.lengths_mm]

    @cached_property
    def _as_read(self) -> tuple[dict[str, float], dict[str, str]]:
        """Its lengths in mm, and its faults. Both are by end."""
        lengths_mm = {}
        faults = {}
        for end in KINDS[self.kind].ends:
            try:
                values = entries.read(LENGTH, self.lengths.get(end, BLANK))
            except ValueError as error:
                faults[end] = str(error)
                continue
            if values:
                lengths_mm[end] = values[0]
        for lower, upper in pairwise(lengths_mm):
            if (lower, upper) in ENDS_THAT_MAY_MEET:
                is_in_order = lengths_mm[lower] <= lengths_mm[upper]
            else:
                is_in_order = lengths_mm[lower] < lengths_mm[upper]
            if not is_in_order:
                faults[upper] = f"It must be above “{LENGTH_LABELS[lower]}”."
        return lengths_mm, faults

    def _name_suits(self, changed: "FormRule") -> bool:
        """A rule named "685 mm" must not keep that name at 710 mm."""
        if self.kind == "none" and changed.kind != "none":
            return False
        lost_numbers = self._lengths_as_written() - changed._lengths_as_written()
        numbers_in_name = re.findall(r"\d+(?:\.\d+)?", self.name)
        return lost_numbers.isdisjoint(numbers_in_name)

    def _lengths_as_written(self) -> set[str]:
        """Each way that a name might give its lengths: in either unit, and rounded or not."""
        numbers = set()
        for length_mm in self.lengths_mm.values():
            millimetres = round(length_mm, 1)
            inches = round(US.convert(length_mm, "mm"), INCH_DECIMALS)
            for decimals in range(INCH_DECIMALS + 1):
                numbers.add(f"{round(millimetres, decimals):g}")
                numbers.add(f"{round(inches, decimals):g}")
        return numbers


def _kind_that_has(lengths: Mapping[str, Typed]) -> str:
    """The simplest kind of rule with a field for each of these ends."""
    if all(end in lengths for end in PROTECTED_ENDS):
        return "protected"
    if "max" in lengths:
        return "slot"
    return "minimum" if "min" in lengths else "none"

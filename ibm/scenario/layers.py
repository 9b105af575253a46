"""Laying one set of keys over another: `extends`, settings, cases, sweeps and changes of rule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ibm.messages import KeyName, Message, Option, Origin
from ibm.scenario.faults import FaultKind
from ibm.scenario.fishery import LENGTH_LIMITS, RATES
from ibm.scenario.values import TOO_LARGE, is_number
from ibm.units import MM_PER_INCH

Table: TypeAlias = dict[str, Any]  # keys and their values, as TOML gives them

SETTINGS = Message(Option("settings"))  # the label of the keys that the caller lays on top
LENGTH_DECIMALS = 10  # converted lengths are rounded, so that 27 in and 685.8 mm are one input

# Ways to say one thing. A key of one way replaces the keys of the other ways.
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
# One-way replacements: the keys on the right mean nothing once the key on the left is set.
SUPERSEDES = {"zones": (*RATES, *LENGTH_LIMITS)}


def _rivals() -> dict[str, list[str]]:
    """For each key of `ALTERNATIVES`, the keys that it replaces."""
    rivals = {}
    for ways in ALTERNATIVES:
        all_names = []
        for way in ways:
            all_names += way
        for way in ways:
            for name in way:
                rivals[name] = [other for other in all_names if other not in way]
    return rivals


RIVALS = _rivals()


@dataclass
class Layer:
    """The keys from one place, nested and in millimetres.

    Attributes:
        label: How messages name the file or the option that they came from.
        within: The part of it, such as one case. It is empty for the file's own keys.
        table: The keys and their values. False removes a key of a lower layer.
        spellings: Each dotted key that is set, in mm, and how it was written.
        removals: The dotted keys that are set to false.
        faults: A message for each key that says again what another has said.
        makes_a_case: Whether the keys are a named case's or a sweep's.
    """

    label: str
    within: str = ""
    table: Table = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    removals: list[str] = field(default_factory=list)
    faults: list[Message] = field(default_factory=list)
    makes_a_case: bool = False

    @classmethod
    def of(
        cls, label: str, given: Mapping[str, Any], *, within: str = "", makes_a_case: bool = False
    ) -> "Layer":
        """A layer of the keys that were given, which may be dotted or nested, in mm or inches."""
        layer = cls(label, within=within, makes_a_case=makes_a_case)
        layer._add_all(given, prefix="")
        return layer

    @property
    def origin(self) -> Origin:
        """Where the keys came from, for the start of a message."""
        return Origin(self.label, self.within)

    def _add_all(self, given: Mapping[str, Any], prefix: str) -> None:
        """`prefix` goes before each key in messages, if these are the keys of a list's entry."""
        for written_key, value in flatten(given):
            self._add(written_key, value, prefix)

    def _add(self, written_key: str, value: Any, prefix: str) -> None:
        key = in_mm(written_key)
        for earlier_key, earlier_spelling in self.spellings.items():
            if value is False and key != earlier_key:
                continue  # one way of saying a thing may be removed while another is set
            if overlap(key, earlier_key):
                self._note_repeat(prefix + earlier_spelling, prefix + written_key, prefix + key)
                return

        if key != written_key:
            value = to_mm(value)
        if is_list_of(value, dict):
            value = [self._entry_in_mm(entry, f"{prefix}{key}.") for entry in value]
        _put(self.table, key, value)
        if value is False:
            self.removals.append(key)
        else:
            self.spellings[key] = written_key

    def _entry_in_mm(self, entry: Table, prefix: str) -> Table:
        """One table of a list, such as a zone, read as the layer's own keys are."""
        entry_layer = Layer(self.label, within=self.within)
        entry_layer._add_all(entry, prefix)
        self.faults += entry_layer.faults
        return entry_layer.table

    def _note_repeat(self, first: str, second: str, key: str) -> None:
        """Note that two keys, as they were written, say the same thing."""
        if first == second:
            words = Message(KeyName(first), " is given twice.")
        else:
            words = Message(KeyName(first), " and ", KeyName(second), " are both given. Keep one.")
        self.faults.append(Message(self.origin, words, key=key, kind=FaultKind.GIVEN_TWICE))


def _put(table: Table, key: str, value: object) -> None:
    """Set a dotted key in a nested table, making the sections on the way."""
    *sections, name = key.split(".")
    for section in sections:
        if not isinstance(table.get(section), dict):
            table[section] = {}
        table = table[section]
    table[name] = value


# Tables.


def flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values, so that nested and dotted spellings mean the same."""
    for name, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", plain(value)


def plain(value: Any) -> Any:
    """What TOML would have given for a value from Python: lists, and false for None."""
    if value is None:
        return False
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(entry) for entry in value]
    return value


def is_list_of(value: object, kind: type) -> bool:
    """Whether it is a list with at least one entry, and every entry is of this type."""
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(entry, kind) for entry in value)


def table_or_empty(value: object) -> Table:
    """A value that should be a table. If it is not, a later check says so."""
    return value if isinstance(value, dict) else {}


def overlay(base: Table, top: Table) -> Table:
    """One table laid over another. A key of `top` replaces its alternatives; false removes it."""
    combined = dict(base)
    for name, value in top.items():
        if value is False:
            continue
        for rival in RIVALS.get(name, ()):
            combined.pop(rival, None)
        for superseded in SUPERSEDES.get(name, ()):
            combined.pop(superseded, None)
    for name, value in top.items():
        if value is False:
            combined.pop(name, None)
        elif isinstance(value, dict):
            combined[name] = overlay(table_or_empty(combined.get(name)), value)
        else:
            combined[name] = value
    return combined


def changed_rules(harvest: Table) -> dict[int, Table]:
    """A fishery's whole table in year 1, and from each year in which its rule changes."""
    rule = {name: value for name, value in harvest.items() if name != "changes"}
    rules = {1: rule}
    for change in sorted(harvest.get("changes", []), key=lambda change: change["year"]):
        changed_keys = {name: value for name, value in change.items() if name != "year"}
        rule = overlay(rule, changed_keys)
        rules[int(change["year"])] = rule
    return rules


# Dotted keys.


def is_within(key: str, section: str) -> bool:
    """Whether a dotted key is this section, or is anywhere inside it."""
    return key == section or key.startswith(f"{section}.")


def overlap(first_key: str, second_key: str) -> bool:
    """Whether two dotted keys set the same thing, in whatever units or spelling of a rate."""
    first_key = in_mm(first_key)
    second_key = in_mm(second_key)
    if first_key.startswith(f"{second_key}.") or second_key.startswith(f"{first_key}."):
        return True
    first_section, _, first_name = first_key.rpartition(".")
    second_section, _, second_name = second_key.rpartition(".")
    if first_section != second_section:
        return False
    return second_name == first_name or second_name in RIVALS.get(first_name, ())


# Inches.


def in_mm(key: str) -> str:
    """A key that ends in _in, as it is spelt for millimetres. Any other is left as it is."""
    if not key.endswith("_in"):
        return key
    section = key.rpartition(".")[0]
    if section.endswith("fisheries"):  # a fishery's name, such as fisheries.walk_in
        return key
    return key.removesuffix("_in") + "_mm"


def to_mm(inches: Any) -> Any:
    """A length, or a list of them, in mm. What is not a length is left for a check to refuse."""
    if isinstance(inches, list):
        return [to_mm(entry) for entry in inches]
    if is_number(inches) and abs(inches) < TOO_LARGE:
        return round(inches * MM_PER_INCH, LENGTH_DECIMALS)
    return inches


def to_inches(length_mm: Any) -> Any:
    """A length, or a list of them, in inches. Anything else is left as it is."""
    if isinstance(length_mm, list):
        return [to_inches(entry) for entry in length_mm]
    if is_number(length_mm):
        return round(length_mm / MM_PER_INCH, LENGTH_DECIMALS)
    return length_mm

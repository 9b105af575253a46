"""What a reader calls each case, rule, fishing rate and swept key. Nothing else names them.

| To name | Call | Example |
|---|---|---|
| a case | `NamedCases(scenario, units).label(case)` | slot, 27 in, cf 30% |
| only its rule, rate or facts | `.rule_name`, `.rate_label`, `.facts_label` | 27 in |
| one value of a key | `key_words` | cm 30% |
| a key, on an axis or in a workbook | `key_label` | Minimum length (in) |
| keys, over narrow columns | `short_headings` | min_length in |
| a rule that has no name | `limits_name` | 27 in minimum |
| a key, in a sentence | `key_in_a_sentence` | natural mortality (cm) |

A name is a `Message`, so a front end can put its rates in its own way, and never touches what the
user wrote. Names are only for reading: two cases are told apart by their numbers. The `name` and
`label` that a run stores come from the scenario, and are the same whatever the reader's units.

>>> from ibm.units import US
>>> print(key_words("harvest.min_length_mm", 685.8, US))
27 in
>>> print(limits_name(US, min_length_mm=508, max_length_mm=762))
20–30 in slot
"""

import math
from collections.abc import Sequence
from enum import StrEnum
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from ibm.advice.cases import SAMPLE_SIZE, Cases, is_fishing_rate
from ibm.arrays import Integers
from ibm.measures import choose_units
from ibm.messages import (
    NO_BREAK_SPACE,
    KeyName,
    Message,
    Millimetres,
    Piece,
    SectionName,
    UsersText,
    YearlyRate,
    as_message,
    capitalised,
    joined,
)
from ibm.scenario import Scenario
from ibm.scenario.keys import FURTHER_FISHERY, key_of, valid_range
from ibm.scenario.values import as_text, is_number
from ibm.units import Units

Item = TypeVar("Item")

MOST_DRAWN = 6  # cases that are drawn one by one
MOST_COMPARED = 16  # cases whose paired differences are shown
MOST_FACTS_NAMED = 2  # with more, a set of facts is named after the first case that has it
MINIMUM_LENGTHS = ("harvest.min_length_mm", "harvest.min_length_in")
DECIMALS_TRIED = (1, 2, 6)  # a length gets the fewest that tell it from the others
UNITS_IN_KEYS = ("mm", "in", "kg")


class Abbreviation(StrEnum):
    """A short form that a reader may need explained.

    As a piece of a `Message` it reads as plain words, and can be found again without a search.
    """

    SPR = "SPR"
    CF = "cf"
    U = "u"
    F = "F"
    CM = "cm"


# By the last part of a key, which is also how a `YearlyRate` is spelled.
RATE_SYMBOLS = {
    "cf": Abbreviation.CF,
    "u": Abbreviation.U,
    "f": Abbreviation.F,
    "cm": Abbreviation.CM,
}


class NamedCases(Cases):
    """A scenario's cases, with their names in a reader's units.

    A name holds only what differs between the cases, so it is empty if nothing does.

    Attributes:
        units: The reader's units. By default, those of the scenario's [output].
        as_written: Whether the names have a file's short keys and fractions, as in "cf 0.3".
    """

    def __init__(
        self, scenario: Scenario, units: str | Units | None = None, as_written: bool = False
    ) -> None:
        super().__init__(scenario)
        self.as_written = as_written
        self.units = choose_units(units, default=scenario.output.units)

    def label(self, case: int, without: Sequence[str | None] = ()) -> Message:
        """A case's whole name, less any keys that the reader is told of elsewhere."""
        return self._named_by(case, [key for key in self.keys if key not in without])

    def label_or_title(self, case: int) -> Message:
        """A case's name, or the scenario's if it has only one case."""
        return self.label(case) or Message(UsersText(self.scenario.name))

    def rule_name(self, case: int) -> Message:
        """The name of its regulation alone."""
        return self._named_by(case, self.rule_keys)

    def rule_name_or_title(self, case: int) -> Message:
        """That name, or the scenario's if all the cases have one regulation."""
        return self.rule_name(case) or Message(UsersText(self.scenario.name))

    def rate_label(self, case: int) -> Message:
        """Its fishing rate, such as "cf 30%"."""
        return self._named_by(case, [self.rate] if self.rate else [])

    def facts_label(self, case: int) -> Message:
        """Its facts about the stock, such as "cm 10%"."""
        facts_of_name = self._facts_labels[self.places["name"][case]]
        return joined([facts_of_name, self._named_by(case, self.fact_keys)], ", ")

    def conditions_label(self, case: int) -> Message:
        """All but its regulation: its fishing rate, and then its facts."""
        return joined([self.rate_label(case), self.facts_label(case)], ", ")

    def survey_label(self, case: int) -> Message:
        """Its value of the survey's swept key, such as "200 fish"."""
        if self.survey_axis == SAMPLE_SIZE:
            return Message(f"{self.columns[SAMPLE_SIZE][case]:,} fish")
        return self._named_by(case, [self.survey_axis] if self.survey_axis else [])

    def rule_label(self, case: int) -> Message:
        """The name of the curve that it lies on."""
        return self.label(case, without=[self.axis])

    @cached_property
    def drawn(self) -> list[int]:
        """The few cases to draw one by one.

        Several rules are drawn at one rate, and at equal facts if there are too many to draw all.
        """
        if len(self) <= MOST_DRAWN:
            return list(range(len(self)))
        if len(self.rules) == 1:
            return spread(self.rules[0].tolist(), MOST_DRAWN)
        panel = self.panels[self.usual_panel]
        if len(self.rules) > MOST_DRAWN and len(panel) > 1:
            return spread(panel[:, self.usual_rate].tolist(), MOST_DRAWN)
        return spread(self.at_usual_rate.tolist(), MOST_DRAWN)

    def compared_with(self, references: Integers) -> list[int]:
        """Those whose paired differences are shown: all but the references, or some at one rate."""
        candidates = np.arange(len(self))
        if len(self) > MOST_COMPARED + 1 and len(self.rules) > 1:
            candidates = self.at_usual_rate
        is_reference = references[candidates] == candidates
        return spread(candidates[~is_reference].tolist(), MOST_COMPARED)

    def _named_by(self, case: int, keys: Sequence[str]) -> Message:
        parts = [self._value_names[key][self.places[key][case]] for key in keys]
        return joined(parts, ", ")

    @cached_property
    def _value_names(self) -> dict[str, list[Message]]:
        """What each named case is called, and each value of each swept key."""
        names = {"name": [Message(UsersText(name)) for name in self.scenario.cases]}
        for key, values in self.scenario.sweep.items():
            for decimals in DECIMALS_TRIED:
                names[key] = [
                    key_words(key, value, self.units, decimals, self.as_written) for value in values
                ]
                if len(set(names[key])) == len(values):
                    break
        return names

    @cached_property
    def _facts_labels(self) -> list[Message]:
        """For each named case, its facts: by their values, if they are a few plain numbers."""
        facts = self.facts_of_names
        are_numbers = all(_are_numbers(values) for values in facts.values())
        names = self._value_names["name"]
        if len(facts) <= MOST_FACTS_NAMED and are_numbers:
            labels = self._facts_by_value()
            if len(set(labels)) == len(set(self.first_with_same_facts)):  # rounding merged none
                return labels
        return [Message("as in ", names[first]) for first in self.first_with_same_facts]

    def _facts_by_value(self) -> list[Message]:
        facts = self.facts_of_names
        labels = []
        for first in self.first_with_same_facts:
            parts = [key_words(key, values[first], self.units) for key, values in facts.items()]
            labels.append(joined(parts, ", "))
        return labels


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many of the items, evenly spaced, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), most))
    return [items[place] for place in places.round().astype(int)]


# A key, and its values.


def key_words(
    key: str, value: object, units: Units, decimals: int = 1, as_written: bool = False
) -> Message:
    """A key's value as a part of a case's name, such as "cm 30%" or "27 in".

    `decimals` is the most that a length or a weight is given. `as_written` keeps a file's short key
    and its fractions, as in "cm 0.3".
    """
    if isinstance(value, np.generic):
        value = value.item()
    is_switched_off = value is False or (isinstance(value, float) and math.isnan(value))
    if key == "name" or key in MINIMUM_LENGTHS:  # these need no word to say what they are
        if is_switched_off:
            return Message("no limit")
        return value_words(key, value, units, decimals)
    space = NO_BREAK_SPACE if is_fishing_rate(key) else " "  # never split "cf 30%" between lines
    name = joined(_short_words(key), space) if as_written else short_name(key)
    if is_switched_off:
        return joined([name, "none"], space)
    spelling = key.split(".")[-1]
    if spelling in RATE_SYMBOLS and is_number(value):
        rate = YearlyRate(spelling, cast(float, value), link=space, in_percent=not as_written)
        return joined([*_owner_words(key), rate], space)
    if as_written and is_number(value) and is_shown_in_percent(key):
        return joined([name, f"{value:.10g}"], space)
    return joined([name, value_words(key, value, units, decimals)], space)


def short_name(key: str) -> Message:
    """A key in few words: a rate's symbol, after whose it is, or else the key's label."""
    if key.split(".")[-1] in RATE_SYMBOLS:
        return joined(_short_words(key))
    return key_in_a_sentence(key)


def key_in_a_sentence(key: str) -> Message:
    """A key's label in the middle of a sentence, such as "natural mortality (cm)"."""
    fishery = FURTHER_FISHERY.match(key)
    if fishery:  # which has the keys of [harvest], or in the past those of [today]
        section = "today" if fishery["today"] else "harvest"
        of_harvest = key_in_a_sentence(section + key[fishery.end() :])
        return Message(of_harvest, " of “", UsersText(fishery["name"]), "”")
    declared = key_of(key)
    if not declared:
        return Message(UsersText(key))

    label, _, symbol = declared.label.partition(", ")
    words = in_a_sentence(label)
    if key.startswith("mortality.male."):  # whose labels are the females'
        words = f"males' {words}"
    return Message(f"{words} ({symbol})" if symbol else words)


def in_a_sentence(label: str) -> str:
    """Without its capital, unless it starts with a symbol such as K or PSD."""
    starts_with_symbol = len(label) < 3 or label.split()[0].isupper()
    return label if starts_with_symbol else label[0].lower() + label[1:]


def without_keys(text: str) -> Message:
    """The same words for a reader with no scenario file: a label takes the place of each key."""
    pieces: list[Piece] = []
    for piece in as_message(text).pieces:
        if isinstance(piece, SectionName):
            pieces.append(piece.name)
        elif not isinstance(piece, KeyName):
            pieces.append(piece)
        elif not piece.after_label:
            # A message about a rule names that rule's other keys without their section.
            key = piece.name if key_of(piece.name) else f"harvest.{piece.name}"
            pieces.append(key_in_a_sentence(key) if key_of(key) else piece)
    return capitalised(Message(*pieces))


def is_shown_in_percent(key: str) -> bool:
    """Whether a key's value is a share, from 0 to at most 1."""
    limits = valid_range(key)
    return limits is not None and limits.fraction and limits.low >= 0 and limits.high <= 1


def short_headings(keys: Sequence[str], units: Units, as_written: Sequence[str] = ()) -> list[str]:
    """Headings for narrow columns of swept values, such as "min_length in".

    Two keys that would have one short name are both given in full. `as_written` are the keys whose
    values are not converted to the reader's units.
    """
    short_names = [joined(_short_words(key)) for key in keys]
    headings: list[str] = []
    for key, name in zip(keys, short_names, strict=True):
        unit = unit_in_key(key)
        if short_names.count(name) > 1:
            headings.append(key)
        elif key in as_written:
            headings.append(joined([name, unit]))
        else:
            headings.append(joined([name, units.name(unit)]))
    return headings


def key_label(key: str, units: Units) -> str:
    """A key in words, with the reader's unit, such as "Minimum length (in)"."""
    declared = key_of(key)
    if not declared:
        return key
    unit = units.name(unit_of(key))
    if not unit or unit == declared.label.lower():  # not "Years (years)"
        return declared.label
    return f"{declared.label} ({unit})"


def unit_of(key: str) -> str:
    """The unit that a key's values are written in, such as "mm" or "years". It may be empty."""
    if unit_in_key(key) == "in":
        return "in"
    declared = key_of(key)
    return declared.unit if declared else ""


def unit_in_key(key: str) -> str:
    """The length or weight unit that a key ends with. Empty if it ends with none."""
    for unit in UNITS_IN_KEYS:
        if key.endswith(f"_{unit}"):
            return unit
    return ""


def _owner_words(key: str) -> list[Piece]:
    """Whose key it is: today's, a sex's or a fishery's. Most keys are the whole stock's."""
    sections = key.split(".")[:-1]
    if sections[:1] != ["today"]:
        sections = [part for part in sections[1:] if part not in ("control", "selectivity")]
    if "fisheries" in key.split("."):  # whose names are the user's
        return [UsersText(section) for section in sections]
    return list(sections)


def _short_words(key: str) -> list[Piece]:
    last_part = key.split(".")[-1]
    unit = unit_in_key(key)
    if unit:
        last_part = last_part.removesuffix(f"_{unit}")
    return [*_owner_words(key), RATE_SYMBOLS.get(last_part, last_part)]


def value_words(key: str, value: object, units: Units, decimals: int = 1) -> Message:
    """A value alone. Lengths and weights are converted, and a pair reads "20 to 25 in"."""
    unit = unit_in_key(key)
    numbers = cast(list[float], value if isinstance(value, list) else [value])
    if unit == "mm" and is_number(value) and decimals == 1:
        return Message(length(numbers[0], units))
    if unit and _are_numbers(numbers):
        rounded = [round(units.convert(number, unit), decimals) for number in numbers]
        span = " to ".join(f"{number:,.10g}" for number in rounded)
        return Message(f"{span} {units.name(unit)}")
    if is_number(value) and is_shown_in_percent(key):
        return Message(f"{100 * numbers[0]:.8g}%")
    if isinstance(value, float):
        return Message(f"{value:.10g}")
    return Message(UsersText(as_text(value)))


def _are_numbers(values: Sequence[object]) -> bool:
    return all(is_number(value) for value in values)


# A rule, by its length limits.


def length(length_mm: float, units: Units) -> Millimetres:
    """A length as a part of a message, which reads in these units."""
    return Millimetres(length_mm, in_inches=units.inches)


def limits_name(
    units: Units,
    min_length_mm: float | None = None,
    max_length_mm: float | None = None,
    protected_mm: Sequence[float] = (),
) -> str:
    """A name for a rule that was given none, such as "20–25 in protected, 15 in minimum".

    It is plain text, since it may become a case's own name.
    """
    unit = units.name("mm")

    def shown(length_mm: float) -> str:
        decimals = 2 if units.inches else 1  # limits are set to a quarter of an inch
        return f"{round(units.convert(length_mm, 'mm'), decimals):g}"

    parts = []
    if protected_mm:
        parts.append(f"{shown(protected_mm[0])}–{shown(protected_mm[1])} {unit} protected")
    if min_length_mm is not None and max_length_mm is not None:
        parts.append(f"{shown(min_length_mm)}–{shown(max_length_mm)} {unit} slot")
    elif min_length_mm is not None:
        parts.append(f"{shown(min_length_mm)} {unit} minimum")
    elif max_length_mm is not None:
        parts.append(f"{shown(max_length_mm)} {unit} maximum")
    return ", ".join(parts) or "No length limit"

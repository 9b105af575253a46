"""Ages as people write them: with a plus, in Roman numerals, as a code, or only as rings."""

import re
from typing import NamedTuple

import numpy as np

from ibm.arrays import Flags, Floats, Number
from ibm.messages import Message, Option
from ibm.model import MAX_AGE
from ibm.sheets.cells import ROMAN, Cell, Formula, text_of, values_by_mark
from ibm.sheets.headings import numbered
from ibm.sheets.messages import first_few, quoted
from ibm.sheets.sheet import Sheet
from ibm.units import SHEET_UNITS

AGE_WORDS = re.compile(r"(age)? ?(group|class)?|y|yrs?|years?")
AGE_LABEL = re.compile(r"(?P<sign>>=?|≥)? ?[\d.]+ ?(?P<plus>\+)?")

USUAL_CODE = re.compile(r"(\d)\1+|9+[78]")  # for "not aged": 99, 88, 999, 98
USUAL_CODES_ABOVE = 70  # 22 and 66 are more likely ages
MOST_CODES = 3


class WordedAge(NamedTuple):
    """An age that is not written as a plain number.

    Attributes:
        age: In the file's unit. For >9, it is 10.
        says_or_more: Whether it has a sign such as ≥.
        has_plus: Whether a plus follows it.
    """

    age: float
    says_or_more: bool
    has_plus: bool


def as_numbers(sheet: Sheet) -> None:
    """Rewrite Age 3, III and 3+ as 3, and find a plus group.

    On the oldest age alone, a plus means "or more". On several, it is growth since the last ring.
    """
    cells = sheet["age"]
    roman_count = sum(label.rstrip("+") in ROMAN for label in cells.labels)
    are_roman = 2 * roman_count > len(cells.labels)
    plain_cells: list[Cell] = []
    ages_or_more = set()
    ages_with_plus = set()
    for cell in cells.distinct:
        worded = _worded_age(cell, are_roman)
        if worded is None:
            plain_cells.append(cell)
            continue
        plain_cells.append(worded.age)
        if worded.says_or_more:
            ages_or_more.add(worded.age)
        elif worded.has_plus:
            ages_with_plus.add(worded.age)
    sheet["age"] = cells.rewritten(plain_cells)

    ages = sheet["age"].rough_values
    oldest = np.fmax.reduce(ages[~_far_beyond(ages)], initial=0)
    if not ages_or_more and ages_with_plus == {oldest} and oldest > 0:
        ages_or_more = ages_with_plus
    elif ages_with_plus - {0}:
        example = f"{max(ages_with_plus):g}"
        sheet.note(
            f"An age such as {example}+ is read as {example}, with growth since the last ring. ",
            Message("If the plus means that age or more, give ", Option("plus_group"), "."),
            key="plus_group",
        )
    if ages_or_more:
        sheet.plus_age = min(ages_or_more)


def _worded_age(cell: Cell, are_roman: bool) -> WordedAge | None:
    """The age in a cell such as Age 3, III, 3+ or >9. None for a plain number or another word."""
    if values_by_mark(cell) or isinstance(cell, Formula):
        return None
    text = text_of(cell)
    if text in ROMAN and not are_roman:
        return None  # among plain numbers, an X is not ten
    name = numbered(text)
    if name is None or not AGE_WORDS.fullmatch(name.words):
        return None
    label = AGE_LABEL.fullmatch(name.label)
    if label is None:
        return None
    age = name.number + 1 if label["sign"] == ">" else name.number
    return WordedAge(age, says_or_more=bool(label["sign"]), has_plus=bool(label["plus"]))


def with_plus_group(sheet: Sheet, age: Floats) -> tuple[Floats, Flags]:
    """The ages in years, with the plus group's at its youngest; and which fish are in it."""
    plus_age: float | None = sheet.choices.plus_group
    if plus_age is None and sheet.plus_age is not None:
        years_per_unit = SHEET_UNITS["age"][sheet.units["age"]]
        plus_age = np.floor(sheet.plus_age * years_per_unit)
    if plus_age is None or not np.any(age >= plus_age):
        return age, np.zeros(len(age), bool)

    sheet.note(
        f"Age {plus_age:g} is a plus group: its fish are of that age or more. They are left out "
        "of the growth curve and the catch curves.",
        key="plus_group",
    )
    in_plus_group = age >= plus_age
    return np.where(in_plus_group, plus_age, age), in_plus_group


def without_codes(sheet: Sheet, ages: Floats, years_per_unit: Number) -> Floats:
    """The ages in the file's unit, but NaN for one so great that it stands for "not aged"."""
    years = ages * years_per_unit
    advice = Message()
    if sheet.choices.oldest_age is not None:
        is_code = np.floor(years) > sheet.choices.oldest_age
        reason = Message("above ", Option("oldest_age"))
    else:
        is_code = _far_beyond(ages)
        reason = Message("far beyond all others")
        oldest_years = int(np.fmax.reduce(years, initial=0))
        if oldest_years <= MAX_AGE:
            advice = Message(" If it is a real age, give ", Option("oldest_age", oldest_years), ".")
    if is_code.any():
        codes = first_few(f"{code:g}" for code in np.unique(ages[is_code]))
        sheet.note(
            Message("Column ", quoted(sheet["age"].heading), " is ", codes, ", ", reason),
            f", in {sheet.table.rows_named(is_code)}: read as not aged.",
            advice,
            key="oldest_age",
        )
    return np.where(is_code, np.nan, ages)


def _far_beyond(ages: Floats) -> Flags:
    """Which rows have one of the few highest values, and lie above a wide gap."""
    distinct = np.unique(ages[ages >= 0])
    first_suspect = max(len(distinct) - MOST_CODES, 2)
    for index in range(first_suspect, len(distinct)):
        if _is_above_a_gap(distinct[index], distinct[index - 1], ages):
            return np.asarray(ages >= distinct[index])
    return np.zeros(len(ages), bool)


def _is_above_a_gap(age: float, next_younger: float, ages: Floats) -> bool:
    """Whether an age is too far above the next to be real. A usual code needs a narrower gap."""
    gap = age - next_younger
    if USUAL_CODE.fullmatch(f"{age:g}") and age > USUAL_CODES_ABOVE:
        is_heaped = np.sum(ages == age) >= 3
        least_ratio = 1.1 if is_heaped else 1.3
        return bool(age >= least_ratio * next_younger and gap >= 9)
    has_many_younger = np.sum(ages < age) >= 20
    return bool(has_many_younger and age >= 2.5 * next_younger and gap >= 15)


def without_false_zeros(sheet: Sheet, age: Floats, length_mm: Floats) -> Floats:
    """The ages, but NaN where a database wrote 0 for a blank.

    That shows when the fish of "age 0" are longer than the youngest fifth of the others.
    """
    is_measured = np.isfinite(length_mm)
    is_zero = is_measured & (age == 0)
    is_older = is_measured & (age >= 1)
    if is_zero.sum() < 3 or is_older.sum() < 10:
        return age
    is_next_youngest = is_older & (age <= np.quantile(age[is_older], 0.2))
    long_at_zero_mm = np.quantile(length_mm[is_zero], 0.75)
    long_at_next_ages_mm = np.quantile(length_mm[is_next_youngest], 0.75)
    if long_at_zero_mm <= 1.15 * long_at_next_ages_mm:
        return age

    is_false_zero = is_zero & (length_mm >= length_mm[is_older].min())
    rows = sheet.table.rows_named(is_false_zero)
    sheet.note(f"Fish of age 0 are as long as older ones in {rows}: read as not aged.", key="age")
    return np.where(is_false_zero, np.nan, age)


def from_rings(sheet: Sheet, annuli: Floats, radius: Floats) -> Floats:
    """Each fish's age as the number of its last ring. With none, it is 0 if too small for one."""
    sheet.sources["age"] = "the count of rings"
    sheet.note("There is no column of ages, so a fish's age is its count of rings.", key="age")
    ring_numbers = np.arange(1, annuli.shape[1] + 1)
    last_ring = (np.isfinite(annuli) * ring_numbers).max(axis=1, initial=0)
    has_rings = last_ring > 0

    is_at_edge = np.isclose(np.fmax.reduce(annuli, axis=1), radius)
    if has_rings.any() and is_at_edge[has_rings].mean() > 0.9 and not sheet.rings_are_lengths:
        sheet.caution(
            "Ages are counts of rings, but the last ring lies at the edge. If that is the growth "
            "since the last true ring, every age is one too high: add a column of ages.",
            key="age",
        )
    largest_first_ring = np.fmax.reduce(annuli[:, 0], initial=0)
    is_young_of_year = radius < largest_first_ring
    return np.where(has_rings | is_young_of_year, last_ring, np.nan)

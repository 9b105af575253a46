"""Ages as people write them: with a plus, in Roman numerals, as a code, or only as rings."""

import re

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.sheets.cells import ROMAN, Cell, Formula, readings, text_of
from ibm.sheets.headings import UNITS, numbered
from ibm.sheets.messages import listed, option
from ibm.sheets.sheet import Sheet

USUAL_CODE = re.compile(r"(\d)\1+|9+[78]")  # 99, 88, 999, 98
AGE_WORDS = re.compile(r"(age)? ?(group|class)?|y|yrs?|years?")


def as_numbers(sheet: Sheet) -> None:
    """Rewrite Age 3, III and 3+ as 3, and find a plus group.

    On the oldest age alone, a plus means "or more". On several, it is growth since the last ring.
    """
    cells = sheet["age"]
    plain: list[Cell] = []
    with_plus, or_more = set(), set()
    # Among plain numbers, an X is not ten.
    is_roman = 2 * sum(label.rstrip("+") in ROMAN for label in cells.labels) > len(cells.labels)
    for cell in cells.distinct:
        text = text_of(cell)
        is_worded = not (readings(cell) or isinstance(cell, Formula))
        found = numbered(text) if is_worded and (is_roman or text not in ROMAN) else None
        form = found and re.fullmatch(r"(>=?|≥)? ?[\d.]+ ?(\+)?", found.label)
        if not (found and form and AGE_WORDS.fullmatch(found.words)):
            plain.append(cell)
            continue
        age = found.number + 1 if form[1] == ">" else found.number
        plain.append(age)
        if form[1]:
            or_more.add(age)
        elif form[2]:
            with_plus.add(age)
    sheet["age"] = cells.rewritten(plain)
    ages = sheet["age"].rough_values
    oldest = np.fmax.reduce(ages[~_far_beyond(ages)], initial=0)
    if not or_more and with_plus == {oldest} and oldest > 0:
        or_more = with_plus
    elif with_plus - {0}:
        example = f"{max(with_plus):g}"
        sheet.note(
            f"An age such as {example}+ is read as {example}, with growth since the last ring. "
            "If the plus means that age or more, give `plus_group=`.",
            "plus_group",
        )
    if or_more:
        sheet.plus_age = min(or_more)


def with_plus_group(sheet: Sheet, age: Floats) -> tuple[Floats, Flags]:
    """The ages, with the plus group's at its youngest; and which fish are in that group."""
    plus_age: float | None = sheet.choices.plus_group
    if plus_age is None and sheet.plus_age is not None:
        plus_age = np.floor(sheet.plus_age * UNITS["age"][sheet.units["age"]])
    if plus_age is None or not (is_in := age >= plus_age).any():
        return age, np.zeros(len(age), bool)
    sheet.note(
        f"Age {plus_age:g} is a plus group: its fish are of that age or more. They are left out "
        "of the growth curve and the catch curves.",
        "plus_group",
    )
    return np.where(is_in, plus_age, age), is_in


def without_codes(sheet: Sheet, ages: Floats, years_each: Floats | float) -> Floats:
    """An age far beyond all others stands for "not aged"."""
    if (oldest := sheet.choices.oldest_age) is not None:
        is_code, why = np.floor(ages * years_each) > oldest, "above `oldest_age=`"
        fix = ""
    else:
        is_code, why = _far_beyond(ages), "far beyond all others"
        real = int(np.fmax.reduce(ages * years_each, initial=0))
        fix = f" If it is a real age, give {option('oldest_age', real)}." if real <= 200 else ""
    if is_code.any():
        codes = listed(f"{code:g}" for code in np.unique(ages[is_code]))
        sheet.note(
            f'Column "{sheet["age"].heading}" is {codes}, {why}, in '
            f"{sheet.table.rows_named(is_code)}: read as not aged.{fix}",
            "oldest_age",
        )
    return np.where(is_code, np.nan, ages)


def _far_beyond(ages: Floats) -> Flags:
    """Up to three values above a wide gap. For a usual code, a narrower gap is enough."""
    distinct = np.unique(ages[ages >= 0])
    for place in range(max(len(distinct) - 3, 2), len(distinct)):
        age, next_younger = distinct[place], distinct[place - 1]
        is_usual = bool(USUAL_CODE.fullmatch(f"{age:g}")) and age > 70
        is_heaped = is_usual and (ages == age).sum() >= 3
        ratio = 1.1 if is_heaped else 1.3 if is_usual else 2.5
        is_gap = age >= ratio * next_younger and age - next_younger >= (9 if is_usual else 15)
        if is_gap and (is_usual or (ages < age).sum() >= 20):
            return np.asarray(ages >= age)
    return np.zeros(len(ages), bool)


def without_false_zeros(sheet: Sheet, age: Floats, length_mm: Floats) -> Floats:
    """Databases write 0 for a blank. That shows when "age 0" fish are longer than older ones."""
    measured = np.isfinite(length_mm)
    zero, older = measured & (age == 0), measured & (age >= 1)
    if zero.sum() < 3 or older.sum() < 10:
        return age
    youngest = length_mm[older & (age <= np.quantile(age[older], 0.2))]
    if np.quantile(length_mm[zero], 0.75) <= 1.15 * np.quantile(youngest, 0.75):
        return age
    is_false = zero & (length_mm >= length_mm[older].min())
    sheet.note(
        f"Fish of age 0 are as long as older ones in {sheet.table.rows_named(is_false)}: "
        "read as not aged.",
        "age",
    )
    return np.where(is_false, np.nan, age)


def from_rings(sheet: Sheet, annuli: Floats, radius: Floats) -> Floats:
    """The number of a fish's last ring. With none, it is 0 if the fish is too small for one."""
    last = (np.isfinite(annuli) * np.arange(1, annuli.shape[1] + 1)).max(axis=1, initial=0)
    is_young = radius < np.fmax.reduce(annuli[:, 0], initial=0)
    sheet.headings["age"] = "the count of rings"
    sheet.note("There is no column of ages, so a fish's age is its count of rings.", "age")
    at_edge = np.isclose(np.fmax.reduce(annuli, axis=1), radius)[last > 0]
    are_lengths = "radius" in sheet.headings
    if len(at_edge) and at_edge.mean() > 0.9 and not are_lengths:
        sheet.caution(
            "Ages are counts of rings, but the last ring lies at the edge. If that is the growth "
            "since the last true ring, every age is one too high: add a column of ages.",
            "age",
        )
    return np.where((last > 0) | is_young, last, np.nan)

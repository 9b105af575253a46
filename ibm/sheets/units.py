"""The unit of each length, weight and age, and whether the fish make sense in those units.

A unit comes from the user's option, or else the cell itself, a column of units or the heading. The
lengths in these messages are plain words, since the point is what the sheet gives in millimetres.
"""

import re
from itertools import product

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.messages import Message, Option, joined
from ibm.scenario.plausibility import CONDITION_RANGE
from ibm.sheets import headings
from ibm.sheets.cells import text_of, values_by_mark
from ibm.sheets.fish import Fish
from ibm.sheets.headings import ASSUMED_UNITS
from ibm.sheets.messages import quoted
from ibm.sheets.sheet import Cells, ColumnsByPosition, Sheet, known
from ibm.units import SHEET_UNITS

NUMBER_AND_WORD = re.compile(r"(?P<number>.*\d) ?(?P<word>[a-z]+)\.?")
ABOUT_UNITS = "units?|uom|of|measure(?:ment)?|code|cd|id|name|type"
OTHER_MEASURES = r"(?:mesh|depth|secchi|net|gear|hook|effort|girth|rad|dist|gonad|egg|ring)\w*"
MOST_SPELLINGS = 8  # of units, in one column
# Other short units may be something else: IN and MO are states, LB a bank, and KG initials.
SURE_SHORT_UNITS = ("mm", "cm", "kg", "lb")

SMALL_MM = 150  # few fish that are worth a length limit stay under this
LARGEST_IN_CM = 300  # and hardly any pass this many centimetres
LARGEST_IN_INCHES = 100
LARGEST_IN_METRES = 3
LARGEST_MM = 5000
SHORT_LIFE_YEARS = 5  # of a kind of fish that stays small
LONGEST_LIFE_YEARS = 120
FEWEST_MONTHS = 24  # if no age reaches this, the ages are not taken for months
# The longest fish over the oldest age, in mm a year: 20 in a bluegill, 5 in a rockfish.
SLOW_GROWTH = 16
VERY_SLOW_GROWTH = 7
FEWEST_FISH = 10  # among which to look for two units


def read_unit(sheet: Sheet, role: str) -> Floats:
    """Settle a role's unit. Gives what each row must be multiplied by, to be in mm, g or years."""
    cells = sheet[role]
    column = Message("Column ", quoted(cells.heading))
    option = Option(f"{role}_unit")
    given_unit = sheet.choices.unit(role)
    heading_unit = headings.unit_in(cells.heading, role)
    if heading_unit is None:
        heading_unit = headings.unit_in(f"{role} {cells.unit_below}", role)
    unit_by_row = _stated_units(sheet, role, expected_unit=given_unit or heading_unit)
    stated_units = [unit for unit in SHEET_UNITS[role] if unit in unit_by_row]

    if given_unit:
        unit = given_unit
        source = "option"
        if heading_unit not in (None, unit) or set(stated_units) - {unit}:
            sheet.note(column, f" is read in {unit}, as ", option, " says.")
        unit_by_row = [unit] * len(unit_by_row)
    elif stated_units:
        unit = max(stated_units, key=unit_by_row.count)
        source = "column"
        _doubt_the_heading(sheet, role, heading_unit, stated_units)
        is_unstated = np.array([stated is None for stated in unit_by_row], bool) & ~cells.blank
        if len(stated_units) > 1 and is_unstated.any():
            rows = sheet.table.rows_named(is_unstated)
            problem = f" has several units, and none is given in {rows}"
            sheet.caution(column, problem, f": taken as {heading_unit or unit}.", key=option.name)
    elif heading_unit:
        unit = heading_unit
        source = "heading"
    else:
        unit = ASSUMED_UNITS[role]
        source = "assumed"
    sheet.units[role] = unit
    sheet.unit_sources[role] = source

    if role == "age" and unit != "years":
        sheet.note(column, f" is in {unit}: converted to years.", key=option.name)
    unit_if_unstated = heading_unit or unit
    factors = SHEET_UNITS[role]
    return np.array([factors[stated or unit_if_unstated] for stated in unit_by_row])


def _doubt_the_heading(
    sheet: Sheet, role: str, heading_unit: str | None, stated_units: list[str]
) -> None:
    """Caution the user if the rows state any unit but the heading's."""
    if heading_unit is None or stated_units == [heading_unit]:
        return
    option = Option(f"{role}_unit", heading_unit)
    sheet.caution(
        Message("The heading ", quoted(sheet[role].heading), f" says {heading_unit}, "),
        f"but the column of units says {' and '.join(stated_units)}, which is used. ",
        Message("If the heading is right, give ", option, "."),
        key=option.name,
    )


def _stated_units(sheet: Sheet, role: str, expected_unit: str | None) -> list[str | None]:
    """The unit that each row states, in its own cell or in a column of units, or None."""
    unit_by_row = _take_units_off_cells(sheet, role, expected_unit)
    unit_column = _find_column_of_units(sheet, role)
    if unit_column is not None:
        unit_by_label = _units_named(unit_column)
        for row, label in enumerate(unit_column.label_by_row.tolist()):
            if unit_by_row[row] is None and label >= 0:
                unit_by_row[row] = unit_by_label[label]
    return unit_by_row


def _take_units_off_cells(sheet: Sheet, role: str, expected_unit: str | None) -> list[str | None]:
    """Rewrite cells such as "53 cm" as bare numbers, and give the unit that each row had.

    A cell at odds with the expected unit is left as it is, and so will be refused.
    """
    cells = sheet[role]
    numbers = list(cells.distinct)
    units: list[str | None] = [None] * len(numbers)
    for index, cell in enumerate(cells.distinct):
        if not isinstance(cell, str) or values_by_mark(cell):
            continue
        match = NUMBER_AND_WORD.fullmatch(text_of(cell).casefold().replace('"', "in"))
        if match is None:
            continue
        unit = headings.unit_named(match["word"])
        if unit in SHEET_UNITS[role] and expected_unit in (None, unit):
            numbers[index] = match["number"]
            units[index] = unit
    sheet[role] = cells.rewritten(numbers)

    if expected_unit is None and any(units):
        # "2 lb" among plain numbers says nothing of those.
        for index, cell in enumerate(numbers):
            if units[index] is None and values_by_mark(cell):
                units[index] = ASSUMED_UNITS[role]
    return [units[index] for index in cells.index_by_row.tolist()]


def _units_named(cells: Cells) -> list[str | None]:
    """The unit that each of a column's labels names, or None."""
    return [headings.unit_named(headings.squeezed(label)) for label in cells.labels]


def _find_column_of_units(sheet: Sheet, role: str) -> Cells | None:
    """A column that holds only this role's units, and is not about something else, as depth."""
    unused = sheet.unused
    for position, cells in unused.items():
        if len(cells.labels) > MOST_SPELLINGS:
            continue
        holds_only_units = all(unit in SHEET_UNITS[role] for unit in _units_named(cells))
        if not holds_only_units:
            continue
        heading_says_units = headings.has_word(cells.heading, r"\w*units?|uom")
        cells_say_units = any(len(label) > 2 or label in SURE_SHORT_UNITS for label in cells.labels)
        if (heading_says_units or cells_say_units) and _is_about(sheet, role, position, unused):
            sheet.helper_roles[position] = f"{role}_unit"
            return cells
    return None


def _is_about(sheet: Sheet, role: str, position: int, unused: ColumnsByPosition) -> bool:
    """Whether a column of units names this role, or at least shows no sign of another subject."""
    heading = unused[position].heading
    other_words = [word for word in headings.words(heading) if not re.fullmatch(ABOUT_UNITS, word)]
    subject = re.sub("units?$", "", "".join(other_words))  # "depth", from "Depth units"
    initial = role[0]
    role_heading = headings.squeezed(sheet[role].heading)
    if headings.names_role(subject, role) or subject in (initial, role_heading):
        return True

    column_before = unused.get(position - 1)
    follows_other_numbers = column_before is not None and column_before.is_numeric
    earlier_headings = [headings.squeezed(earlier) for earlier in sheet.table.header[:position]]
    names_other_column = bool(subject) and subject in earlier_headings
    names_other_measure = headings.has_word(heading, OTHER_MEASURES)
    return not (follows_other_numbers or names_other_column or names_other_measure)


# Whether the fish make sense in those units


def check_units(sheet: Sheet, fish: Fish) -> None:
    """Check the units against length, weight and age together, and caution the user if in doubt."""
    if not np.isfinite(fish.length_mm).any():
        return
    condition = fish.weight_g / fish.length_mm**3 * 1e5  # Fulton's K, which is near 1
    if np.isfinite(condition).any():
        usual_condition = float(np.nanmedian(condition))
        thinnest, fattest = CONDITION_RANGE
        if thinnest < usual_condition < fattest:
            _check_length_unit(sheet, fish, is_weighed=True)
        else:
            _suggest_units(sheet, fish, usual_condition)
    else:
        _check_length_unit(sheet, fish, is_weighed=False)
    _check_age_unit(sheet, fish)
    _check_for_two_units(sheet, fish, condition)


def _suggest_units(sheet: Sheet, fish: Fish, condition: float) -> None:
    """The weights do not suit the lengths, so suggest the pair of units in which they do best."""
    longest_mm = _longest_mm(fish)
    oddness = {}
    for length_unit, weight_unit in product(SHEET_UNITS["length"], SHEET_UNITS["weight"]):
        pair = (length_unit, weight_unit)
        oddness[pair] = _oddness(sheet, length_unit, weight_unit, longest_mm, condition)
    length_unit, weight_unit = min(oddness, key=lambda pair: oddness[pair])
    sheet.caution(
        f"The weights do not suit the lengths, if their units are {sheet.units['weight']} and "
        f"{sheet.units['length']}. Fit with the right ones, perhaps ",
        Option("length_unit", length_unit),
        " and ",
        Option("weight_unit", weight_unit),
        ".",
        key="length_unit" if length_unit != sheet.units["length"] else "weight_unit",
    )


def _oddness(
    sheet: Sheet, length_unit: str, weight_unit: str, longest_mm: float, condition: float
) -> float:
    """How unlikely it is that the sheet is in this pair of units, and not those it was read in."""
    times_longer = SHEET_UNITS["length"][length_unit] / SHEET_UNITS["length"][sheet.units["length"]]
    times_heavier = (
        SHEET_UNITS["weight"][weight_unit] / SHEET_UNITS["weight"][sheet.units["weight"]]
    )
    odd_shape = abs(np.log(condition * times_heavier / times_longer**3))
    overruled = _overrules(sheet, "length", length_unit) + _overrules(sheet, "weight", weight_unit)
    is_odd_size = not SMALL_MM < longest_mm * times_longer < LARGEST_MM
    is_two_systems = (length_unit == "in") != (weight_unit in ("lb", "oz"))
    return float(odd_shape + 2 * overruled + is_odd_size + is_two_systems)


def _overrules(sheet: Sheet, role: str, unit: str) -> bool:
    """Whether a unit goes against what the file or the user said."""
    return unit != sheet.units[role] and sheet.unit_sources[role] != "assumed"


def _longest_mm(fish: Fish) -> float:
    return float(np.nanmax(fish.length_mm))


def _oldest_years(fish: Fish) -> float:
    """The greatest age, or NaN if no fish was aged."""
    return float(np.fmax.reduce(fish.age))


def _extremes(fish: Fish) -> str:
    """The longest length and the oldest age, in words."""
    longest_mm = _longest_mm(fish)
    oldest_years = _oldest_years(fish)
    decimals = 0 if longest_mm > 10 else 2
    words = f"the longest fish is {longest_mm:,.{decimals}f} mm"
    if oldest_years > 0:
        words += f" and the oldest {oldest_years:.3g} years"
    return words


def _check_length_unit(sheet: Sheet, fish: Fish, is_weighed: bool) -> None:
    """Weights alone cannot settle it: cm with kg has the condition factor of mm with g."""
    source = sheet.unit_sources["length"]
    if source == "option" or (is_weighed and sheet.unit_sources["weight"] != "assumed"):
        return
    longest_mm = _longest_mm(fish)
    if source == "assumed":
        is_doubtful = _title_denies_mm(sheet.table.title) or _too_small_for_mm(fish, is_weighed)
    else:
        is_stunted = longest_mm < min(VERY_SLOW_GROWTH * _oldest_years(fish), SMALL_MM)
        is_doubtful = is_stunted or longest_mm > LARGEST_MM
    if is_doubtful:
        unit = sheet.units["length"]
        sheet.caution(
            f"The unit of length is in doubt: taken as {unit}, {_extremes(fish)}. ",
            Message("Fit with ", _likelier_units(longest_mm, is_weighed), "; "),
            Message("or with ", Option("length_unit", unit), " if that is right."),
            key="length_unit",
        )


def _title_denies_mm(title: str) -> bool:
    says_other_unit = headings.has_word(title, "cm|centimet(?:er|re)s|inches")
    return says_other_unit and not headings.has_word(title, "mm|mesh")


def _likelier_units(longest_mm: float, is_weighed: bool) -> Message:
    """The options to try, if the longest fish cannot be as long as it was read."""
    if longest_mm > LARGEST_MM:
        units = ["mm"]
    elif is_weighed:
        return Message(Option("length_unit", "cm"), " and ", Option("weight_unit", "kg"))
    elif longest_mm < LARGEST_IN_METRES:
        units = ["m"]
    elif longest_mm < LARGEST_IN_INCHES:
        units = ["cm", "in"]
    else:
        units = ["cm"]
    return joined([Option("length_unit", unit) for unit in units], " or ")


def _too_small_for_mm(fish: Fish, is_weighed: bool) -> bool:
    """Whether lengths that were assumed to be millimetres look more like another unit."""
    longest_mm = _longest_mm(fish)
    oldest_years = _oldest_years(fish)
    # Millimetres are read whole from a board; centimetres and inches, to a tenth or a quarter.
    has_fractions = _decimals(fish.length_mm) in (1, 2)
    if longest_mm >= SMALL_MM:
        grows_slowly = longest_mm < SLOW_GROWTH * oldest_years
        return longest_mm < LARGEST_IN_CM and (has_fractions or grows_slowly)
    is_small_kind = is_weighed and oldest_years <= SHORT_LIFE_YEARS
    is_to_the_gram = _decimals(fish.weight_g) == 3  # if these are kilograms
    return has_fractions or is_to_the_gram or not is_small_kind


def _decimals(values: Floats) -> int | None:
    """How many decimals most of the values are written to, or None if it is more than 3."""
    values = known(values)
    for decimals in range(4):
        is_unchanged = np.isclose(values, values.round(decimals), rtol=1e-7)
        if is_unchanged.sum() >= 0.7 * len(values):
            return decimals
    return None


def _check_age_unit(sheet: Sheet, fish: Fish) -> None:
    """Ages that were assumed to be years may be months or days."""
    oldest_years = _oldest_years(fish)
    if sheet.unit_sources.get("age") != "assumed" or not oldest_years >= FEWEST_MONTHS:
        return
    ages = np.unique(known(fish.age))
    is_in_half_years = len(ages) >= 3 and np.all(np.diff(ages) % 6 == 0)  # if they are months
    is_stunted = _longest_mm(fish) < min(VERY_SLOW_GROWTH * oldest_years, LARGEST_IN_CM)
    if is_in_half_years or is_stunted or oldest_years > LONGEST_LIFE_YEARS:
        sheet.caution(
            f"The unit of age is in doubt: taken as years, {_extremes(fish)}. ",
            Message("Fit with ", Option("age_unit", "months"), " or ", Option("age_unit", "days")),
            Message("; or with ", Option("age_unit", "years"), " if that is right."),
            key="age_unit",
        )


def _check_for_two_units(sheet: Sheet, fish: Fish, condition: Floats) -> None:
    """Some rows in cm among mm, or in kg among g, stand far apart from the rest."""
    is_weighed = np.isfinite(condition).sum() >= FEWEST_FISH
    if np.isfinite(fish.age).any():
        is_apart = _short_for_their_age(fish)
    elif not is_weighed:
        is_apart = _below_a_gap(fish.length_mm)
    else:
        is_apart = np.zeros(len(condition), bool)
    problem = "lengths far too short beside the rest"
    if is_apart.sum() < 2 and is_weighed:
        is_apart = _far_from_usual_condition(condition)
        problem = "weights far from what their lengths allow"
    if is_apart.sum() >= 2:
        rows = sheet.table.rows_named(is_apart)
        sheet.caution(
            f"The sample may mix two units: it has {problem} in {rows}. They are kept. ",
            "Convert them, add a column of units, ",
            Message("or choose rows with ", Option("where"), "."),
            key="where",
        )


def _far_from_usual_condition(condition: Floats) -> Flags:
    """The fish that are over a hundred times too heavy or too light for their length."""
    log_condition = np.log10(condition)
    # Of two clusters, the one nearer to a condition of 1 is the right one.
    usual = min(np.nanquantile(log_condition, [0.1, 0.5, 0.9]), key=abs)
    return np.asarray(np.abs(log_condition - usual) > 2)


def _short_for_their_age(fish: Fish) -> Flags:
    """The fish that are a small fraction of the length of long fish of their age."""
    whole_age = np.where(np.isfinite(fish.length_mm), np.floor(fish.age), np.nan)
    share_of_long = np.full(len(whole_age), np.nan)
    for age in np.unique(whole_age[whole_age >= 1]):
        is_of_age = whole_age == age
        lengths_mm = fish.length_mm[is_of_age]
        share_of_long[is_of_age] = lengths_mm / np.quantile(lengths_mm, 0.9)

    # Inches among centimetres are nearer to real fish, so it takes many of them to tell.
    could_be_inches = share_of_long < 1 / 2.2
    is_grown = whole_age >= 2
    if np.sum(could_be_inches & is_grown) >= max(0.1 * is_grown.sum(), 5):
        return could_be_inches
    could_be_cm_among_mm = share_of_long < 1 / 6
    return could_be_cm_among_mm


def _below_a_gap(length_mm: Floats) -> Flags:
    """The fish whose lengths repeat the rest, but 10 or 25 times smaller."""
    ordered_mm = np.sort(known(length_mm))
    if len(ordered_mm) < FEWEST_FISH:
        return np.zeros(len(length_mm), bool)
    # The widest gap, as a ratio, that has at least three fish on each side.
    gaps = ordered_mm[3:-2] / ordered_mm[2:-3]
    short_count = int(gaps.argmax()) + 3
    short_mm = ordered_mm[:short_count]
    long_mm = ordered_mm[short_count:]

    times_smaller = np.median(long_mm) / np.median(short_mm)
    # Young of the year lie below a gap too, but they are all much of a size.
    are_varied = np.quantile(short_mm, 0.9) > 1.8 * np.quantile(short_mm, 0.1)
    if gaps.max() > 1.5 and 7 < times_smaller < 35 and are_varied:
        return np.asarray(length_mm <= short_mm[-1])
    return np.zeros(len(length_mm), bool)

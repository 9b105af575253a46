"""The unit of each length, weight and age, and whether the fish make sense in those units."""

import re

import numpy as np

from ibm.estimate.field import headings
from ibm.estimate.field.cells import Cell, readings, text_of
from ibm.estimate.field.fish import Fish
from ibm.estimate.field.headings import UNITS
from ibm.estimate.field.messages import option
from ibm.estimate.field.sheet import Sheet
from ibm.estimate.field.table import Cells
from ibm.estimate.methods.base import Floats, Mask
from ibm.scenario.plausibility import CONDITION_RANGE

SMALL_MM = 150  # few fish that are worth a length limit stay under this
LARGE_IN_CM = 300  # and hardly any pass this many centimetres
LARGE_IN_INCHES = 100
SHORT_LIFE_YEARS = 5  # of a kind of fish that stays small
LONGEST_FISH_MM = 5000
UNIT_HEADING = "units?|uom|of|measure(?:ment)?|code|cd|id|name|type"


def read_unit(sheet: Sheet, role: str) -> Floats:
    """What each row must be multiplied by, to give mm, g or years."""
    cells, given = sheet[role], sheet.choices.unit(role)
    in_heading = headings.unit_in(cells.heading, role)
    in_heading = in_heading or headings.unit_in(f"{role} {cells.unit_below}", role)
    by_row = _units_in_cells(sheet, role, given or in_heading)
    if column := _column_of_units(sheet, role):
        by_row = [own or stated for own, stated in zip(by_row, _units_of(column), strict=True)]
    stated = [unit for unit in UNITS[role] if unit in by_row]
    if given:
        if {in_heading, *stated} - {given, None}:
            sheet.note(f'Column "{cells.heading}" is read in {given}, as `{role}_unit=` says.')
        by_row, stated = [None] * len(by_row), []
    elif in_heading and set(stated) - {in_heading}:
        sheet.caution(
            f'The heading "{cells.heading}" says {in_heading}, but the column of units says '
            f"{' and '.join(stated)}, which is used. If the heading is right, give "
            f"{option(f'{role}_unit', in_heading)}.",
            f"{role}_unit",
        )
    commonest = max(stated, key=by_row.count, default=None)
    unit = given or commonest or in_heading or next(iter(UNITS[role]))
    source = "option" if given else "column" if stated else "heading" if in_heading else "assumed"
    sheet.units[role], sheet.unit_sources[role] = unit, source
    unstated = np.array([each is None for each in by_row], bool) & ~cells.blank
    if len(stated) > 1 and unstated.any():
        sheet.caution(
            f'Column "{cells.heading}" has several units, and none is given in '
            f"{sheet.table.rows_named(unstated)}: taken as {in_heading or unit}.",
            f"{role}_unit",
        )
    if role == "age" and unit != "years":
        sheet.note(f'Column "{cells.heading}" is in {unit}: converted to years.', "age_unit")
    return np.array([UNITS[role][each or given or in_heading or unit] for each in by_row])


def _units_in_cells(sheet: Sheet, role: str, known: str | None) -> list[str | None]:
    """Take the unit off cells such as "53 cm". One at odds with the `known` unit stays, a fault."""
    cells = sheet[role]
    numbers: list[Cell] = list(cells.distinct)
    units: list[str | None] = [None] * len(numbers)
    for place, cell in enumerate(cells.distinct):
        if not isinstance(cell, str) or readings(cell):
            continue
        found = re.fullmatch(r"(.*\d) ?([a-z]+)\.?", text_of(cell).casefold().replace('"', "in"))
        unit = found and headings.unit_named(found[2])
        if found and unit in UNITS[role] and known in (None, unit):
            numbers[place], units[place] = found[1], unit
    sheet[role] = cells.rewritten(numbers)
    bare = [unit is None and readings(cell) for cell, unit in zip(numbers, units, strict=True)]
    if not known and any(bare):  # "2 lb" among plain numbers says nothing of those
        default = next(iter(UNITS[role]))
        pairs = zip(units, bare, strict=True)
        units = [default if is_bare and any(units) else unit for unit, is_bare in pairs]
    return [units[place] for place in cells.which]


def _units_of(column: Cells) -> list[str | None]:
    units = [headings.unit_named(headings.squeezed(label)) for label in column.labels] + [None]
    return [units[place] for place in column.label_places]


def _column_of_units(sheet: Sheet, role: str) -> Cells | None:
    """A column that holds only this role's units, and is not about something else, as depth."""
    for place, cells in sheet.unused.items():
        if len(cells.labels) > 8:
            continue
        named = {headings.unit_named(headings.squeezed(label)) for label in cells.labels}
        if not named <= set(UNITS[role]) or named == {"m"}:
            continue
        about = [w for w in headings.words(cells.heading) if not re.fullmatch(UNIT_HEADING, w)]
        subject = re.sub("units?$", "", "".join(about))
        before = sheet.table.columns[place - 1]
        follows_it = place - 1 == sheet.places[role]
        follows_another = place - 1 in sheet.unused and before.is_numeric
        says_so = headings.holds(subject, role) or subject == role[0]
        says_so = says_so or headings.squeezed(sheet[role].heading) == subject
        if (
            says_so
            or (not subject and not follows_another)
            or (follows_it and len(about) <= 1 and not _is_gear(cells))
        ):
            sheet.helpers[place] = f"{role}_unit"
            return cells
    return None


def _is_gear(cells: Cells) -> bool:
    return headings.has_word(cells.heading, "mesh|depth|secchi|net|gear|hook|effort|girth|radius")


def check_units(sheet: Sheet, fish: Fish) -> None:
    """Check the units against length, weight and age together."""
    if not np.isfinite(fish.length_mm).any():
        return
    if not _check_condition(sheet, fish):
        _check_size(sheet, fish)
    _check_one_unit(sheet, fish)


def _condition(fish: Fish) -> Floats:
    return fish.weight_g / fish.length_mm**3 * 1e5


def _check_condition(sheet: Sheet, fish: Fish) -> bool:
    """Whether the weights are at odds with the lengths. If so, suggest units that suit them."""
    if np.isnan(_condition(fish)).all():
        return False
    condition = np.nanmedian(_condition(fish))
    if CONDITION_RANGE[0] < condition < CONDITION_RANGE[1]:
        return False
    length_unit, weight_unit = sheet.units["length"], sheet.units["weight"]
    longest = np.nanmax(fish.length_mm) / UNITS["length"][length_unit]

    def oddness(units: tuple[str, str]) -> float:
        mm, grams = UNITS["length"][units[0]], UNITS["weight"][units[1]]
        change = grams / UNITS["weight"][weight_unit] / (mm / UNITS["length"][length_unit]) ** 3
        changed = [r for r, unit in zip(UNITS, units, strict=False) if unit != sheet.units[r]]
        overruled = sum(sheet.unit_sources[role] != "assumed" for role in changed)
        is_odd_size = not SMALL_MM < longest * mm < LONGEST_FISH_MM
        is_mixed = (units[0] == "in") != (units[1] in ("lb", "oz"))
        return float(abs(np.log(condition * change)) + 2 * overruled + is_odd_size + is_mixed)

    likeliest = min(((a, b) for a in UNITS["length"] for b in UNITS["weight"]), key=oddness)
    sheet.caution(
        f"The weights do not suit the lengths, if their units are {weight_unit} and {length_unit}. "
        f"Fit with the right ones, perhaps {option('length_unit', likeliest[0])} and "
        f"{option('weight_unit', likeliest[1])}.",
        "length_unit" if likeliest[0] != length_unit else "weight_unit",
    )
    return True


def _check_size(sheet: Sheet, fish: Fish) -> None:
    """Weights cannot settle it alone: cm with kg has the same condition factor as mm with g."""
    source = sheet.unit_sources["length"]
    longest = float(np.nanmax(fish.length_mm))
    oldest = float(np.fmax.reduce(fish.age))  # NaN with no ages
    is_weighed = np.isfinite(fish.weight_g).any()
    if source == "option" or (is_weighed and sheet.unit_sources["weight"] != "assumed"):
        is_doubtful = False
    elif source == "assumed":
        is_doubtful = _too_small_for_mm(fish, longest, oldest) or _title_differs(sheet)
    else:
        is_doubtful = longest > LONGEST_FISH_MM or (longest < SMALL_MM and longest < 7 * oldest)
    may_be_months = sheet.unit_sources.get("age") == "assumed" and oldest >= 24
    may_be_months = may_be_months and longest < min(LARGE_IN_CM + 100, 7 * oldest)
    size = f"the longest fish is {longest:,.4g} mm"
    size += f" and the oldest {oldest:.3g} years" if oldest > 0 else ""
    if is_doubtful:
        sheet.caution(
            f"The unit of length is in doubt: taken as {sheet.units['length']}, {size}. "
            f"Fit with {_other_units(sheet, longest, bool(is_weighed))}; or with "
            f"{option('length_unit', sheet.units['length'])} if that is right.",
            "length_unit",
        )
    if may_be_months:
        sheet.caution(
            f"The unit of age is in doubt: taken as years, {size}. Fit with "
            f"{option('age_unit', 'months')} or {option('age_unit', 'days')}; or with "
            f"{option('age_unit', 'years')} if that is right.",
            "age_unit",
        )


def _too_small_for_mm(fish: Fish, longest: float, oldest: float) -> bool:
    lengths = fish.length_mm[np.isfinite(fish.length_mm)]
    is_weighed = np.isfinite(fish.weight_g).any()
    # Millimetres are read whole from a board; centimetres and inches, to a tenth or a quarter.
    has_fractions = np.mean(lengths % 1 > 0) > 0.3 and np.allclose(lengths, lengths.round(2))
    if longest < SMALL_MM:
        is_short_lived = oldest <= SHORT_LIFE_YEARS
        return bool(has_fractions or not is_short_lived or not is_weighed)
    grows_too_slowly = longest < 14 * oldest
    return bool(longest < LARGE_IN_CM and (grows_too_slowly or has_fractions))


def _title_differs(sheet: Sheet) -> bool:
    return headings.has_word(sheet.table.title, "cm|centimet(?:er|re)s|inches") and not (
        headings.has_word(sheet.table.title, "mm|mesh")
    )


def _other_units(sheet: Sheet, longest: float, is_weighed: bool) -> str:
    if longest > LONGEST_FISH_MM:
        return option("length_unit", "mm")
    if is_weighed:
        return f"{option('length_unit', 'cm')} and {option('weight_unit', 'kg')}"
    units = ["m"] if longest < 3 else ["cm", "in"] if longest < LARGE_IN_INCHES else ["cm"]
    return " or ".join(option("length_unit", unit) for unit in units)


def _check_one_unit(sheet: Sheet, fish: Fish) -> None:
    """Some rows in cm among mm, or in kg among g, stand far apart from the rest."""
    short = _short_for_their_age(fish) | _short_and_in_tenths(fish.length_mm)
    condition = np.log10(_condition(fish))
    if np.isfinite(condition).sum() >= 10:
        # Of two clusters, the one nearer to a usual fish is the right one.
        usual = min(np.nanquantile(condition, [0.1, 0.5, 0.9]), key=abs)
        apart = np.abs(condition - usual) > 2
    else:
        apart = np.zeros(len(short), bool)
    if short.sum() >= 2:
        rows, what = short, "lengths far too short beside the rest"
    elif apart.sum() >= 3:
        rows, what = apart, "weights far from what their lengths allow"
    else:
        return
    sheet.caution(
        f"The sample may mix two units: it has {what} in {sheet.table.rows_named(rows)}. "
        "They are kept. Convert them, add a column of units, or choose rows with `where=`.",
        "where",
    )


def _short_for_their_age(fish: Fish) -> Mask:
    short = np.zeros(len(fish.age), bool)
    whole_ages = np.where(np.isfinite(fish.length_mm), np.floor(fish.age), np.nan)
    for age in np.unique(whole_ages[whole_ages >= 1]):
        of_age = whole_ages == age
        short |= of_age & (fish.length_mm < np.quantile(fish.length_mm[of_age], 0.9) / 6)
    return short


def _short_and_in_tenths(length_mm: Floats) -> Mask:
    """Fish with decimals, all of them far shorter than those without."""
    fractional = length_mm % 1 > 0
    if fractional.sum() < 3:
        return np.zeros(len(length_mm), bool)
    short: Mask = length_mm <= length_mm[fractional].max()
    longer = length_mm[length_mm > length_mm[fractional].max()]
    if len(longer) < 3:
        return np.zeros(len(length_mm), bool)
    ratio = np.median(longer) / np.median(length_mm[short])
    # Young of the year are measured to a tenth too, but they are all much of a size.
    is_varied = np.quantile(length_mm[short], 0.9) > 1.7 * np.quantile(length_mm[short], 0.1)
    return short & bool(7 < ratio < 35 and is_varied)

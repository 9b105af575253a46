"""Whether the fish make sense in the units that they were read in."""

from itertools import product

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.scenario.plausibility import CONDITION_RANGE
from ibm.sheets.fish import Fish
from ibm.sheets.headings import UNITS, has_word
from ibm.sheets.messages import option
from ibm.sheets.sheet import Sheet

SMALL_MM = 150  # few fish that are worth a length limit stay under this
LARGEST_IN_CM = 300  # and hardly any pass this many centimetres
LARGEST_IN_INCHES = 100
LARGEST_MM = 5000
SHORT_LIFE_YEARS = 5  # of a kind of fish that stays small
# The longest fish over the oldest age, in mm a year: 20 in a bluegill, 5 in a rockfish.
SLOW_GROWTH = 16
VERY_SLOW_GROWTH = 7


def check_units(sheet: Sheet, fish: Fish) -> None:
    """Check the units against length, weight and age together."""
    if not np.isfinite(fish.length_mm).any():
        return
    condition = fish.weight_g / fish.length_mm**3 * 1e5  # Fulton's K
    usual = float(np.nanmedian(condition)) if np.isfinite(condition).any() else None
    if usual is None or CONDITION_RANGE[0] < usual < CONDITION_RANGE[1]:
        _check_length_unit(sheet, fish, is_weighed=usual is not None)
    else:
        _suggest_units(sheet, fish, usual)
    _check_age_unit(sheet, fish)
    _check_for_two_units(sheet, fish, condition)


def _suggest_units(sheet: Sheet, fish: Fish, condition: float) -> None:
    read_in = {role: sheet.units[role] for role in ("length", "weight")}

    def oddness(units: dict[str, str]) -> float:
        longer, heavier = (UNITS[r][units[r]] / UNITS[r][read_in[r]] for r in read_in)
        overruled = [
            r for r in units if units[r] != read_in[r] and sheet.unit_sources[r] != "assumed"
        ]
        is_odd_size = not SMALL_MM < np.nanmax(fish.length_mm) * longer < LARGEST_MM
        is_two_systems = (units["length"] == "in") != (units["weight"] in ("lb", "oz"))
        off_shape = abs(np.log(condition * heavier / longer**3))
        return float(off_shape + 2 * len(overruled) + is_odd_size + is_two_systems)

    pairs = [{"length": a, "weight": b} for a, b in product(UNITS["length"], UNITS["weight"])]
    likeliest = min(pairs, key=oddness)
    sheet.caution(
        f"The weights do not suit the lengths, if their units are {read_in['weight']} and "
        f"{read_in['length']}. Fit with the right ones, perhaps "
        f"{option('length_unit', likeliest['length'])} and "
        f"{option('weight_unit', likeliest['weight'])}.",
        "length_unit" if likeliest["length"] != read_in["length"] else "weight_unit",
    )


def _extremes(fish: Fish) -> tuple[float, float, str]:
    """The longest length, the oldest age (NaN if there are no ages), and both in words."""
    longest, oldest = float(np.nanmax(fish.length_mm)), float(np.fmax.reduce(fish.age))
    words = f"the longest fish is {longest:,.{0 if longest > 10 else 2}f} mm"
    return longest, oldest, words + (f" and the oldest {oldest:.3g} years" if oldest > 0 else "")


def _check_length_unit(sheet: Sheet, fish: Fish, is_weighed: bool) -> None:
    """Weights alone cannot settle it: cm with kg has the condition factor of mm with g."""
    source, unit = sheet.unit_sources["length"], sheet.units["length"]
    if source == "option" or (is_weighed and sheet.unit_sources["weight"] != "assumed"):
        return
    longest, oldest, extremes = _extremes(fish)
    if source == "assumed":
        title = sheet.table.title
        is_denied = has_word(title, "cm|centimet(?:er|re)s|inches") and not has_word(
            title, "mm|mesh"
        )
        is_doubtful = is_denied or _too_small_for_mm(fish, is_weighed)
    else:
        is_doubtful = longest > LARGEST_MM or longest < min(VERY_SLOW_GROWTH * oldest, SMALL_MM)
    if not is_doubtful:
        return
    if longest > LARGEST_MM:
        others = option("length_unit", "mm")
    elif is_weighed:
        others = f"{option('length_unit', 'cm')} and {option('weight_unit', 'kg')}"
    else:
        units = ["m"] if longest < 3 else ["cm", "in"] if longest < LARGEST_IN_INCHES else ["cm"]
        others = " or ".join(option("length_unit", each) for each in units)
    sheet.caution(
        f"The unit of length is in doubt: taken as {unit}, {extremes}. Fit with {others}; or with "
        f"{option('length_unit', unit)} if that is right.",
        "length_unit",
    )


def _too_small_for_mm(fish: Fish, is_weighed: bool) -> bool:
    longest, oldest, _ = _extremes(fish)
    # Millimetres are read whole from a board; centimetres and inches, to a tenth or a quarter.
    has_fractions = _decimals(fish.length_mm) in (1, 2)
    if longest >= SMALL_MM:
        return longest < LARGEST_IN_CM and (has_fractions or longest < SLOW_GROWTH * oldest)
    is_small_kind = is_weighed and oldest <= SHORT_LIFE_YEARS
    is_to_the_gram = _decimals(fish.weight_g) == 3  # if these are kilograms
    return has_fractions or is_to_the_gram or not is_small_kind


def _decimals(values: Floats) -> int | None:
    """How many places most of them are written to; None if it is more than 3."""
    values = values[np.isfinite(values)]
    for places in range(4):
        if np.isclose(values, values.round(places), rtol=1e-7).sum() >= 0.7 * len(values):
            return places
    return None


def _check_age_unit(sheet: Sheet, fish: Fish) -> None:
    longest, oldest, extremes = _extremes(fish)
    if sheet.unit_sources.get("age") != "assumed" or not oldest >= 24:
        return
    ages = np.unique(fish.age[np.isfinite(fish.age)])
    is_in_twelves = len(ages) >= 3 and np.all(np.diff(ages) % 6 == 0)
    is_stunted = longest < min(VERY_SLOW_GROWTH * oldest, LARGEST_IN_CM)
    if is_in_twelves or is_stunted or oldest > 120:
        sheet.caution(
            f"The unit of age is in doubt: taken as years, {extremes}. Fit with "
            f"{option('age_unit', 'months')} or {option('age_unit', 'days')}; or with "
            f"{option('age_unit', 'years')} if that is right.",
            "age_unit",
        )


def _check_for_two_units(sheet: Sheet, fish: Fish, condition: Floats) -> None:
    """Some rows in cm among mm, or in kg among g, stand far apart from the rest."""
    is_weighed = np.isfinite(condition).sum() >= 10
    if np.isfinite(fish.age).any():
        short = _short_for_their_age(fish)
    else:
        short = _below_a_gap(fish.length_mm) & (not is_weighed)
    if short.sum() >= 2:
        rows, what = short, "lengths far too short beside the rest"
    elif is_weighed:
        # Of two clusters, the one nearer to a usual fish is the right one.
        usual = min(np.nanquantile(np.log10(condition), [0.1, 0.5, 0.9]), key=abs)
        rows = np.abs(np.log10(condition) - usual) > 2
        what = "weights far from what their lengths allow"
    else:
        return
    if rows.sum() >= 2:
        sheet.caution(
            f"The sample may mix two units: it has {what} in {sheet.table.rows_named(rows)}. "
            "They are kept. Convert them, add a column of units, or choose rows with `where=`.",
            "where",
        )


def _short_for_their_age(fish: Fish) -> Flags:
    ages = np.where(np.isfinite(fish.length_mm), np.floor(fish.age), np.nan)
    share_of_long = np.full(len(ages), np.nan)
    for age in np.unique(ages[ages >= 1]):
        lengths = fish.length_mm[ages == age]
        share_of_long[ages == age] = lengths / np.quantile(lengths, 0.9)
    # Inches among centimetres are nearer to real fish, so it takes many of them to tell.
    under_half = (share_of_long < 1 / 2.2) & (ages >= 2)
    if under_half.sum() >= max(0.1 * (ages >= 2).sum(), 5):
        return np.asarray(share_of_long < 1 / 2.2)
    return share_of_long < 1 / 6


def _below_a_gap(length_mm: Floats) -> Flags:
    """Lengths that repeat the rest, 10 or 25 times smaller."""
    ordered = np.sort(length_mm[np.isfinite(length_mm)])
    if len(ordered) < 10:
        return np.zeros(len(length_mm), bool)
    gaps = ordered[3:-2] / ordered[2:-3]
    short, long = np.split(ordered, [int(gaps.argmax()) + 3])
    # Young of the year lie below a gap too, but they are all much of a size.
    is_varied = np.quantile(short, 0.9) > 1.8 * np.quantile(short, 0.1)
    is_copy = gaps.max() > 1.5 and 7 < np.median(long) / np.median(short) < 35 and is_varied
    return np.asarray((length_mm <= short[-1]) & is_copy)

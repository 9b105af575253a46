"""What a careful analyst would point out about a sample and its plain estimates.

Each doubt is a `Message`. One that could overturn a verdict is a `Caution`, which a scenario made
from the sample repeats. The doubts about the corrected fit are in `corrected.doubts`.
"""

from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.estimate import standards
from ibm.estimate.group import Group
from ibm.estimate.methods.growth import SIGNIFICANT
from ibm.messages import KeyName, Message, Millimetres, Option, UsersText, as_message, joined
from ibm.sheets.fish import Fish, Sample
from ibm.sheets.messages import Caution, first_few, rows_named

SMALL_SAMPLE = 30  # fish
USUAL_B = (2.3, 4.2)  # the power of length that weight goes as
USUAL_RELATIVE_WEIGHT = (50, 200)
FEW_CLASSES = 8  # in an age-length key whose width the user chose; half as many otherwise
SUGGESTED_CLASSES = 25
FAR_FROM_CURVE = {"oldest": 0.1, "youngest": 0.3}  # as a share of the curve's length
GIANT = 1.35  # times L∞: four standard deviations, at the usual spread
LATEST_USEFUL_FIRST_AGE = 3  # years: a sample with no younger fish says little of early growth


class DoubtKind(Enum):
    """The doubts that other code must tell from the rest."""

    LEES_PHENOMENON = auto()
    SLIGHT = auto()  # worth knowing, but with nothing to put right
    NO_CORRECTED_FIT = auto()
    WIDE_INTERVAL = auto()  # of SPR
    ASSUMPTIONS = auto()  # of a scenario


def of_sample(sample: Sample) -> list[Message]:
    """The doubts about the sheet and its rows."""
    doubts = list(_rows_left_out(sample))
    doubts += [as_message(doubt) for doubt in sample.reading.doubts]
    doubts += _blanks(sample)
    doubts += _counts(sample.fish)
    doubts += _rings(sample.fish)
    return doubts


def of_estimates(group: Group) -> list[Message]:
    """The doubts about what was estimated from some fish."""
    doubts = list(_growth(group))
    doubts += _curve_by_key(group)
    doubts += _wide_classes(group)
    doubts += _ages(group)
    doubts += _heap_at_oldest_age(group)
    doubts += _unsexed(group)
    doubts += _maturity(group)
    doubts += _lees_phenomenon(group)
    doubts += _weights(group)
    doubts += _standards(group)
    return doubts


def linf_is_poorly_known(linf_mm: float, linf_mm_se: float, longest_mm: float) -> bool:
    """Whether L∞ lies far beyond the longest fish, or has an error of over a quarter of itself."""
    return linf_mm > 1.5 * longest_mm or linf_mm_se > linf_mm / 4


def _rows(fish: Fish, which: Flags) -> str:
    """The sheet's rows that hold these fish, as "rows 4, 7"."""
    return rows_named(fish.row[which].tolist())


# The sheet and its rows.


def _rows_left_out(sample: Sample) -> Iterator[Message]:
    for reason, rows in sample.left_out.items():
        if reason not in sample.selections:  # the user knows of those
            yield Message(
                "Left out ", rows_named(rows), ", where ", reason, ".", kind=DoubtKind.SLIGHT
            )


def _blanks(sample: Sample) -> Iterator[Message]:
    fish = sample.fish
    has_no_length = np.isnan(fish.length_mm)
    if "length" in sample.headings and has_no_length.any():
        yield Message(
            f"No length in {_rows(fish, has_no_length)}: left out of the estimates that need one."
        )
    has_no_group = fish.group == ""
    if sample.by and has_no_group.any():
        yield Message(
            'No "',
            UsersText(sample.by),
            f'" in {_rows(fish, has_no_group)}: in the whole sample, but in no group.',
        )


def _counts(fish: Fish) -> Iterator[Message]:
    """Rows that count several fish, or parts of one."""
    if np.any(fish.count % 1) and not fish.are_rates:
        yield Message(
            "The counts are not whole. Standard errors take them as fish, not as catch rates."
        )
    shares_its_row = np.bincount(fish.row)[fish.row] > 1
    if np.any(shares_its_row & np.isfinite(fish.weight_g)):
        yield Message(
            "A weight in a row that counts several fish is taken as the weight of one fish."
        )
    has_both = np.isfinite(fish.age) & np.isfinite(fish.length_mm)
    ages = set(fish.age[has_both])
    ages_and_lengths = set(zip(fish.age[has_both], fish.length_mm[has_both], strict=True))
    if np.any(shares_its_row & has_both) and len(ages_and_lengths) == len(ages):
        yield Message(
            "Each age has one length. If it is a mean, the spread and the SEs are too small."
        )


def _rings(fish: Fish) -> Iterator[Message]:
    if not fish.annuli.size:
        return
    rings_measured = np.isfinite(fish.annuli).sum(axis=1)
    has_rings = (rings_measured > 0) & np.isfinite(fish.radius)
    lacks_rings = (fish.age >= 1) & ~has_rings
    if lacks_rings.any() and has_rings.any():
        yield Message(
            f"No rings or no radius in {_rows(fish, lacks_rings)}: left out of back-calculation."
        )
    lacks_age = np.isnan(fish.age) & has_rings
    if lacks_age.any():
        yield Message(
            f"Rings but no age in {_rows(fish, lacks_age)}: left out of back-calculation."
        )
    has_extra_rings = rings_measured > fish.age + 1
    if has_extra_rings.any():
        yield Message(
            f"More rings than years in {_rows(fish, has_extra_rings)}: those beyond the age are "
            "left out."
        )
    shrinks = np.any(np.diff(fish.annuli, axis=1) < 0, axis=1)
    passes_radius = np.any(fish.annuli > 1.001 * fish.radius[:, None], axis=1)  # beyond rounding
    is_odd = shrinks | passes_radius
    if is_odd.any():
        yield Message(
            "A ring is smaller than the one before, or outside the radius, in "
            f"{_rows(fish, is_odd)}. It is kept. If the columns hold each year's growth, give ",
            Option("increments"),
            ".",
        )


# Growth.


def _growth(group: Group) -> Iterator[Message]:
    fish = group.fish
    curve = group.estimates.growth_by_key or group.estimates.growth
    if not curve:
        return
    if curve.n < SMALL_SAMPLE:
        yield Message(f"The growth curve rests on only {curve.n} fish.")

    longest_mm = np.nanmax(fish.length_mm)
    linf_is_fitted = "linf_mm" not in curve.held
    if linf_is_fitted and linf_is_poorly_known(curve.linf_mm, curve.linf_mm_se, longest_mm):
        yield Message(
            "Growth barely levels off, so L-infinity (",
            Millimetres(round(curve.linf_mm)),
            "; the longest fish is ",
            Millimetres(round(longest_mm)),
            ") and K are poorly known. ",
            Option("linf_mm"),
            " holds L-infinity at a known value.",
        )

    ages, lengths_mm = group.growth_points()
    youngest_age = np.nanmin(ages[np.isfinite(lengths_mm)])
    starts_too_long = curve.length_at(0) > longest_mm / 3
    if "t0" not in curve.held and (youngest_age > LATEST_USEFUL_FIRST_AGE or starts_too_long):
        yield Message(
            f"Early growth is poorly known: the youngest length is at age {youngest_age:g}, and "
            f"t0 is {curve.t0:.2f}. ",
            Option("t0"),
            " holds it at a known value.",
        )

    is_giant = fish.length_mm > GIANT * curve.linf_mm
    if is_giant.any():
        yield Message(
            f"The length is over {GIANT} times L-infinity in {_rows(fish, is_giant)}. It is kept."
        )


def _curve_by_key(group: Group) -> Iterator[Message]:
    """The key gives the scarce old fish little weight, and the curve may then miss them."""
    curve = group.estimates.growth_by_key
    if curve is None or group.options.growth_from != "capture":
        return
    age, length_mm = group.growth_points()
    has_both = np.isfinite(age + length_mm)
    age = age[has_both]
    share_over_curve = length_mm[has_both] / np.maximum(curve.length_at(age), 1) - 1
    ends = {"oldest": age >= np.quantile(age, 0.9), "youngest": age <= np.quantile(age, 0.1)}
    for end, is_at_end in ends.items():
        n = is_at_end.sum()
        miss = share_over_curve[is_at_end].mean()
        miss_se = share_over_curve[is_at_end].std() / np.sqrt(n)
        if n >= 4 and abs(miss) > max(FAR_FROM_CURVE[end], 3 * miss_se):
            longer_or_shorter = "longer" if miss > 0 else "shorter"
            yield Caution(
                "The growth curve through the age-length key lies far from the aged fish: the "
                f"{end} are {abs(miss):.0%} {longer_or_shorter} than it says. Look at the fit "
                "with ",
                Option("report"),
                ", and check that aged and unaged fish are of one stock; ",
                Option("linf_mm"),
                " holds L-infinity.",
                key="linf_mm",
            )
            return


def _lees_phenomenon(group: Group) -> Iterator[Message]:
    lee = group.estimates.lee.by_fish
    if lee and lee.slope < 0 and lee.p < SIGNIFICANT:
        yield Message(
            "The old fish were smaller at age 1 (Lee's phenomenon). If fishing took the fast "
            "growers, L-infinity is too low, and a length limit protects less than it seems to.",
            kind=DoubtKind.LEES_PHENOMENON,
        )


# Ages and mortality.


def _wide_classes(group: Group) -> Iterator[Message]:
    """Too wide a class gives its unaged fish the ages of much longer or shorter ones."""
    if not (group.is_subsample and group.estimates.age_distribution):
        return
    length_mm = group.fish.length_mm[np.isfinite(group.fish.length_mm)]
    n_classes = len(np.unique(np.floor(length_mm / group.class_mm)))
    fewest = FEW_CLASSES if group.options.bin_width else FEW_CLASSES // 2
    could_have_more = len(np.unique(length_mm)) >= 2 * fewest
    if n_classes < fewest and could_have_more:
        # Both widths stay in the file's unit, since the option takes that.
        width = group.sample.in_file_unit(group.class_mm)
        narrower_mm = float(f"{np.ptp(length_mm) / SUGGESTED_CLASSES:.1g}")
        narrower = group.sample.in_file_unit(narrower_mm)
        classes = "classes" if n_classes > 1 else "class"
        yield Caution(
            "A ",
            Option("bin_width"),
            f" of {width} leaves only {n_classes} length {classes} in the age-length key, so the "
            "ages and mortality may be wrong. Use the width by which fish were chosen for ageing, "
            f"or try {narrower}.",
            key="bin_width",
        )


def _ages(group: Group) -> Iterator[Message]:
    fish = group.fish
    share_at_age = group.estimates.age_distribution
    if not share_at_age:
        if group.is_subsample:
            # Nearly every estimate by age is lost with the key, so this is not left to be found.
            yield Message(group.estimates.reasons["age_distribution"], key="bin_width")
        return
    unplaced = group.key.unplaced
    if unplaced.any():
        yield Message(
            f"The age-length key leaves out {fish.count[unplaced].sum():,g} fish whose length "
            f"class has no aged fish ({_rows(fish, unplaced)}). Try a larger ",
            Option("bin_width"),
            ".",
        )
    total = group.estimates.mortality.first
    if not total:
        return
    ages_used = range(total.from_age, total.to_age + 1)
    absent_ages = [age for age in ages_used if age not in share_at_age]
    if absent_ages:
        yield Message(
            f"No fish is of age {first_few(absent_ages)}: the catch curves skip over that.",
            kind=DoubtKind.SLIGHT,
        )
    is_used = (fish.age >= ages_used.start) & (fish.age < ages_used.stop)
    n_aged = fish.count[is_used].sum()
    if n_aged < SMALL_SAMPLE and not fish.are_rates:
        yield Message(f"Mortality rests on only {n_aged:g} aged fish.")


def _heap_at_oldest_age(group: Group) -> Iterator[Message]:
    """A plus group that is not marked shows as a heap at the oldest age."""
    share_at_age = group.estimates.age_distribution
    if not share_at_age or len(share_at_age) < 5 or group.sample.plus_age is not None:
        return
    oldest = max(share_at_age)
    if group.options.to_age and group.options.to_age < oldest:
        return  # the catch curves do not use it
    total = group.estimates.mortality.first
    if total and total.from_age > oldest - 3:
        return  # the catch has hardly begun to fall
    share_before = max(share_at_age.get(oldest - 1, 0), share_at_age.get(oldest - 2, 0))
    if not share_before:
        return
    n_oldest = group.fish.count[group.fish.age >= oldest].sum()
    n_expected = n_oldest * share_before / share_at_age[oldest]
    excess_se = np.sqrt(n_oldest + n_expected)  # both are Poisson counts
    if n_oldest > 1.5 * n_expected and n_oldest - n_expected > 2.5 * excess_se:
        yield Caution(
            f"The oldest age, {oldest}, has {share_at_age[oldest] / share_before:.1f} times as "
            f"many fish as either age before it. If it means {oldest} or more, mortality is too "
            "low: fit with ",
            Option("plus_group", oldest),
            ".",
            key="plus_group",
        )


# Sex and maturity.


def _unsexed(group: Group) -> Iterator[Message]:
    sex_ratio = group.estimates.sex_ratio
    if sex_ratio and sex_ratio.unsexed:
        yield Message(
            f"The sex ratio leaves out {sex_ratio.unsexed:,g} unsexed fish.", kind=DoubtKind.SLIGHT
        )


def _maturity(group: Group) -> Iterator[Message]:
    """Adults that rest between spawnings are easily scored as immature."""
    fish = group.fish
    if np.isfinite(fish.age + fish.mature).any():
        size = fish.age
        greatest = "oldest"
    else:
        size = fish.length_mm
        greatest = "longest"
    sexes = {"fish": np.isnan(fish.female)}
    if np.isfinite(fish.female).any():
        sexes = {"females": fish.female == 1, "males": fish.female == 0}
    for sex, is_of_sex in sexes.items():
        is_staged = is_of_sex & np.isfinite(size + fish.mature)
        shares = _shares_if_maturity_stalls(size[is_staged], fish.mature[is_staged])
        if shares:
            younger_share, older_share = shares
            yield Caution(
                f"Only {older_share:.0%} of the {greatest} {sex} are mature, beside "
                f"{younger_share:.0%} of the adults below them. Were resting adults scored as "
                "immature? Count them as mature (",
                Option("mature_codes"),
                "), and set ",
                KeyName("spawning.female_interval"),
                " instead.",
                key="mature_codes",
            )


def _shares_if_maturity_stalls(size: Floats, mature: Floats) -> tuple[float, float] | None:
    """The shares mature among the younger adults and the older, if it falls or stays far from 1.

    Adults are those past the first fifth of the mature fish, by age or by length. The older half
    of them is set against the rest, and then the oldest quarter.
    """
    if mature.sum() < 10:
        return None
    is_adult = size > np.quantile(size[mature == 1], 0.2, method="lower")
    if not is_adult.any():
        return None
    for quantile in (0.5, 0.75):
        is_older = size > np.quantile(size[is_adult], quantile, method="lower")
        younger = mature[is_adult & ~is_older]
        older = mature[is_older]
        if min(len(younger), len(older)) < 8:
            continue
        if (older == 0).sum() < 4 or older.mean() > 0.88:
            continue  # nearly all of them are mature, as they should be
        # On a true curve, the odds of being mature would be many times higher in the older fish.
        younger_log_odds, younger_variance = _log_odds_of_maturity(younger)
        older_log_odds, older_variance = _log_odds_of_maturity(older)
        rise_se = np.sqrt(younger_variance + older_variance)
        if older_log_odds - younger_log_odds + rise_se < np.log(2.5):
            return float(younger.mean()), float(older.mean())
    return None


def _log_odds_of_maturity(mature: Floats) -> tuple[float, float]:
    """The log odds, and their variance. Half a fish is added to each count, so that none is 0."""
    n_mature = (mature == 1).sum() + 0.5
    n_immature = (mature == 0).sum() + 0.5
    return np.log(n_mature / n_immature), 1 / n_mature + 1 / n_immature


# Weights and standards.


def _weights(group: Group) -> Iterator[Message]:
    relative_weight = group.estimates.relative_weight
    lightest, heaviest = USUAL_RELATIVE_WEIGHT
    if relative_weight and not lightest < relative_weight.mean < heaviest:
        yield Message(
            f"Relative weight is {relative_weight.mean:.0f}: check ",
            Option("standard_weight"),
            " and the units.",
        )
    law = group.estimates.weight
    if not law:
        return
    lowest_b, highest_b = USUAL_B
    if not lowest_b < law.b < highest_b:
        yield Message(f"Weight goes as length to the power {law.b:.2f}; in most fish it is near 3.")
    # An odd weight is out by a factor of 2, and by far more than most of the sample's are.
    fish = group.fish
    log_error = np.abs(np.log10(fish.weight_g / law.at(fish.length_mm)))
    is_odd = log_error > max(np.log10(2), 8 * np.nanmedian(log_error))
    if is_odd.any():
        yield Message(f"The weight is odd for the length in {_rows(fish, is_odd)}. It is kept.")


def _standards(group: Group) -> Iterator[Message]:
    if len(group.fish.row) < len(group.sample.fish.row):
        return  # it is said once, of the whole sample
    built_in: dict[str, Option] = {}  # each standard that was used, with the option to replace it
    if group.estimates.size_structure and group.options.size_classes_mm is None:
        built_in["size classes"] = Option("size_classes_mm")
    if group.estimates.relative_weight and group.options.standard_weight is None:
        built_in["standard weight"] = Option("standard_weight")
    if built_in and not standards.is_shovelnose(group.fish, group.sample):
        yield Message(
            "Nothing says that these are shovelnose sturgeon, but their ",
            joined(built_in, " and "),
            " are used. For other fish, give ",
            joined(built_in.values(), " and "),
            ".",
            key="size_classes_mm",
        )

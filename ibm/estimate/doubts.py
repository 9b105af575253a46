"""What a careful analyst would point out about a sample and its estimates."""

from collections.abc import Iterator

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.estimate import standards
from ibm.estimate.group import Group
from ibm.messages import Message
from ibm.sheets.fish import Fish, Sample
from ibm.sheets.messages import Caution, listed, option, rows_named

__all__ = ["Caution", "of_estimates", "of_sample"]

SMALL_SAMPLE = 30
USUAL_B = (2.3, 4.2)
FEW_CLASSES = 8
FAR_FROM_CURVE = {"oldest": 0.1, "youngest": 0.3}  # as a share of its length
GIANT = 1.35  # times L-infinity: four standard deviations, at the usual spread


def of_sample(sample: Sample) -> list[str]:
    """Doubts about the sheet and its rows. Those that could overturn a verdict are `Caution`s."""
    left_out = [
        f"Left out {rows_named(rows)}, where {reason}."
        for reason, rows in sample.left_out.items()
        if reason not in sample.selections
    ]
    doubts = [*_blanks(sample), *_counts(sample), *_rings(sample.fish)]
    return [*left_out, *sample.reading.doubts, *doubts]


def of_estimates(group: Group) -> list[str]:
    """Doubts about what was estimated from some fish, likewise."""
    checks = (
        _growth,
        _curve_by_key,
        _classes,
        _ages,
        _heap,
        _sexes,
        _maturity,
        _lee,
        _weights,
        _standards,
    )
    return [doubt for check in checks for doubt in check(group)]


def _blanks(sample: Sample) -> Iterator[str]:
    fish = sample.fish
    if "length" in sample.headings and (blank := np.isnan(fish.length_mm)).any():
        yield f"No length in {_rows(fish, blank)}: left out of the estimates that need one."
    if sample.by and (blank := fish.group == "").any():
        yield f'No "{sample.by}" in {_rows(fish, blank)}: in the whole sample, but in no group.'


def _sexes(group: Group) -> Iterator[str]:
    if (sexes := group.estimates.sex_ratio) and sexes.unsexed:
        yield f"The sex ratio leaves out {sexes.unsexed:,g} unsexed fish."


def _maturity(group: Group) -> Iterator[str]:
    """Adults that rest between spawnings are easily scored as immature."""
    fish = group.fish
    has_ages = np.isfinite(fish.age + fish.mature).any()
    size, old = (fish.age, "oldest") if has_ages else (fish.length_mm, "longest")
    sexes = {"females": fish.female == 1, "males": fish.female == 0}
    if not np.isfinite(fish.female).any():
        sexes = {"fish": np.isnan(fish.female)}
    for name, of_sex in sexes.items():
        staged = of_sex & np.isfinite(size + fish.mature)
        if shares := _stops_rising(size[staged], fish.mature[staged]):
            yield Caution(
                f"Only {shares[1]:.0%} of the {old} {name} are mature, beside {shares[0]:.0%} of "
                "the adults below them. Were resting adults scored as immature? Count them as "
                "mature (`mature_codes=`), and set spawning.female_interval instead.",
                key="mature_codes",
            )


def _stops_rising(size: Floats, mature: Floats) -> tuple[float, float] | None:
    """The shares mature among younger adults and the oldest, if it falls or stays far from 1."""
    if mature.sum() < 10:
        return None
    is_adult = size > np.quantile(size[mature == 1], 0.2, method="lower")
    for quantile in (0.5, 0.75):
        if not is_adult.any():
            break
        is_old = size > np.quantile(size[is_adult], quantile, method="lower")
        younger, older = mature[is_adult & ~is_old], mature[is_old]
        if min(len(younger), len(older)) < 8 or (older == 0).sum() < 4 or older.mean() > 0.88:
            continue
        # On a true curve, the odds of being mature would be many times higher in the oldest.
        cells = np.array(
            [[(each == state).sum() + 0.5 for state in (1, 0)] for each in (younger, older)]
        )
        log_odds_ratio = np.log(cells[1, 0] * cells[0, 1] / (cells[1, 1] * cells[0, 0]))
        if log_odds_ratio + np.sqrt((1 / cells).sum()) < np.log(2.5):
            return float(younger.mean()), float(older.mean())
    return None


def _classes(group: Group) -> Iterator[str]:
    """Too wide a class gives its unaged fish the ages of much longer or shorter ones."""
    if not (group.is_subsample and group.estimates.age_distribution):
        return
    lengths = group.fish.length_mm[np.isfinite(group.fish.length_mm)]
    classes = len(np.unique(np.floor(lengths / group.class_mm)))
    fewest = FEW_CLASSES if group.options.bin_width else FEW_CLASSES // 2
    if classes < fewest and len(np.unique(lengths)) >= 2 * fewest:
        width = group.sample.in_file_unit(group.class_mm)
        narrower = group.sample.in_file_unit(float(f"{np.ptp(lengths) / 25:.1g}"))
        yield Caution(
            f"A `bin_width=` of {width} leaves only {classes} length "
            f"class{'es' if classes > 1 else ''} in the age-length key, so the ages and mortality "
            f"may be wrong. Use the width by which fish were chosen for ageing, or try {narrower}.",
            key="bin_width",
        )


def _curve_by_key(group: Group) -> Iterator[str]:
    """The key gives the scarce old fish little weight, and the curve may then miss them."""
    curve = group.estimates.growth_by_key
    if curve is None or group.options.growth_from != "capture":
        return
    age, length_mm = group.growth_points()
    aged = np.isfinite(age + length_mm)
    age, apart = age[aged], length_mm[aged] / np.maximum(curve.length_at(age[aged]), 1) - 1
    for which, name in (
        (age >= np.quantile(age, 0.9), "oldest"),
        (age <= np.quantile(age, 0.1), "youngest"),
    ):
        miss, se = apart[which].mean(), apart[which].std() / np.sqrt(which.sum())
        if which.sum() >= 4 and abs(miss) > max(FAR_FROM_CURVE[name], 3 * se):
            yield Caution(
                f"The growth curve through the age-length key lies far from the aged fish: the "
                f"{name} are {abs(miss):.0%} {'longer' if miss > 0 else 'shorter'} than it says. "
                "Look at the fit with `report=`, and check that aged and unaged fish are of one "
                "stock; `linf_mm=` holds L-infinity.",
                key="linf_mm",
            )
            return


def _heap(group: Group) -> Iterator[str]:
    """A plus group that is not marked shows as a heap at the oldest age."""
    shares, limb = group.estimates.age_distribution, group.estimates.mortality.first
    if not shares or len(shares) < 5 or group.sample.plus_age is not None:
        return
    oldest = max(shares)
    if (group.options.to_age or oldest) < oldest or (limb and limb.from_age > oldest - 3):
        return
    before = max(shares.get(oldest - years, 0) for years in (1, 2))
    aged = group.fish.count[group.fish.age >= oldest].sum()
    expected = aged * before / shares[oldest]
    if before and aged > 1.5 * expected and aged - expected > 2.5 * np.sqrt(aged + expected):
        yield Caution(
            f"The oldest age, {oldest}, has {shares[oldest] / before:.1f} times as many fish as "
            f"either age before it. If it means {oldest} or more, mortality is too low: fit with "
            f"{option('plus_group', oldest)}.",
            key="plus_group",
        )


def _lee(group: Group) -> Iterator[str]:
    if (lee := group.estimates.lee.by_fish) and lee.slope < 0 and lee.p < 0.05:
        yield Message(
            "The old fish were smaller at age 1 (Lee's phenomenon). If fishing took the fast "
            "growers, L-infinity is too low, and a length limit protects less than it seems to.",
            key="lee",
        )


def _standards(group: Group) -> Iterator[str]:
    if len(group.fish.row) < len(group.sample.fish.row):
        return  # said once, of the whole sample
    estimates, options = group.estimates, group.options
    used = {}
    if estimates.size_structure and options.size_classes_mm is None:
        used["size classes"] = "`size_classes_mm=`"
    if estimates.relative_weight and options.standard_weight is None:
        used["standard weight"] = "`standard_weight=`"
    if used and not standards.is_shovelnose(group.fish, group.sample):
        yield Message(
            f"Nothing says that these are shovelnose sturgeon, but their {' and '.join(used)} are "
            f"used. For other fish, give {' and '.join(used.values())}.",
            key="size_classes_mm",
        )


def _weights(group: Group) -> Iterator[str]:
    fish, estimates = group.fish, group.estimates
    if (condition := estimates.relative_weight) and not 50 < condition.mean < 200:
        yield f"Relative weight is {condition.mean:.0f}: check `standard_weight=` and the units."
    if law := estimates.weight:
        if not USUAL_B[0] < law.b < USUAL_B[1]:
            yield f"Weight goes as length to the power {law.b:.2f}; in most fish it is near 3."
        apart = np.abs(np.log10(fish.weight_g / law.at(fish.length_mm)))
        if (odd := apart > max(np.log10(2), 8 * np.nanmedian(apart))).any():
            yield f"The weight is odd for the length in {_rows(fish, odd)}. It is kept."


def _rows(fish: Fish, which: Flags) -> str:
    return rows_named(fish.row[which].tolist())


def _counts(sample: Sample) -> Iterator[str]:
    fish = sample.fish
    if np.any(fish.count % 1) and not fish.are_rates:
        yield "The counts are not whole. Standard errors take them as fish, not as catch rates."
    repeated = np.bincount(fish.row)[fish.row] > 1
    if np.any(repeated & np.isfinite(fish.weight_g)):
        yield "A weight in a row that counts several fish is taken as the weight of one fish."
    both = np.isfinite(fish.age) & np.isfinite(fish.length_mm)
    pairs = set(zip(fish.age[both], fish.length_mm[both], strict=True))
    if np.any(repeated & both) and len(pairs) == len(set(fish.age[both])):
        yield "Each age has one length. If it is a mean, the spread and the SEs are too small."


def _rings(fish: Fish) -> Iterator[str]:
    if not fish.annuli.size:
        return
    measured = np.isfinite(fish.annuli).sum(axis=1)
    usable = (measured > 0) & np.isfinite(fish.radius)
    if (none := (fish.age >= 1) & ~usable).any() and usable.any():
        yield f"No rings or no radius in {_rows(fish, none)}: left out of back-calculation."
    if (none := np.isnan(fish.age) & usable).any():
        yield f"Rings but no age in {_rows(fish, none)}: left out of back-calculation."
    if (extra := measured > fish.age + 1).any():
        yield f"More rings than years in {_rows(fish, extra)}: those beyond the age are left out."
    shrinks = np.any(np.diff(fish.annuli, axis=1) < 0, axis=1)
    if (odd := shrinks | np.any(fish.annuli > 1.001 * fish.radius[:, None], axis=1)).any():
        yield (
            f"A ring is smaller than the one before, or outside the radius, in {_rows(fish, odd)}. "
            "It is kept. If the columns hold each year's growth, give `increments=`."
        )


def _growth(group: Group) -> Iterator[str]:
    fish = group.fish
    if not (curve := group.estimates.growth_by_key or group.estimates.growth):
        return
    ages, lengths = group.growth_points()
    youngest = np.nanmin(ages[np.isfinite(lengths)])
    linf, longest = curve.linf_mm, np.nanmax(fish.length_mm)
    if curve.n < SMALL_SAMPLE:
        yield f"The growth curve rests on only {curve.n} fish."
    if "linf_mm" not in curve.held and (linf > 1.5 * longest or curve.linf_mm_se > linf / 4):
        yield (
            f"Growth barely levels off, so L-infinity ({linf:,.0f} mm; the longest fish is "
            f"{longest:,.0f}) and K are poorly known. `linf_mm=` holds L-infinity at a known value."
        )
    if "t0" not in curve.held and (youngest > 3 or curve.length_at(0) > longest / 3):
        yield (
            f"Early growth is poorly known: the youngest length is at age {youngest:g}, and t0 is "
            f"{curve.t0:.2f}. `t0=` holds it at a known value."
        )
    if (giant := fish.length_mm > GIANT * linf).any():
        yield f"The length is over {GIANT} times L-infinity in {_rows(fish, giant)}. It is kept."


def _ages(group: Group) -> Iterator[str]:
    fish, shares = group.fish, group.estimates.age_distribution
    if not shares:
        if group.is_subsample:
            # Nearly every estimate by age is lost with the key, so this is not left to be found.
            yield Message(group.estimates.reasons["age_distribution"], key="bin_width")
        return
    if (unplaced := group.key.unplaced).any():
        yield (
            f"The age-length key leaves out {fish.count[unplaced].sum():,g} fish whose length "
            f"class has no aged fish ({_rows(fish, unplaced)}). Try a larger `bin_width=`."
        )
    if limb := group.estimates.mortality.first:
        ages = range(limb.from_age, limb.to_age + 1)
        if absent := [age for age in ages if age not in shares]:
            yield f"No fish is of age {listed(absent)}: the catch curves skip over that."
        aged = fish.count[(fish.age >= ages.start) & (fish.age < ages.stop)].sum()
        if aged < SMALL_SAMPLE and not fish.are_rates:
            yield f"Mortality rests on only {aged:g} aged fish."

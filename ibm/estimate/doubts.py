"""What a careful analyst would point out about a sample and its estimates."""

from collections.abc import Iterator

import numpy as np

from ibm.estimate.field.fish import Fish, Sample
from ibm.estimate.field.messages import Caution, listed, rows_named
from ibm.estimate.group import Group
from ibm.estimate.methods.base import Mask
from ibm.scenario.plausibility import CONDITION_RANGE

__all__ = ["Caution", "of_estimates", "of_sample"]

SMALL_SAMPLE = 30
SHORTEST_IN_MM = 150  # a sample with no longer fish is more likely in inches or centimetres
USUAL_B = (2.3, 4.2)
GIANT = 1.35  # times L-infinity: four standard deviations, at the usual spread


def of_sample(sample: Sample) -> list[str]:
    """Doubts about the sheet and its rows. Those that could overturn a verdict are `Caution`s."""
    left_out = [
        f"Left out {rows_named(rows)}, where {reason}."
        for reason, rows in sample.left_out.items()
        if reason not in sample.selections
    ]
    doubts = [*_units(sample), *_blanks(sample), *_counts(sample), *_rings(sample.fish)]
    return [*left_out, *sample.reading.doubts, *doubts]


def of_estimates(group: Group) -> list[str]:
    """Doubts about what was estimated from some fish, likewise."""
    return [*_growth(group), *_ages(group), *_sexes(group), *_lee(group), *_weights(group)]


def _blanks(sample: Sample) -> Iterator[str]:
    fish = sample.fish
    if "length" in sample.headings and (blank := np.isnan(fish.length_mm)).any():
        yield f"No length in {_rows(fish, blank)}: left out of the estimates that need one."
    if sample.by and (blank := fish.group == "").any():
        yield f'No "{sample.by}" in {_rows(fish, blank)}: in the whole sample, but in no group.'


def _sexes(group: Group) -> Iterator[str]:
    if (sexes := group.estimates.sex_ratio) and sexes.unsexed:
        yield f"The sex ratio leaves out {sexes.unsexed:,g} unsexed fish."


def _lee(group: Group) -> Iterator[str]:
    if (lee := group.estimates.lee.by_fish) and lee.slope < 0 and lee.p < 0.05:
        yield (
            "The old fish were smaller at age 1 (Lee's phenomenon). If fishing took the fast "
            "growers, L-infinity is too low, and a length limit protects less than it seems to."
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


def _rows(fish: Fish, which: Mask) -> str:
    return rows_named(fish.row[which].tolist())


def _units(sample: Sample) -> Iterator[str]:
    fish, units = sample.fish, sample.units
    longest = np.fmax.reduce(fish.length_mm)
    condition = fish.weight_g / fish.length_mm**3 * 1e5
    condition = condition[np.isfinite(condition)]
    if len(condition) and not CONDITION_RANGE[0] < np.median(condition) < CONDITION_RANGE[1]:
        yield (
            f"The weights do not suit the lengths, if they are in {units['weight']} and "
            f"{units['length']}. Give the units with `length_unit=` and `weight_unit=`."
        )
    elif "length" in sample.assumed_units and longest < SHORTEST_IN_MM and not len(condition):
        yield (
            f"Lengths are taken as mm, but the longest is only {longest:g}. "
            'For inches or cm, give `length_unit="in"` or `length_unit="cm"`.'
        )


def _counts(sample: Sample) -> Iterator[str]:
    fish = sample.fish
    if np.any(fish.count % 1) and not fish.are_rates:
        yield "The counts are not whole. Standard errors take them as fish, not as catch rates."
    repeated = np.bincount(fish.row)[fish.row] > 1
    if np.any(repeated & np.isfinite(fish.weight_g)):
        yield "A weight in a row that counts several fish is taken as the weight of one fish."
    both = np.isfinite(fish.age) & np.isfinite(fish.length_mm)
    if np.any(repeated & both) and len(set(fish.row[both])) == len(set(fish.age[both])):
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

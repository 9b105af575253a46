"""What a careful analyst would point out about a sample and its estimates."""

from collections.abc import Iterator

import numpy as np

from ibm.estimate.field.fish import Fish, Sample
from ibm.estimate.field.table import listed, rows_named
from ibm.estimate.growth import length_at
from ibm.estimate.size import on_power_law
from ibm.estimate.stock import Stock
from ibm.scenario.doubts import CONDITION_RANGE

SMALL_SAMPLE = 30
SHORTEST_IN_MM = 150  # a sample with no longer fish is more likely in inches or centimetres
USUAL_B = (2.3, 4.2)
GIANT = 1.35  # times L-infinity: four standard deviations, at the usual spread


def of_sample(sample: Sample) -> Iterator[str]:
    fish = sample.fish
    yield from _units(sample)
    if "length" in sample.headings and (blank := np.isnan(fish.length_mm)).any():
        yield f"No length in {_rows(fish, blank)}: left out of the estimates that need one."
    if sample.by and (blank := fish.group == "").any():
        yield f'No "{sample.by}" in {_rows(fish, blank)}: in the whole sample, but in no group.'
    if len(species := sorted(set(fish.species) - {""})) > 1:
        yield (
            f"The whole sample pools {len(species)} species ({listed(species, 4)}). Choose one "
            f'with --where "{sample.headings["species"]}={species[0]}".'
        )
    yield from _counts(sample)
    yield from _rings(fish)


def of_estimates(stock: Stock) -> Iterator[str]:
    yield from _growth(stock)
    yield from _ages(stock)
    found = stock.estimates
    if (sexes := found["sex_ratio"]) and sexes["unsexed"]:
        yield f"The sex ratio leaves out {sexes['unsexed']:,g} unsexed fish."
    if (lee := found["lee"]["by_fish"]) and lee["slope"] < 0 and lee["p"] < 0.05:
        yield (
            "The old fish were smaller at age 1 (Lee's phenomenon). If fishing took the fast "
            "growers, L-infinity is too low, and a length limit protects less than it seems to."
        )
    yield from _weights(stock)


def _weights(stock: Stock) -> Iterator[str]:
    fish, found = stock.fish, stock.estimates
    if (condition := found["relative_weight"]) and not 50 < condition["mean"] < 200:
        yield f"Relative weight is {condition['mean']:.0f}: check --standard-weight and the units."
    if law := found["weight"]:
        if not USUAL_B[0] < law["b"] < USUAL_B[1]:
            yield f"Weight goes as length to the power {law['b']:.2f}; in most fish it is near 3."
        apart = np.abs(np.log10(fish.weight_g / on_power_law(fish.length_mm, law)))
        if (odd := apart > max(np.log10(2), 8 * np.nanmedian(apart))).any():
            yield f"The weight is odd for the length in {_rows(fish, odd)}. It is kept."


def _rows(fish: Fish, which: np.ndarray) -> str:
    return rows_named(list(fish.row[which]))


def _units(sample: Sample) -> Iterator[str]:
    fish, units = sample.fish, sample.units
    longest = np.fmax.reduce(fish.length_mm)
    condition = fish.weight_g / fish.length_mm**3 * 1e5
    condition = condition[np.isfinite(condition)]
    if len(condition) and not CONDITION_RANGE[0] < np.median(condition) < CONDITION_RANGE[1]:
        yield (
            f"The weights do not suit the lengths, if they are in {units['weight']} and "
            f"{units['length']}. Give the units with --length-unit and --weight-unit."
        )
    elif "length" in sample.assumed_units and longest < SHORTEST_IN_MM and not len(condition):
        yield (
            f"Lengths are taken as mm, but the longest is only {longest:g}. "
            "For inches or cm, give --length-unit in or --length-unit cm."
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
            "It is kept. If the columns hold each year's growth, give --increments."
        )


def _growth(stock: Stock) -> Iterator[str]:
    fish = stock.fish
    if not (curve := stock.estimates.get("growth_by_key") or stock.estimates["growth"]):
        return
    ages, lengths = stock.growth_points()
    youngest = np.nanmin(ages[np.isfinite(lengths)])
    linf, longest = curve["linf_mm"], np.nanmax(fish.length_mm)
    if curve["n"] < SMALL_SAMPLE:
        yield f"The growth curve rests on only {curve['n']} fish."
    if "linf_mm" not in curve["held"] and (
        linf > 1.5 * longest or (curve["linf_mm_se"] or 0) > linf / 4
    ):
        yield (
            f"Growth barely levels off, so L-infinity ({linf:,.0f} mm; the longest fish is "
            f"{longest:,.0f}) and K are poorly known. --linf-mm holds L-infinity at a known value."
        )
    if (youngest > 3 or length_at(0, curve) > longest / 3) and "t0" not in curve["held"]:
        yield (
            f"Early growth is poorly known: the youngest length is at age {youngest:g}, and t0 is "
            f"{curve['t0']:.2f}. --t0 holds it at a known value."
        )
    if (giant := fish.length_mm > GIANT * linf).any():
        yield f"The length is over {GIANT} times L-infinity in {_rows(fish, giant)}. It is kept."


def _ages(stock: Stock) -> Iterator[str]:
    fish, found = stock.fish, stock.estimates
    if not found["age_distribution"]:
        return
    if (unplaced := stock.key.unplaced).any():
        yield (
            f"The age-length key leaves out {fish.count[unplaced].sum():,g} fish whose length "
            f"class has no aged fish ({_rows(fish, unplaced)}). Try a larger --bin-width."
        )
    if limb := next(filter(None, found["mortality"].values()), None):
        ages = range(limb["from_age"], limb["to_age"] + 1)
        if absent := [age for age in ages if age not in found["age_distribution"]]:
            yield f"No fish is of age {listed(absent)}: the catch curves skip over that."
        aged = fish.count[(fish.age >= ages.start) & (fish.age < ages.stop)].sum()
        if aged < SMALL_SAMPLE and not fish.are_rates:
            yield f"Mortality rests on only {aged:g} aged fish."

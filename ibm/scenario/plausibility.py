"""Inputs that are valid but look like a slip. A number here may be an array of cases."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ibm.model.curves import MAX_AGE
from ibm.model.fishery import Rule
from ibm.model.population import LIFESPAN_HORIZON, LifeHistory, Population, lifespan
from ibm.model.reproduction import LogisticByAge, MatureByAge
from ibm.scenario.fishery import RATES
from ibm.scenario.inputs import CaseInputs, fishery_key, rules_of
from ibm.scenario.populate import population_of
from ibm.scenario.values import Section

# Fulton's K, in 100 g per cm³, runs from about 0.1 in eels and gars to 3 in sunfishes.
CONDITION_RANGE = (0.05, 8)
SHORTEST_LIKELY = 0.12  # of L-infinity: a length in inches or centimetres falls under it
NARROWEST_LIKELY = 0.015  # the same for a dome's width

# What follows if no fish reaches a length. Other lengths may lie a little out of reach.
IF_UNREACHED = {
    "min_length_mm": "none is taken",
    "gear_min_length_mm": "none is caught",
    "l50_mm": "few are caught",
    "peak_mm": "few are caught",
    "protected_mm": "it protects none",
    "stock_mm": "there is no PSD",
    "female_length_mm": "none matures",
    "female_l50_mm": "few mature",
    "male_l50_mm": "few mature",
    "zones": "none is taken",
}
FOR_INCHES = " For inches, end the key in _in, not _mm."
MAY_BE_ENDLESS = ("max_length_mm", "to_mm")
NOT_A_FISH_LENGTH = ("linf_mm", "length_sd_mm", "class_width_mm", "radius_intercept_mm")


class Doubt(NamedTuple):
    key: str
    words: str  # the rest of the sentence that starts with the key
    cases: NDArray[np.bool_]  # which of an array of cases it is about


Doubts = Iterator[Doubt]


def doubts(model: CaseInputs) -> Doubts:
    population = population_of(model)
    yield from _recruitment(population, model)
    yield from _lifespan(population, model)
    for fishery in population.fisheries:
        for year, rule in fishery.changes:
            key = fishery_key(fishery.name)
            words = f"has year {year}, after the run's last year."
            yield from _doubt(year > population.years, f"{key}.changes", words)
            yield from _rule(key, rule, population)
        if model.today:
            yield from _rule(fishery_key(fishery.name, "today"), fishery.before, population)
    if not model.growth:
        return
    yield from _growth("growth", population.females)
    if model.growth.male:
        yield from _growth("growth.male", population.males)
    no_spread = (population.heritability > 0) & (population.females.growth.linf_cv == 0)
    yield from _doubt(no_spread, "growth.heritability", "has no effect while growth.linf_cv is 0.")
    if model.weight:
        yield from _weight("weight", population.females, model.weight.units)
        if model.weight.male:
            yield from _weight("weight.male", population.males, model.weight.units)
    yield from _fecundity(population)
    for key, length_mm, is_first in _lengths(model):
        yield from _length(key, length_mm, is_first, population)


def _doubt(wrong: Any, key: str, words: str, *values: Any) -> Doubts:
    """If any case is wrong, `words` filled in with the first such case's values."""
    if wrong is not False and np.any(wrong):
        wrong, *arrays = map(np.ravel, np.broadcast_arrays(wrong, *values))
        yield Doubt(key, words.format(*(array[wrong][0] for array in arrays)), wrong)


def _recruitment(population: Population, model: CaseInputs) -> Doubts:
    if model.recruitment and model.recruitment.steepness is not None:
        steepness = population.recruitment.steepness
        words = (
            "is {:g}, far above that of most stocks. Was a compensation ratio meant? Then write "
            "recruitment.compensation_ratio."
        )
        yield from _doubt(steepness > 2, "recruitment.steepness", words, steepness)


def _lifespan(population: Population, model: CaseInputs) -> Doubts:
    if population.knows("max_age") or not model.mortality:
        return
    oldest = lifespan(population.life_histories, population.fecundity, population.recruit_age)
    words = (
        "is left out, but natural mortality is so low that many fish reach the age of "
        f"{MAX_AGE}, where the model ends. Give it, or check [mortality]."
    )
    yield from _doubt(oldest >= LIFESPAN_HORIZON - 1, "stock.max_age", words)
    # With no oldest age a list may have any length, so one meant for a sweep would pass.
    lists = {f"mortality.{name}": getattr(model.mortality, name) for name in ("cm", "m")}
    lists = {key: x for key, x in lists.items() if isinstance(x, list) and x == sorted(set(x))}
    for name, harvest in model.all_fisheries().items():
        lists |= {f"{fishery_key(name)}.{rate}": getattr(harvest, rate) for rate in RATES}
    for key, value in lists.items():
        words = (
            "is a list, so it is read as a value for each age, the last holding from then on. "
            "To compare several values, list them under [sweep]."
        )
        yield from _doubt(isinstance(value, list) and 0 not in value, key, words)


def _rule(key: str, rule: Rule, population: Population) -> Doubts:
    words = "is above the oldest age, so there is no harvest."
    yield from _doubt(rule.min_age > population.max_age, f"{key}.min_age", words)
    low_mm, high_mm = rule.protected_mm
    yield from _doubt(
        (low_mm <= rule.min_length_mm) & (rule.min_length_mm < high_mm) & (rule.min_length_mm > 0),
        f"{key}.protected_mm",
        "starts at or under the minimum length of {:g} mm, so it is only a higher minimum, of "
        "{:g} mm. To let smaller fish be kept, lower min_length_mm.",
        rule.min_length_mm,
        high_mm,
    )
    fished = [zone for zone in rule.zones if np.any(zone.rate.value)]
    if not (fished and population.knows("growth")) or rule.gear:
        return
    rate = fished[0].rate.value
    youngest = max(rule.min_age, population.recruit_age, int(rule.timing == "before_spawning"))
    if isinstance(rate, tuple):
        youngest = max(youngest, population.recruit_age + int(np.flatnonzero(rate)[0]))
    catches_any = (rule.gear_min_length_mm == 0) & (fished[0].from_mm == 0)
    is_legal = (rule.min_length_mm == 0) & (low_mm > 0 or high_mm == 0)
    keeps_any = catches_any & is_legal & (rule.target != "gravid_females")
    if youngest == 0:
        remedy = "Give gear_min_length_mm: the smallest fish that the gear takes."
        words = f"has no minimum length, so age-0 fish are kept from the day they hatch. {remedy}"
        yield from _doubt(keeps_any, key, words)
        for name in ("release_mortality", "illegal_kept"):
            words = f"reaches age-0 fish from the day they hatch. {remedy}"
            harms = catches_any & np.logical_not(keeps_any) & (getattr(rule, name) > 0)
            yield from _doubt(harms, f"{key}.{name}", words)
    t0 = population.females.growth.t0
    words = "is {:g}, so fish of age {} have no length, yet they are fished. Check its sign."
    yield from _doubt(keeps_any & (t0 >= max(youngest, 1)), "growth.t0", words, t0, youngest)


def _growth(key: str, group: LifeHistory) -> Doubts:
    growth = group.growth
    words = "is only {:g} mm. For inches, write linf_in."
    yield from _doubt(growth.linf_mm < 60, f"{key}.linf_mm", words, growth.linf_mm)
    words = "is {:g} a year; few fish grow faster than 2."
    yield from _doubt(growth.k > 3, f"{key}.k", words, growth.k)
    match group.maturity:
        case MatureByAge(age, _) | LogisticByAge(age, _):
            words = "is {:g}, so fish of age {:g} have no length, yet they mature. Check its sign."
            yield from _doubt(growth.t0 >= age, f"{key}.t0", words, growth.t0, age)


def _weight(key: str, group: LifeHistory, units: str) -> Doubts:
    length_mm, weight = group.growth.linf_mm, group.weight
    grams = 10.0**weight.log10_a * length_mm**weight.b
    condition = grams / length_mm**3 * 1e5
    wrong = (condition < CONDITION_RANGE[0]) | (condition > CONDITION_RANGE[1])
    words = "makes a {:,.0f} mm fish weigh {:,.3g} g. "
    if units == "in_lb":
        words += 'It is read in inches and pounds. For mm and grams, write weight.units = "mm_g".'
    else:
        words += (
            "The equation must be in grams, millimetres and base-10 logs; for inches and pounds, "
            'write weight.units = "in_lb".'
        )
    yield from _doubt(wrong, f"{key}.log10_a", words, length_mm, grams)


def _fecundity(population: Population) -> Doubts:
    curve, length_mm = population.fecundity, population.females.growth.linf_mm
    if curve.model in ("power", "linear"):
        power = curve.model == "power"
        eggs = curve.a * length_mm**curve.b if power else curve.a + curve.b * length_mm
        words = "gives a {:,.0f} mm female {:,.3g} eggs. Lengths must be in mm."
        yield from _doubt((eggs < 1) | (eggs > 5e8), "fecundity.a", words, length_mm, eggs)


def _lengths(model: CaseInputs) -> Iterator[tuple[str, Any, bool]]:
    """Every length in the model, with its key, and whether it is the first of that key's."""
    sections: list[tuple[str, object]] = [item for item in model if item[0] != "harvest"]
    for name, harvest in model.all_fisheries().items():
        sections += [(fishery_key(name), rule) for rule in rules_of(harvest).values()]
    while sections:
        key, section = sections.pop()
        if isinstance(section, dict) and key != "fisheries":
            sections += [(f"{key}.{name}", inner) for name, inner in section.items()]
        for name, value in section if isinstance(section, Section) else ():
            if name == "zones" and value:
                ends = sorted({mm for zone in value for mm in (zone.from_mm, zone.to_mm)} - {None})
                yield from ((f"{key}.zones", mm, mm == ends[0]) for mm in ends[:-1] or ends)
            elif not name.endswith("_mm"):
                sections.append((f"{key}.{name}", value))
            elif value is not None and name not in NOT_A_FISH_LENGTH:
                for place, mm in enumerate(value if isinstance(value, list) else [value]):
                    yield f"{key}.{name}", mm, place == 0


def _length(key: str, length_mm: Any, is_first: bool, population: Population) -> Doubts:
    name = key.rpartition(".")[2]
    groups = population.life_histories
    if name.startswith(("female_", "male_")):
        groups = (population.females if name.startswith("female") else population.males,)
    linf_mm = groups[0].growth.linf_mm
    shortest_mm = linf_mm * (NARROWEST_LIKELY if name == "sd_mm" else SHORTEST_LIKELY)
    words = "is only {:g} mm." + FOR_INCHES
    yield from _doubt((length_mm > 0) & (length_mm < shortest_mm), key, words, length_mm)
    if name in MAY_BE_ENDLESS:
        return
    longest_mm = np.maximum(*(_longest_mm(group, population) for group in (groups[0], groups[-1])))
    words = "is {:g} mm, which no fish reaches (the longest grow to about {:.0f} mm)"
    if is_first and name in IF_UNREACHED:
        words, unlikely_mm = f"{words}, so {IF_UNREACHED[name]}.", longest_mm
    else:
        words, unlikely_mm = f"{words}.", 3 * linf_mm
    yield from _doubt(length_mm > unlikely_mm, key, words, length_mm, longest_mm)


def _longest_mm(group: LifeHistory, population: Population) -> Any:
    """Four standard deviations above the mean: one fish in 30,000."""
    growth = group.growth
    linf_mm, k = growth.linf_mm * np.exp(4 * growth.linf_cv), growth.k * np.exp(4 * growth.k_cv)
    return linf_mm * -np.expm1(-k * (population.max_age - growth.t0))

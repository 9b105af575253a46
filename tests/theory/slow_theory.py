"""The model's description followed to the letter, one sort of fish at a time, with adaptive
quadrature. It shares no code with the package, and reads a scenario's plain dictionary."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise

from scipy.integrate import quad


def lifetime(scenario):
    """Totals per recruit, for fish that all grow alike."""
    stock, totals = scenario["stock"], Counter()
    year = cache(lambda age, wanted: twelve_months(scenario, age, wanted))
    for share, female, spawns_at in sorts_of_fish(scenario):
        alive = share
        for age in range(stock.get("recruit_age", 0), stock["max_age"] + 1):
            alive = live_a_year(scenario, year, age, alive, female, spawns_at, totals)
    return totals


def sorts_of_fish(scenario):
    maturity, oldest = scenario["maturity"], scenario["stock"]["max_age"]
    females = scenario["stock"]["female_fraction"]
    yield 1 - females, False, ()
    if "female_length_mm" in maturity:
        ripe = [
            a for a in range(1, oldest + 1) if length(scenario, a) >= maturity["female_length_mm"]
        ]
        firsts = ripe[:1] or [oldest + 1]
    else:
        firsts = range(
            maturity["female_age"], maturity.get("female_full_age", maturity["female_age"]) + 1
        )
    intervals = scenario["spawning"]["female_interval"]
    intervals = intervals if isinstance(intervals, list) else [intervals]
    for first in firsts:
        for interval in intervals:
            for wait in range(interval):
                share = females / len(firsts) / len(intervals) / interval
                yield share, True, range(first + wait, oldest + 1, interval)


def live_a_year(scenario, year, age, alive, female, spawns_at, totals):
    rule, size = scenario["harvest"], length(scenario, age)
    pulse = rule.get("timing") == "before_spawning"
    gravid = (age if pulse else age + 1) in spawns_at
    wanted = {"all": True, "females": female, "gravid_females": gravid}[rule.get("target", "all")]
    roe = gravid * scenario["fecundity"]["roe_fraction"]
    totals["abundance"] += alive
    totals["biomass_g"] += alive * weight(scenario, size)
    spawners = alive
    if pulse and age > 0:
        f, legal = rate_and_legality(scenario, age, size, wanted)
        caught = alive * (1 - math.exp(-f)) * selectivity(rule, size)
        kept, lost = (caught * chance for chance in chances(rule, legal))
        totals["roe_g"] += kept * roe * weight(scenario, size)
        spawners -= kept + lost
        if legal and "nonlethal_survival" in rule:
            kept, lost = 0, caught * (1 - rule["nonlethal_survival"])
        totals.update(harvested=kept, release_deaths=lost, harvest_mm=kept * size)
        totals["yield_g"] += kept * weight(scenario, size)
        alive -= kept + lost
    if age in spawns_at:
        totals["eggs"] += spawners * eggs(scenario, age)
    if age == scenario["stock"]["max_age"]:
        totals["aged_out"] += alive
        return 0
    survival, fates = year(age, wanted)
    totals.update({name: alive * value for name, value in fates.items()})
    totals["roe_g"] += alive * fates["yield_g"] * roe
    return alive * survival


def twelve_months(scenario, age, wanted):
    rule, growth = scenario["harvest"], scenario["growth"]
    m = -math.log(1 - at_age(scenario, scenario["mortality"]["cm"], age))
    if rule.get("timing") == "before_spawning":
        return math.exp(-m), Counter(natural_deaths=1 - math.exp(-m))
    limits = [
        0,
        *(v for k, v in rule.items() if k.endswith("length_mm")),
        *rule.get("protected_mm", []),
    ]
    limits += [zone[end] for zone in rule.get("zones", []) for end in ("from_mm", "to_mm")]
    linf = growth["linf_mm"]
    moments = [growth["t0"] - math.log(1 - x / linf) / growth["k"] for x in limits if x < linf]
    alive, fates = 1.0, Counter()
    for start, end in pairwise(sorted({age, age + 1, *(t for t in moments if age < t < age + 1)})):
        f, legal = rate_and_legality(scenario, age, length(scenario, (start + end) / 2), wanted)
        survival, found = stretch(scenario, start, end, m, f, *chances(rule, legal))
        fates.update({name: alive * value for name, value in found.items()})
        alive *= survival
    return alive, fates


def stretch(scenario, start, end, m, f, kept, lost):
    def caught(t):
        return f * selectivity(scenario["harvest"], length(scenario, t))

    @cache
    def alive(t):
        return math.exp(-m * (t - start) - (kept + lost) * quad(caught, start, t)[0])

    def total(rate):
        return quad(lambda t: alive(t) * rate(t), start, end, epsabs=1e-12, epsrel=1e-11)[0]

    return alive(end), {
        "natural_deaths": total(lambda t: m),
        "harvested": kept * total(caught),
        "release_deaths": lost * total(caught),
        "harvest_mm": kept * total(lambda t: caught(t) * length(scenario, t)),
        "yield_g": kept * total(lambda t: caught(t) * weight(scenario, length(scenario, t))),
    }


def rate_and_legality(scenario, age, size, wanted):
    rule = scenario["harvest"]
    if "zones" in rule:
        cf = sum(zone["cf"] for zone in rule["zones"] if zone["from_mm"] <= size < zone["to_mm"])
    else:
        cf = at_age(scenario, rule["cf"], age)
    fished = rule.get("min_age", 0) <= age <= rule.get("max_age", math.inf)
    fished = fished and size >= rule.get("gear_min_length_mm", 0)
    low, high = rule.get("protected_mm", (0, 0))
    legal = rule.get("min_length_mm", 0) <= size < rule.get("max_length_mm", math.inf)
    return -math.log(1 - cf) * fished, legal and wanted and not low <= size < high


def chances(rule, legal):
    kept = 1 if legal else rule.get("illegal_kept", 0)
    return kept, (1 - kept) * rule.get("release_mortality", 0)


def selectivity(rule, size):
    match rule.get("selectivity"):
        case {"l50_mm": l50, "l95_mm": l95}:
            return 1 / (1 + 19 ** min((l50 - size) / (l95 - l50), 200))
        case {"peak_mm": peak, "sd_mm": sd}:
            return math.exp(-(((size - peak) / sd) ** 2) / 2)
    return 1


def length(scenario, age):
    growth = scenario["growth"]
    return max(growth["linf_mm"] * (1 - math.exp(-growth["k"] * (age - growth["t0"]))), 0)


def weight(scenario, size):
    return 10 ** scenario["weight"]["log10_a"] * size ** scenario["weight"]["b"]


def eggs(scenario, age):
    fecundity, size = scenario["fecundity"], length(scenario, age)
    if fecundity["model"] == "age":
        return at_age(scenario, fecundity["eggs"], age)
    if fecundity["model"] == "power":
        return fecundity["a"] * size ** fecundity["b"]
    size = size if fecundity["model"] == "linear" else weight(scenario, size)
    return max(fecundity["a"] + fecundity["b"] * size, 0)


def at_age(scenario, value, age):
    return (
        value[age - scenario["stock"].get("recruit_age", 0)] if isinstance(value, list) else value
    )

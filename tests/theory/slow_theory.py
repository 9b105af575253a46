"""The model's description followed to the letter, one sort of fish at a time, with adaptive
quadrature. It shares no code with the package, and reads a scenario's plain dictionary."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise, product

from scipy.integrate import quad


def lifetime(scenario):
    """Totals per recruit, for fish that grow as their sex does.

    Each is also kept under (name, sex), and those of the catch under (name, fishery).
    """
    stock, totals = scenario["stock"], Counter()
    for sex, share in (("F", stock["female_fraction"]), ("M", 1 - stock["female_fraction"])):
        fish, own = of_sex(scenario, sex), Counter()
        months = cache(lambda age, gravid, fish=fish: twelve_months(fish, age, gravid))
        for chance, spawns_at in spawning_schedules(fish):
            alive = share * chance
            for age in range(stock.get("recruit_age", 0), stock["max_age"] + 1):
                alive = live_a_year(fish, months, age, alive, spawns_at, own)
        for key, value in own.items():
            name, fishery = key if isinstance(key, tuple) else (key, None)
            totals.update({name: value, (name, sex): value, (name, fishery): value})
    return totals


def of_sex(scenario, sex):
    """The scenario as one sex lives it."""
    fish = scenario | {"sex": sex}
    for section in ("growth", "weight", "mortality"):
        fish[section] = scenario[section] | (
            scenario[section].get("male", {}) if sex == "M" else {}
        )
    whose = "female_" if sex == "F" else "male_"
    fish["maturity"] = keys_for(whose, scenario["maturity"]) or keys_for(
        "female_", scenario["maturity"]
    )
    fish["interval"] = scenario["spawning"].get(f"{whose}interval", 1)
    fish["rules"] = {"harvest": scenario["harvest"], **scenario.get("fisheries", {})}
    return fish


def keys_for(whose, section):
    return {key.removeprefix(whose): x for key, x in section.items() if key.startswith(whose)}


def spawning_schedules(fish):
    """Each set of ages at which a fish may spawn, with its chance."""
    oldest = fish["stock"]["max_age"]
    intervals = fish["interval"] if isinstance(fish["interval"], list) else [fish["interval"]]
    mature = [0, *(mature_share(fish, age) for age in range(1, oldest + 1))]
    yield 1 - mature[oldest], ()
    for first, interval in product(range(1, oldest + 1), intervals):
        chance = (mature[first] - mature[first - 1]) / len(intervals) / interval
        if chance:
            yield from ((chance, range(first + n, oldest + 1, interval)) for n in range(interval))


def mature_share(fish, age):
    match fish["maturity"]:
        case {"length_mm": least}:
            return length(fish, age) >= least
        case {"l50_mm": l50, "l95_mm": l95}:
            return logistic(length(fish, age), l50, l95)
        case {"a50": a50, "a95": a95}:
            return logistic(age, a50, a95)
        case {"age": first, **rest}:
            return min(max((age - first + 1) / (rest.get("full_age", first) - first + 1), 0), 1)


def live_a_year(fish, months, age, alive, spawns_at, totals):
    female, size = fish["sex"] == "F", length(fish, age)
    totals["abundance"] += alive
    totals["biomass_g"] += alive * weight(fish, size)
    if age == fish["stock"].get("recruit_age", 0):
        totals.update({f"reaching_{mm}": alive for mm in of_interest(fish) if size >= mm})

    gravid = female and age in spawns_at
    alive, stripped_alive = instant(fish, "before_spawning", age, alive, gravid, totals)
    if age in spawns_at:
        totals["spawners"] += alive - stripped_alive
        totals["eggs"] += female * (alive - stripped_alive) * eggs(fish, age)
    gravid = female and age + 1 in spawns_at
    alive, _ = instant(fish, "after_spawning", age, alive, gravid, totals)
    if age == fish["stock"]["max_age"]:
        totals["aged_out"] += alive
        return 0
    survival, fates = months(age, gravid)
    totals.update({name: alive * value for name, value in fates.items()})
    return alive * survival


def instant(fish, timing, age, alive, gravid, totals):
    """Those left alive, and how many of them were stripped."""
    rules, size = timed(fish, timing), length(fish, age)
    left, stripped_alive = alive, 0
    for name, chance in chances_of_capture(fish, rules, age).items():
        rule, caught = rules[name], alive * chance
        legal = is_legal(fish, rule, size, gravid)
        kept, lost = (caught * chance for chance in chances(rule, legal))
        totals["roe_g", name] += kept * gravid * roe(fish, size)
        if legal and "nonlethal_survival" in rule:
            stripped_alive += kept * rule["nonlethal_survival"]
            kept, lost = 0, lost + kept * (1 - rule["nonlethal_survival"])
        catch = {"caught": caught, "harvested": kept, "release_deaths": lost}
        catch |= {"harvest_mm": kept * size, "yield_g": kept * weight(fish, size)}
        catch |= {f"caught_over_{mm}": caught for mm in of_interest(fish) if size >= mm}
        totals.update({(total, name): value for total, value in catch.items()})
        left -= kept + lost
    return left, stripped_alive


def chances_of_capture(fish, rules, age):
    """A fish is exposed to the fisheries whose selectivity is above its own random number."""
    size, caught = length(fish, age), Counter()
    gears = {name: selectivity(rule, size) for name, rule in rules.items()}
    for low, high in pairwise(sorted({0, *gears.values()})):
        exposed = {n: rate(fish, rule, age, size) for n, rule in rules.items() if gears[n] >= high}
        f = sum(exposed.values())
        if age > 0 and f:
            caught.update({n: (high - low) * -math.expm1(-f) * x / f for n, x in exposed.items()})
    return caught


def twelve_months(fish, age, gravid):
    rules, growth = timed(fish, "year_round"), fish["growth"]
    limits = [0, *of_interest(fish)]
    for rule in rules.values():
        limits += [value for key, value in rule.items() if key.endswith("length_mm")]
        limits += rule.get("protected_mm", [])
        limits += [zone[end] for zone in rule.get("zones", []) for end in ("from_mm", "to_mm")]
    linf = growth["linf_mm"]
    moments = {x: growth["t0"] - math.log(1 - x / linf) / growth["k"] for x in limits if x < linf}
    times = sorted({age, age + 1, *(t for t in moments.values() if age < t < age + 1)})
    alive, fates = 1.0, Counter()
    for start, end in pairwise(times):
        survival, found = stretch(fish, rules, age, start, end, gravid)
        fates.update({name: alive * value for name, value in found.items()})
        alive *= survival
        fates.update({f"reaching_{x}": alive for x in of_interest(fish) if moments.get(x) == end})
    return alive, fates


def stretch(fish, rules, age, start, end, gravid):
    """A time in which the fish passes no length that matters."""
    size, m = length(fish, (start + end) / 2), natural_rate(fish, age)
    f = {name: rate(fish, rule, age, size) for name, rule in rules.items()}
    fate = {name: chances(rule, is_legal(fish, rule, size, gravid)) for name, rule in rules.items()}

    @cache
    def capture(name, t):
        return f[name] * selectivity(rules[name], length(fish, t))

    def dying(t):
        return m + sum(capture(name, t) * sum(fate[name]) for name in rules)

    @cache
    def alive(t):
        return math.exp(-quad(dying, start, t)[0])

    def total(rate):
        return quad(lambda t: alive(t) * rate(t), start, end, epsabs=1e-12, epsrel=1e-11)[0]

    def catch(name, of_size):
        return total(lambda t: capture(name, t) * of_size(length(fish, t)))

    found = {"natural_deaths": total(lambda t: m)}
    for name, (kept, lost) in fate.items():
        caught = catch(name, lambda mm: 1)
        own = {"caught": caught, "harvested": kept * caught, "release_deaths": lost * caught}
        own["harvest_mm"] = kept * catch(name, lambda mm: mm)
        own["yield_g"] = kept * catch(name, lambda mm: weight(fish, mm))
        own["roe_g"] = own["yield_g"] * gravid * fish["fecundity"]["roe_fraction"]
        own |= {f"caught_over_{mm}": caught for mm in of_interest(fish) if size >= mm}
        found |= {(total_name, name): value for total_name, value in own.items()}
    return alive(end), found


def timed(fish, timing):
    rules = fish["rules"].items()
    return {name: rule for name, rule in rules if rule.get("timing", "year_round") == timing}


def of_interest(fish):
    return fish.get("output", {}).get("lengths_of_interest_mm", [])


def natural_rate(fish, age):
    mortality = fish["mortality"]
    m = -math.log(1 - at_age(fish, mortality["cm"], age))
    if "reference_length_mm" not in mortality:
        return m
    relative = max(length(fish, age + 0.5), 10) / mortality["reference_length_mm"]
    return m * relative ** mortality.get("length_power", -1)


def rate(fish, rule, age, size):
    if "zones" in rule:
        cf = sum(zone["cf"] for zone in rule["zones"] if zone["from_mm"] <= size < zone["to_mm"])
    else:
        cf = at_age(fish, rule["cf"], age)
    fished = rule.get("min_age", 0) <= age <= rule.get("max_age", math.inf)
    return -math.log(1 - cf) * (fished and size >= rule.get("gear_min_length_mm", 0))


def is_legal(fish, rule, size, gravid):
    wanted = {"all": True, "females": fish["sex"] == "F", "gravid_females": gravid}
    low, high = rule.get("protected_mm", (0, 0))
    allowed = rule.get("min_length_mm", 0) <= size < rule.get("max_length_mm", math.inf)
    return allowed and not low <= size < high and wanted[rule.get("target", "all")]


def chances(rule, legal):
    kept = 1 - rule.get("legal_released", 0) if legal else rule.get("illegal_kept", 0)
    return kept, (1 - kept) * rule.get("release_mortality", 0)


def selectivity(rule, size):
    match rule.get("selectivity"):
        case {"l50_mm": l50, "l95_mm": l95}:
            return logistic(size, l50, l95)
        case {"peak_mm": peak, "sd_mm": sd}:
            return math.exp(-(((size - peak) / sd) ** 2) / 2)
    return 1


def logistic(x, at_half, at_95):
    return 1 / (1 + 19 ** min((at_half - x) / (at_95 - at_half), 200))


def length(fish, age):
    growth = fish["growth"]
    return max(growth["linf_mm"] * (1 - math.exp(-growth["k"] * (age - growth["t0"]))), 0)


def weight(fish, size):
    return 10 ** fish["weight"]["log10_a"] * size ** fish["weight"]["b"]


def roe(fish, size):
    return fish["fecundity"]["roe_fraction"] * weight(fish, size)


def eggs(fish, age):
    fecundity, size = fish["fecundity"], length(fish, age)
    if fecundity["model"] == "age":
        return at_age(fish, fecundity["eggs"], age)
    if fecundity["model"] == "power":
        return fecundity["a"] * size ** fecundity["b"]
    size = size if fecundity["model"] == "linear" else weight(fish, size)
    return max(fecundity["a"] + fecundity["b"] * size, 0)


def at_age(fish, value, age):
    return value[age - fish["stock"].get("recruit_age", 0)] if isinstance(value, list) else value

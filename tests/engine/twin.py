"""The model in plain Python, one fish and one year at a time.

From the same draws it gives the engine's fish. It leaves out quotas, a manager's errors and
inheritance, and of harmless captures it gives only the number to expect.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise
from statistics import NormalDist

from scipy.stats import binom, poisson

from ibm.engine.jump.draws import BIRTH, COHORT, ENCOUNTER, GROWTH, MATURITY, SURVIVORS
from ibm.engine.jump.layout import CERTAIN, FEMALE
from ibm.engine.life import EXTREME_SDS
from ibm.model.fishery import FishingRate, StoredPolicy
from ibm.model.reproduction import LogisticByAge, MatureAtLength, MatureByAge

OUTCOMES = "kept", "released dead", "stripped dead", "stripped"  # or else released unharmed


def philox(key, counter):
    (k0, k1), (a, b, c, d) = key, (word % 2**32 for word in counter)
    for _ in range(7):
        (high0, low0), (high1, low1) = divmod(0xD2511F53 * a, 2**32), divmod(0xCD9E8D57 * c, 2**32)
        a, b, c, d = high1 ^ b ^ k0, low1, high0 ^ d ^ k1, low0
        k0, k1 = (k0 + 0x9E3779B9) % 2**32, (k1 + 0xBB67AE85) % 2**32
    return a, b, c, d


def uniform(word):
    return (word // 2**9 + 0.5) / 2**23


def log_sd(cv):
    return math.sqrt(math.log1p(cv**2))


def lognormal(mean, cv, u):
    return mean * math.exp(log_sd(cv) * NormalDist().inv_cdf(u) - log_sd(cv) ** 2 / 2)


def choose(options, u):
    """One of equally likely options, and what is left of the uniform."""
    place, rest = divmod(u * len(options), 1)
    return options[int(place)], rest


def logistic(x, at_50, at_95):
    return 1 / (1 + 19 ** min((at_50 - x) / (at_95 - at_50), 200))


def selected(gear, mm):
    if not gear:
        return 1
    if gear.model == "dome":
        return math.exp(-(((mm - gear.middle_mm) / gear.width_mm) ** 2) / 2)
    return logistic(mm, gear.middle_mm, gear.middle_mm + gear.width_mm)


def at_age(population, value, age):
    return value[age - population.recruit_age] if isinstance(value, tuple) else value


def natural_m(population, group, linf_mm, k, age):
    mortality = group.mortality
    m = at_age(population, mortality.m, age)
    mid_year_mm = max(linf_mm * (1 - math.exp(-k * (age + 0.5 - group.growth.t0))), 10)
    return m * (mid_year_mm / mortality.reference_length_mm) ** mortality.length_power


class Gear:
    """What one fishery would do to one fish, as it is at some moment."""

    def __init__(self, name, rule, fish, age, mm):
        self.name, self.curve, self.f = name, rule.gear, 0
        for zone in rule.zones:
            if max(zone.from_mm, rule.gear_min_length_mm) <= mm < zone.to_mm:
                by_age = fish.world.fishing_rate(rule, zone.rate)
                self.f = min(by_age[age - fish.population.recruit_age], CERTAIN)
                self.at_once = math.inf in by_age and rule.timing == "year_round"
        gravid = fish.is_gravid(rule.timing, age)
        wanted = {"all": True, "females": fish.sex == FEMALE, "gravid_females": gravid}[rule.target]
        protected = rule.protected_mm[0] <= mm < rule.protected_mm[1]
        legal = wanted and rule.min_length_mm <= mm < rule.max_length_mm and not protected
        taken = 1 - rule.legal_released if legal else rule.illegal_kept
        self.shares = [taken, (1 - taken) * rule.release_mortality, 0, 0]  # of OUTCOMES
        if legal and rule.strips_roe:
            survival = rule.nonlethal_survival
            self.shares[0], self.shares[2:] = 0, [taken * (1 - survival), taken * survival]
        # A clock is wound only for the captures that do harm, with two exceptions.
        self.followed = sum(self.shares)
        if self.f and self.at_once and self.followed:
            self.followed = 1

    def outcome(self, u):
        passed = sum(u * self.followed >= share for share in accumulate(self.shares))
        return OUTCOMES[passed] if passed < len(OUTCOMES) else "released"


class Fish:
    def __init__(self, world, birth_year, sex, serial, hazard_survived):
        self.world, self.population = world, world.population
        self.birth_year, self.sex, self.serial = birth_year, sex, serial
        self.group, self.escapes, self.spawned = self.population.life_histories[sex], 0, False
        linf, clock, lifespan, u = self.draws(BIRTH)
        growth, maturity = self.group.growth, self.group.maturity
        self.linf_mm = lognormal(growth.linf_mm, growth.linf_cv, linf)
        self.k = lognormal(growth.k, growth.k_cv, self.draws(GROWTH)[0])
        self.clock = -math.log(clock)  # the fishing hazard that it can survive
        self.dies_at = self.natural_death(hazard_survived - math.log(lifespan))
        if isinstance(maturity, MatureByAge):
            self.mature_age, u = choose(range(maturity.first_age, maturity.full_age + 1), u)
        else:
            ages = range(1, self.population.max_age + 2)
            self.mature_age = next((age for age in ages if self.is_ripe(maturity, age)), 999)
        self.interval, u = choose(self.group.spawning_intervals, u)
        self.next_spawning = self.mature_age + choose(range(self.interval), u)[0]

    def draws(self, purpose, escapes=0):
        what = escapes << 8 | self.sex << 7 | purpose
        return [uniform(word) for word in self.world.words(self.serial, what, self.birth_year)]

    def natural_death(self, hazard_left):
        """Its exact age."""
        for age in self.population.ages[:-1]:
            m = natural_m(self.population, self.group, self.linf_mm, self.k, age)
            if hazard_left < m:
                return age + hazard_left / m
            hazard_left -= m
        return self.population.max_age

    def is_ripe(self, curve, age):
        if isinstance(curve, MatureAtLength):
            return self.length(age) >= curve.length_mm
        if isinstance(curve, LogisticByAge):
            return logistic(age, curve.a50, curve.a95) >= self.draws(MATURITY)[0]
        return logistic(self.length(age), curve.l50_mm, curve.l95_mm) >= self.draws(MATURITY)[0]

    def is_gravid(self, timing, age):
        due = age if timing == "before_spawning" else age + 1
        return self.sex == FEMALE and self.next_spawning == due <= self.population.max_age

    def length(self, age):
        return self.linf_mm * max(1 - math.exp(-self.k * (age - self.group.growth.t0)), 0)

    def age_at(self, length_mm):
        if length_mm >= self.linf_mm:
            return math.inf
        return self.group.growth.t0 - math.log(1 - length_mm / self.linf_mm) / self.k

    def grams(self, age):
        return 10**self.group.weight.log10_a * self.length(age) ** self.group.weight.b

    def eggs(self, age):
        curve = self.population.fecundity
        if curve.model == "age":
            return at_age(self.population, curve.eggs, age)
        if curve.model == "power":
            return curve.a * self.length(age) ** curve.b
        size = self.length(age) if curve.model == "linear" else self.grams(age)
        return max(curve.a + curve.b * size, 0)

    def gears(self, rules, age, moment):
        gears = [Gear(name, rule, self, age, self.length(moment)) for name, rule in rules.items()]
        return [gear for gear in gears if gear.f]

    def face_an_instant(self, rules, age, totals):
        """Returns whether it survives. It is caught at most once."""
        if not (gears := self.gears(rules, age, age)):
            return True
        if len(gears) > 1 and any(gear.curve for gear in gears):
            for gear in gears:
                gear.followed = 1
        total = sum(gear.f for gear in gears)
        for gear in gears:
            caught = -math.expm1(-total) * gear.f / total * selected(gear.curve, self.length(age))
            totals["harmless"] += caught * (1 - gear.followed)
        chance = -math.expm1(-total) * sum(gear.f * gear.followed for gear in gears) / total
        self.clock -= -math.log1p(-chance) if chance < 1 else math.inf
        return self.clock >= 0 or self.meet(gears, next(iter(rules.values())).timing, age, totals)

    def face_a_season(self, rules, age, totals):
        """Returns whether it survives the fishing."""
        last = min(age + 1, self.dies_at)
        crossings = [self.age_at(mm) for rule in rules.values() for mm in limits(rule) if mm]
        for start, end in pairwise(sorted({age, last, *(t for t in crossings if age < t < last)})):
            gears = self.gears(rules, age, (start + end) / 2)
            rate = sum(gear.f * gear.followed for gear in gears)
            while start < end:
                is_met = self.clock < rate * (end - start)
                moment = start + self.clock / rate if is_met else end
                self.clock -= rate * (moment - start)
                for gear in gears:
                    times = (start + (moment - start) * eighths / 8 for eighths in (1, 3, 5, 7))
                    share = sum(selected(gear.curve, self.length(t)) for t in times) / 4
                    totals["harmless"] += gear.f * (1 - gear.followed) * share * (moment - start)
                if is_met and not self.meet(gears, "year_round", moment, totals):
                    self.dies_at = moment
                    return False
                start = moment
        return True

    def meet(self, gears, timing, moment, totals):
        """Its clock has run out. Returns whether it survives."""
        reach, pick, keeping, fresh = self.draws(ENCOUNTER, self.escapes)
        self.clock, self.escapes = -math.log(fresh), self.escapes + 1
        reaching = [gear for gear in gears if reach < selected(gear.curve, self.length(moment))]
        total, in_reach = (sum(g.f * g.followed for g in some) for some in (gears, reaching))
        if not in_reach:
            return True
        is_instant = timing != "year_round"
        chance = math.expm1(-in_reach) / math.expm1(-total) if is_instant else in_reach / total
        pick *= in_reach / chance
        for gear in reaching:
            if pick < gear.f * gear.followed:
                return self.be_caught(gear.name, gear.outcome(keeping), timing, moment, totals)
            pick -= gear.f * gear.followed
        return True

    def be_caught(self, fishery, outcome, timing, moment, totals):
        totals["followed"] += 1
        if outcome in ("kept", "stripped", "stripped dead"):
            totals["ripe_g"] += self.grams(moment) * self.is_gravid(timing, int(moment))
        if outcome == "kept":
            totals.update(harvested=1, yield_kg=self.grams(moment) / 1000)
            totals.update([("harvested", fishery), ("harvested", self.group.sex)])
        if outcome == "stripped":
            self.next_spawning += self.interval
        totals["release_deaths"] += outcome.endswith("dead")
        return outcome in ("stripped", "released")


def limits(rule):
    in_zones = [mm for zone in rule.zones for mm in (zone.from_mm, zone.to_mm)]
    slots = rule.min_length_mm, rule.max_length_mm, *rule.protected_mm
    return rule.gear_min_length_mm, *slots, *in_zones


class World:
    def __init__(self, case, seed, replicate):
        self.population, self.constants = case.population, case.constants
        self.seed, self.replicate = seed, replicate
        self.fish, self.eggs, self.deviation = [], case.constants.start_eggs, 0
        self.seen = {}  # the stock just before each harvest, by year and timing
        self.fishing_rate = cache(lambda *given: case.population.fishing_rate(*given).tolist())

    def words(self, serial, what, birth_year):
        return philox(divmod(self.seed, 2**32)[::-1], (serial, what, birth_year, self.replicate))

    def expected_recruits(self, year):
        r, h = self.population.recruitment, self.population.recruitment.steepness
        x = self.eggs / (r.r0 * self.constants.unfished_eggs_per_recruit)
        match r.model:
            case "beverton_holt":
                return r.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)
            case "ricker":
                return r.r0 * x * (5 * h) ** (1.25 * (1 - x))
            case "proportional":
                return self.eggs * r.egg_survival
        return r.recruits[year - 1] if r.model == "series" else r.r0

    def least_hazard(self, group, until_age):
        """What any fish has met by that age. A cohort from before year 1 is thinned by it first."""
        growth, total = group.growth, 0
        for age in range(self.population.recruit_age, until_age):
            extremes = [
                (growth.linf_mm * math.exp(sds * log_sd(growth.linf_cv)),
                 growth.k * math.exp(sds * log_sd(growth.k_cv)))
                for sds in (-EXTREME_SDS, EXTREME_SDS)
            ]  # fmt: skip
            total += min(natural_m(self.population, group, *fish, age) for fish in extremes)
        return total

    def recruit(self, year):
        population, r = self.population, self.population.recruitment
        birth_year, mean = year - population.recruit_age, self.constants.start_recruits
        count_word, shock_word, strong_word, sex_word = self.words(0, COHORT, birth_year)
        if year >= 1:
            rho = r.autocorrelation if year > 1 else 0
            shock = NormalDist().inv_cdf(uniform(shock_word))
            self.deviation = rho * self.deviation + math.sqrt(1 - rho**2) * shock
            mean = self.expected_recruits(year) * math.exp(r.sigma * (self.deviation - r.sigma / 2))
            if uniform(strong_word) < r.strong_year_chance:
                mean *= r.strong_year_multiplier
            mean /= 1 + r.strong_year_chance * (r.strong_year_multiplier - 1)
        exact = not (r.needs_eggs or r.sigma or r.strong_year_chance)
        count = round(mean) if exact or not mean else int(poisson.ppf(count_word / 2**32, mean))
        females = int(binom.ppf(sex_word / 2**32, count, population.females.share))
        born = []
        for sex, number in enumerate((females, count - females)):
            hazard = self.least_hazard(population.life_histories[sex], 1 - birth_year)
            u = self.words(0, sex << 7 | SURVIVORS, birth_year)[0] / 2**32
            spared = int(binom.ppf(u, number, math.exp(-hazard)))
            born += [Fish(self, birth_year, sex, serial, hazard) for serial in range(spared)]
        self.fish += born
        return born

    def look(self, timing, year):
        """What a control rule can watch, just before a harvest."""
        seen = Counter(abundance=len(self.fish))
        eggs_carried = 0
        for fish in self.fish:
            age = year - fish.birth_year
            seen["biomass_kg"] += fish.grams(age) / 1000
            if fish.sex == FEMALE and age >= 1:
                seen["yearling_females"] += age == 1
                seen["mature_females" if age >= fish.mature_age else "immature_females"] += 1
            if fish.is_gravid("before_spawning", age):
                eggs_carried += fish.eggs(age)
        eggs = eggs_carried if timing == "before_spawning" else self.eggs
        unfished_eggs = self.population.recruitment.r0 * self.constants.unfished_eggs_per_recruit
        seen["relative_eggs"] = eggs / unfished_eggs
        return seen

    def managed(self, rule, year):
        """The rule, at the rate that its control chooses for this year."""
        control = rule.control
        if not control or year < 1:
            return rule
        seen = self.seen[max(year - control.delay_years, 1), rule.timing]
        [zone] = rule.zones
        if isinstance(control, StoredPolicy):
            stages = seen["yearling_females"], seen["immature_females"], seen["mature_females"]
            highest_f = max(self.fishing_rate(rule, zone.rate))
            rate = FishingRate("f", min(-math.log1p(-self.constants.policy(*stages)), highest_f))
        else:
            ramp = control.full_above - control.closed_below
            share = (seen[control.measure] - control.closed_below) / ramp
            rate = replace(zone.rate, value=zone.rate.value * min(max(share, 0), 1))
        return replace(rule, zones=(replace(zone, rate=rate),))

    def harvest(self, timing, year, totals):
        if any(rule.control for rule in self.population.rules):
            self.seen[year, timing] = self.look(timing, year)
        in_force = self.population.rules_in(year) if year >= 1 else self.constants.start_rules
        named = zip(self.population.fisheries, in_force, strict=True)
        rules = {fishery.name: rule for fishery, rule in named if rule.timing == timing}
        rules = {name: self.managed(rule, year) for name, rule in rules.items()}
        face = Fish.face_a_season if timing == "year_round" else Fish.face_an_instant
        self.fish = [
            fish for fish in self.fish if face(fish, rules, year - fish.birth_year, totals)
        ]

    def live_a_year(self, year):
        """Returns the year's totals, and the fish that were alive at its start."""
        population, totals = self.population, Counter()
        if population.recruit_age == 1:
            totals["recruits"] = len(self.recruit(year))
        counted = list(self.fish)
        for fish in counted:
            fish.spawned = False
        self.harvest("before_spawning", year, totals)

        for fish in self.fish:
            if fish.next_spawning == (age := year - fish.birth_year):
                fish.spawned, fish.next_spawning = True, age + fish.interval
                totals["spawners", fish.group.sex] += 1
                if fish.sex == FEMALE:
                    totals.update(spawning_females=1, eggs=fish.eggs(age))
        if year >= 1:
            self.eggs = totals["eggs"]
        self.harvest("after_spawning", year, totals)
        if population.recruit_age == 0:
            counted += (born := self.recruit(year))
            totals["recruits"] = len(born)

        growing = list(self.fish)
        self.harvest("year_round", year, totals)
        for mm in population.output.lengths_of_interest_mm:
            totals["reaching", mm] = sum(self.reaches(fish, mm, year) for fish in growing)
            for fish in counted:
                is_recruit = year - fish.birth_year == population.recruit_age
                totals["reaching", mm] += is_recruit and fish.length(population.recruit_age) >= mm
        for fish in self.fish:
            if fish.dies_at < (age := year - fish.birth_year) + 1:
                totals["aged_out" if age == population.max_age else "natural_deaths"] += 1
        self.fish = [fish for fish in self.fish if fish.dies_at >= year - fish.birth_year + 1]
        totals["abundance"] = len(counted)
        totals["biomass_kg"] = sum(fish.grams(year - fish.birth_year) for fish in counted) / 1000
        totals["roe_kg"] = totals["ripe_g"] * population.fecundity.roe_fraction / 1000
        return totals, counted

    @staticmethod
    def reaches(fish, mm, year):
        age = year - fish.birth_year
        return age < fish.age_at(mm) <= min(age + 1, fish.dies_at)

    def live(self):
        """Returns each year's totals, and the last year's fish."""
        population, annual = self.population, []
        for year in range(1 - population.max_age + population.recruit_age, population.years + 1):
            totals, counted = self.live_a_year(year)
            annual.append(totals)
        return annual[-population.years :], counted

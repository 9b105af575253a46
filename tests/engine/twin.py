"""The model in plain Python, one fish at a time. From the same draws it gives the engine's fish."""

import math
from collections import Counter
from itertools import pairwise
from statistics import NormalDist

from scipy.stats import binom, poisson

from ibm.engine.kernel.draws import BIRTH, COHORT, ENCOUNTER, GROWTH, LIFESPANS, NATURAL_DEATH
from ibm.scenario.fishery import Harvest
from ibm.scenario.rates import fishing_rate, natural_rate


def philox(key, counter):
    (k0, k1), (a, b, c, d) = key, (word % 2**32 for word in counter)
    for _ in range(10):
        (high0, low0), (high1, low1) = divmod(0xD2511F53 * a, 2**32), divmod(0xCD9E8D57 * c, 2**32)
        a, b, c, d = high1 ^ b ^ k0, low1, high0 ^ d ^ k1, low0
        k0, k1 = (k0 + 0x9E3779B9) % 2**32, (k1 + 0xBB67AE85) % 2**32
    return a, b, c, d


def uniform(word):
    return (word // 2**9 + 0.5) / 2**23


def lognormal(mean, cv, u):
    sd = math.sqrt(math.log1p(cv**2))
    return mean * math.exp(sd * NormalDist().inv_cdf(u) - sd**2 / 2)


def choose(options, u):
    """One of equally likely options, and what is left of the uniform."""
    place, rest = divmod(u * len(options), 1)
    return options[int(place)], rest


class Fish:
    def __init__(self, world, birth_year, lifespan, serial):
        self.world, self.model = world, world.model
        self.birth_year, self.lifespan, self.serial = birth_year, lifespan, serial
        self.escapes, self.spawned = 0, False
        growth, maturity, spawning = self.model.growth, self.model.maturity, self.model.spawning
        linf, clock, sex, u = self.draws(BIRTH)
        self.linf_mm = lognormal(growth.linf_mm, growth.linf_cv, linf)
        self.k = lognormal(growth.k, growth.k_cv, self.draws(GROWTH)[0])
        self.clock = -math.log(clock)  # the fishing hazard that it can survive
        self.female = sex < self.model.stock.female_fraction
        if maturity.male_age and not self.female:
            self.mature_age = maturity.male_age
        elif maturity.female_length_mm:
            self.mature_age = max(math.ceil(min(self.age_at(maturity.female_length_mm), 999)), 1)
        else:
            full = maturity.female_full_age or maturity.female_age
            self.mature_age, u = choose(range(maturity.female_age, full + 1), u)
        listed = spawning.female_interval if self.female else spawning.male_interval
        self.interval, u = choose(listed if isinstance(listed, list) else [listed], u)
        self.next_spawning = self.mature_age + choose(range(self.interval), u)[0]

    def draws(self, purpose, age=0, escapes=0):
        what = escapes << 24 | age << 12 | purpose << 8 | self.lifespan
        return [uniform(word) for word in self.world.words(self.serial, what, self.birth_year)]

    def length(self, age):
        return self.linf_mm * max(1 - math.exp(-self.k * (age - self.model.growth.t0)), 0)

    def age_at(self, length_mm):
        if length_mm >= self.linf_mm:
            return math.inf
        return self.model.growth.t0 - math.log(1 - length_mm / self.linf_mm) / self.k

    def grams(self, age):
        return 10**self.model.weight.log10_a * self.length(age) ** self.model.weight.b

    def eggs(self, age):
        f = self.model.fecundity
        if f.model == "age":
            return f.eggs[age - self.model.stock.recruit_age]
        if f.model == "power":
            return f.a * self.length(age) ** f.b
        return max(f.a + f.b * (self.length(age) if f.model == "linear" else self.grams(age)), 0)

    def dies_at(self):
        """The exact age of its natural death."""
        m = natural_rate(self.model)[self.lifespan - self.model.stock.recruit_age]
        u = self.draws(NATURAL_DEATH)[0]
        return self.lifespan - math.log(1 + u * math.expm1(-m)) / m if m else math.inf

    def face(self, rule, age, totals):
        """Go through a harvest season. Returns whether it survives."""
        instant = rule.timing == "before_spawning"
        gravid = self.female and self.next_spawning == (age if instant else age + 1)
        wanted = {"all": True, "females": self.female, "gravid_females": gravid}[rule.target]
        crossings = [self.age_at(mm) for mm in limits(rule) if mm]
        moments = sorted({age, age + 1, *(t for t in crossings if age < t < age + 1)})
        for start, end in [(age, age + 1)] if instant else pairwise(moments):
            f, in_slot = terms(
                self.model, rule, age, self.length(age if instant else (start + end) / 2)
            )
            legal = wanted and in_slot
            kept = 1 if legal else rule.illegal_kept
            fatal = kept + (1 - kept) * rule.release_mortality
            if instant:
                chance = -math.expm1(-f) * fatal
                rate = -math.log1p(-chance) if chance < 1 else math.inf
            else:
                rate = f * fatal if fatal else 0
            while self.clock < rate * (end - start):
                start = age if instant else start + self.clock / rate
                if not instant and start > self.dies_at():
                    return True  # it is counted among the natural deaths
                gear, keeping, fresh, _ = self.draws(ENCOUNTER, age, self.escapes)
                if gear > selected(rule.selectivity, self.length(start)):
                    pass
                elif legal and rule.nonlethal_survival is not None:
                    totals["ripe_g"] += self.grams(age)
                    if keeping >= rule.nonlethal_survival:
                        totals["release_deaths"] += 1
                        return False
                    self.next_spawning += self.interval
                elif keeping >= kept / fatal:
                    totals["release_deaths"] += 1
                    return False
                else:
                    grams = self.grams(start)
                    totals.update(harvested=1, yield_kg=grams / 1000, ripe_g=grams * gravid)
                    return False
                self.clock, self.escapes = -math.log(fresh), self.escapes + 1
                if instant:
                    return True
            self.clock -= rate * (end - start)
        return True


def limits(rule):
    in_zones = [mm for zone in rule.zones or () for mm in (zone.from_mm, zone.to_mm)]
    slots = rule.min_length_mm, rule.max_length_mm, *(rule.protected_mm or ())
    return rule.gear_min_length_mm, *slots, *in_zones


def terms(model, rule, age, mm):
    """The F at which a fish of this length is caught, and whether its length is legal."""
    zones = [z for z in rule.zones or () if z.from_mm <= mm < (z.to_mm or math.inf)]
    if mm < rule.gear_min_length_mm or (rule.zones and not zones):
        return 0, False
    f = fishing_rate(model, rule, zones[0] if zones else rule)[age - model.stock.recruit_age]
    protected = rule.protected_mm and rule.protected_mm[0] <= mm < rule.protected_mm[1]
    return f, (rule.min_length_mm or 0) <= mm < (rule.max_length_mm or math.inf) and not protected


def selected(gear, mm):
    if not gear:
        return 1
    if gear.model == "dome":
        return math.exp(-(((mm - gear.peak_mm) / gear.sd_mm) ** 2) / 2)
    return 1 / (1 + 19 ** ((gear.l50_mm - mm) / (gear.l95_mm - gear.l50_mm)))


class World:
    def __init__(self, model, constants, seed, replicate):
        self.model, self.constants, self.seed, self.replicate = model, constants, seed, replicate
        self.fish, self.eggs, self.deviation = [], constants.start_eggs, 0

    def words(self, serial, what, birth_year):
        return philox(divmod(self.seed, 2**32)[::-1], (serial, what, birth_year, self.replicate))

    def expected_recruits(self, year):
        r, h = self.model.recruitment, self.model.recruitment.steepness
        x = self.eggs / (r.unfished_recruits * self.constants.unfished_eggs_per_recruit)
        match r.model:
            case "beverton_holt":
                return r.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)
            case "ricker":
                return r.r0 * x * (5 * h) ** (1.25 * (1 - x))
            case "proportional":
                return self.eggs * r.egg_survival
        return r.recruits[year - 1] if r.model == "series" else r.r0

    def recruit(self, year):
        stock, r = self.model.stock, self.model.recruitment
        birth_year, mean = year - stock.recruit_age, self.constants.start_recruits
        count_word, shock_word, *_ = self.words(0, COHORT << 8, birth_year)
        if year >= 1:
            rho = r.autocorrelation if year > 1 else 0
            shock = NormalDist().inv_cdf(uniform(shock_word))
            self.deviation = rho * self.deviation + math.sqrt(1 - rho**2) * shock
            mean = self.expected_recruits(year) * math.exp(r.sigma * (self.deviation - r.sigma / 2))
        exact = not r.needs_eggs and r.sigma == 0
        left = round(mean) if exact or not mean else int(poisson.ppf(count_word / 2**32, mean))
        born = []
        for age, m in zip(stock.ages, natural_rate(self.model), strict=True):
            u = self.words(0, LIFESPANS << 8 | age, birth_year)[0] / 2**32
            dying = left if age == stock.max_age else int(binom.ppf(u, left, -math.expm1(-m)))
            born += [Fish(self, birth_year, age, serial) for serial in range(dying)]
            left -= dying
        self.fish += born
        return born

    def harvest(self, rule, year, totals, ages):
        def survives(fish):
            age = year - fish.birth_year
            return age not in ages or fish.face(rule, age, totals)

        self.fish = [fish for fish in self.fish if survives(fish)]

    def live_a_year(self, year, rule):
        """Returns the year's totals, and the fish that were alive at its start."""
        stock, totals = self.model.stock, Counter()
        if stock.recruit_age == 1:
            totals["recruits"] = len(self.recruit(year))
        counted = list(self.fish)
        for fish in counted:
            fish.spawned = False
        if rule.timing == "before_spawning":
            self.harvest(rule, year, totals, stock.ages)

        for fish in self.fish:
            if fish.next_spawning == (age := year - fish.birth_year):
                fish.spawned, fish.next_spawning = True, age + fish.interval
                totals.update(spawning_females=fish.female, eggs=fish.female * fish.eggs(age))
        if year >= 1:
            self.eggs = totals["eggs"]
        if stock.recruit_age == 0:
            counted += (born := self.recruit(year))
            totals["recruits"] = len(born)

        if rule.timing == "year_round":
            self.harvest(rule, year, totals, stock.ages[:-1])
        for fish in self.fish:
            if fish.lifespan == year - fish.birth_year:
                totals["aged_out" if fish.lifespan == stock.max_age else "natural_deaths"] += 1
        self.fish = [fish for fish in self.fish if fish.lifespan > year - fish.birth_year]
        totals["abundance"] = len(counted)
        totals["biomass_kg"] = sum(fish.grams(year - fish.birth_year) for fish in counted) / 1000
        totals["roe_kg"] = totals["ripe_g"] * self.model.fecundity.roe_fraction / 1000
        return totals, counted

    def live(self):
        """Returns each year's totals, and the last year's fish."""
        stock, rules, annual = self.model.stock, self.model.rules(), []
        rule = rules[1] if self.model.run.start == "equilibrium" else Harvest(cf=0.0)
        for year in range(1 - stock.max_age + stock.recruit_age, self.model.run.years + 1):
            rule = rules.get(year, rule)
            totals, counted = self.live_a_year(year, rule)
            annual.append(totals)
        return annual[-self.model.run.years :], counted

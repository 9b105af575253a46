"""What the engine is measured against. Each function returns the fish-years that it simulated.

The stock is the pooled Upper Mississippi's: about 90,000 live fish for 100 years. Both NumPy
models do less than the engine must: harvest is decided once a year, and only four totals are kept.
"""

import numpy as np

R0, STEEPNESS, SIGMA, YEARS = 13_000, 0.7, 0.5, 100
UNFISHED_EGGS_PER_RECRUIT = 24_043.9
AGES = np.arange(1, 18)
GROWN = 1 - np.exp(-0.219 * (AGES + 0.2016))
KG = 10**-6.882 * GROWN**3.53 / 1e3
EGGS = 5e-7 * GROWN**3.821 * ((AGES >= 7) & ((AGES - 7) % 3 == 0))
START = [round(R0 * 0.9 ** (age - 1)) for age in AGES]
f32 = np.float32

# The same stock for the engine.
SETTINGS = {
    "stock.recruit_age": 1,
    "stock.female_fraction": 0.5,
    "recruitment.r0": R0,
    "recruitment.steepness": STEEPNESS,
    "size_classes": False,
    "output.fish_replicates": 0,
}


def recruits(eggs: float, rng: np.random.Generator) -> int:
    x = eggs / (R0 * UNFISHED_EGGS_PER_RECRUIT)
    expected = 4 * STEEPNESS * R0 * x / (1 - STEEPNESS + (5 * STEEPNESS - 1) * x)
    return round(expected * rng.lognormal(-(SIGMA**2) / 2, SIGMA))


def tuned_numpy(seed: int) -> float:
    """One float32 array a cohort, powers of L-infinity taken once, one draw a fish-year."""
    rng = np.random.default_rng(seed)

    def recruit(n: int) -> np.ndarray:
        linf = 767 + f32(767 * 0.08) * rng.standard_normal(n, f32)
        female = rng.random(n, f32) < 0.5
        return np.stack([linf, linf ** f32(3.53), linf ** f32(3.821) * female])

    cohorts = [recruit(n) for n in START]
    totals = np.zeros((YEARS, 4))
    for year in range(YEARS):
        abundance = biomass = catch = eggs = 0.0
        survivors = []
        for a, fish in enumerate(cohorts):
            draw = rng.random(fish.shape[1], f32)
            legal = fish[0] >= f32(685 / GROWN[a])
            abundance += fish.shape[1]
            biomass += KG[a] * fish[1].sum()
            catch += KG[a] * (fish[1] @ (legal & (draw < 0.3)))
            if EGGS[a]:
                eggs += EGGS[a] * fish[2].sum()
            if a < len(AGES) - 1:
                survivors.append(fish.compress((draw >= 0.37) | (~legal & (draw >= 0.1)), axis=1))
        totals[year] = abundance, biomass, catch, eggs
        cohorts = [recruit(recruits(eggs, rng)), *survivors]
    return totals[:, 0].sum()


def plain_numpy(seed: int) -> float:
    """As one would first write it: one float64 array a trait, everything worked out each year."""
    rng = np.random.default_rng(seed)
    age = np.repeat(AGES, START)
    linf, female = rng.normal(767, 767 * 0.08, len(age)), rng.random(len(age)) < 0.5
    totals = np.zeros((YEARS, 4))
    for year in range(YEARS):
        length = linf * (1 - np.exp(-0.219 * (age + 0.2016)))
        kg = 10**-6.882 * length**3.53 / 1e3
        eggs = (5e-7 * length[female & (age >= 7) & ((age - 7) % 3 == 0)] ** 3.821).sum()
        caught = (length >= 685) & (rng.random(len(age)) < 0.3)
        totals[year] = len(age), kg.sum(), kg[caught].sum(), eggs
        lives = ~caught & (rng.random(len(age)) >= 0.1) & (age < 17)
        n = recruits(eggs, rng)
        age = np.concatenate([age[lives] + 1, np.ones(n, int)])
        linf = np.concatenate([linf[lives], rng.normal(767, 767 * 0.08, n)])
        female = np.concatenate([female[lives], rng.random(n) < 0.5])
    return totals[:, 0].sum()

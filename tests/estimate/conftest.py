"""Samples drawn here with numpy, from known parameters, without the engine."""

import warnings

import numpy as np
import pandas as pd
import pytest

import ibm


def draw_fish(n, seed=1, z=0.2, linf_cv=0.08, rings=False):
    """Ages 1-20 of a stock with L-infinity 767, K 0.219 and t0 -0.2, 58% female."""
    random = np.random.default_rng(seed)
    ages = np.arange(1, 21)
    age = random.choice(ages, n, p=np.exp(-z * ages) / np.exp(-z * ages).sum())
    sd = np.sqrt(np.log1p(linf_cv**2))
    linf = 767 * random.lognormal(-(sd**2) / 2, sd, n)
    length = linf * (1 - np.exp(-0.219 * (age + 0.2)))
    female = random.random(n) < 0.58
    mature = random.random(n) < 1 / (1 + np.exp(-1.2 * (age - np.where(female, 7, 5))))
    eggs = 5e-7 * length**3.821 * random.lognormal(0, 0.15, n)
    fish = pd.DataFrame(
        {
            "length": length,
            "weight": 10**-6.3 * length**3.32 * random.lognormal(0, 0.08, n),
            "age": age.astype(float),
            "sex": np.where(female, "F", "M"),
            "mature": np.where(mature, "yes", "no"),
            "eggs": np.where(female & mature, eggs, np.nan),
        }
    )
    if rings:
        fish["radius"] = length / 200
        for ring in ages:
            radius = linf * (1 - np.exp(-0.219 * (ring + 0.2))) / 200
            fish[f"anu{ring}"] = np.where(ring <= age, radius, np.nan)
    return fish


@pytest.fixture
def draw():
    return draw_fish


@pytest.fixture
def by_length():
    """Keep the ages of only the first few fish in each centimetre, as Koch et al. did."""

    def subsample(fish, per_class):
        aged = fish.groupby(fish["length"] // 10).cumcount() < per_class
        return fish.assign(age=fish["age"].where(aged))

    return subsample


@pytest.fixture
def fit():
    """`ibm.fit`'s estimates. Its doubts are in their notes; any other warning is a fault."""

    def estimates(data, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", ibm.InputWarning)
            return ibm.fit(data, **options).estimates

    return estimates


def draw_survivors(
    n,
    seed=1,
    *,
    f=0.35,
    legal=(660, np.inf),
    k_cv=0.0,
    release_mortality=0.0,
    net=None,
    male_linf=767,
    sigma=0.0,
    season=0.0,
):
    """A sample from 120 mm up of the same growth with M 0.1, fished in steps of a tenth of a year.

    Released fish are caught from 400 mm. `season` spreads the sampling over that part of the year.
    """
    random, born = np.random.default_rng(seed), n * (12 if net else 3)
    ages = np.arange(1, 51)
    share = np.exp(-0.1 * ages + sigma * random.standard_normal(len(ages)))
    late = season * random.random(born)
    age = random.choice(ages, born, p=share / share.sum()) + late
    female = random.random(born) < 0.5

    def lognormal(cv):
        sd = np.sqrt(np.log1p(cv**2))
        return random.lognormal(-(sd**2) / 2, sd, born)

    linf, k = np.where(female, 767, male_linf) * lognormal(0.08), 0.219 * lognormal(k_cv)
    hazard = 0.1 * late
    for time in np.arange(0.05, 51, 0.1):
        length = linf * -np.expm1(-k * (time + 0.2))
        is_legal = (legal[0] <= length) & (length < legal[1])
        hazard += 0.1 * f * (time < age) * np.where(is_legal, 1, release_mortality * (length > 400))
    length = linf * -np.expm1(-k * (age + 0.2))
    caught = 1 / (1 + 19 ** ((net[0] - length) / (net[1] - net[0]))) if net else 1
    found = (random.random(born) < caught * np.exp(-hazard)) & (length >= 120)
    fish = pd.DataFrame({"length": length, "age": age, "sex": np.where(female, "F", "M")})
    return fish[found].head(n).reset_index(drop=True)


@pytest.fixture(scope="session")
def survivors():
    return draw_survivors

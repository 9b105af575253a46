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

"""100,000 deterministic cases as arrays, against one case at a time: `python -m benchmarks.sweep`.

Times are processor seconds. The slow ways are timed on about one case in a hundred.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.integrate import quad

import ibm
from ibm.model.population import Population

T = TypeVar("T")

STOCK = "stocks/umr_pooled"
SWEEP = {
    "mortality.cm": {"from": 0.02, "to": 0.4, "step": 0.02},
    "harvest.min_length_mm": {"from": 250, "to": 740, "step": 10},
    "harvest.cf": {"from": 0.009, "to": 0.9, "step": 0.009},
}
EVERY = 101  # not a divisor of any swept list's length, so that the sample is spread
CURVES = {
    "sweep": {
        "harvest.min_length_mm": [610, 650, 685, 710],
        "harvest.cf": {"from": 0, "to": 0.95, "step": 0.05},
    }
}
SPREADS = {
    "max_age 17": {},
    "no max_age": {"stock.max_age": False},
    "no max_age, and k_cv 0.05": {"stock.max_age": False, "growth.k_cv": 0.05},
}


def yield_by_quadrature(population: Population) -> float:
    """Grams per recruit."""
    fish, rule = population.females, population.rules[0]
    linf, k, t0 = fish.growth.linf_mm, fish.growth.k, fish.growth.t0
    a, b, oldest = 10**fish.weight.log10_a, fish.weight.b, population.max_age
    m, f = float(fish.mortality.m), -math.log1p(-rule.zones[0].rate.value)
    entry = t0 - math.log1p(-rule.min_length_mm / linf) / k

    def landed(age: float) -> float:
        grams = a * (linf * -math.expm1(k * (t0 - age))) ** b
        return f * math.exp(-m * age - f * (age - entry)) * grams

    return quad(landed, entry, oldest, epsabs=0, epsrel=1e-10)[0]


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The best of three."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def main() -> None:
    table, seconds = timed(lambda: ibm.equilibrium(STOCK, {"sweep": SWEEP}))
    each = seconds / len(table)
    print(f"{len(table):,} cases as arrays, {table.shape[1]} columns, read and checked: ", end="")
    print(f"{seconds:.2f} s, {1e6 * each:.1f} µs a case")

    stock, sample = ibm.load(STOCK), table[::EVERY]
    cases = sample[list(SWEEP)].to_dict("records")
    populations = [ibm.load(stock, case).population() for case in cases]
    sweep = ibm.load(STOCK, {"sweep": SWEEP})
    ways: dict[str, Callable[[], list[float]]] = {
        "ibm.equilibrium for each case, all columns": lambda: [
            ibm.equilibrium(stock, case)["yield_per_recruit_g"].item() for case in cases
        ],
        "check, then scipy quad, yield only": lambda: [
            yield_by_quadrature(sweep.population(case)) for case in sample["case"]
        ],
        "scipy quad with no checking, yield only": lambda: [
            yield_by_quadrature(population) for population in populations
        ],
    }
    for name, way in ways.items():
        yields, seconds = timed(way)
        np.testing.assert_allclose(yields, sample["yield_per_recruit_g"], rtol=1e-9)
        slow = seconds / len(sample)
        print(f"{name}: {1e6 * slow:,.0f} µs a case, {slow / each:,.0f} times as long")

    print("Four limits at twenty rates, with a spread of growth:")
    for name, settings in SPREADS.items():
        _, seconds = timed(partial(ibm.equilibrium, "umr_685mm", CURVES | settings))
        print(f"  {name}: {seconds:.2f} s")


if __name__ == "__main__":
    main()

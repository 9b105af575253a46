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
    """Grams per recruit, as one would work it out for a single case with scipy.

    It uses plain floats and not the model's methods, which are made for arrays and would slow it.
    """
    females = population.females
    rule = population.rules[0]
    linf_mm = females.growth.linf_mm
    k = females.growth.k
    t0 = females.growth.t0
    a = 10**females.weight.log10_a
    b = females.weight.b
    m = float(females.mortality.m)
    f = -math.log1p(-rule.zones[0].rate.value)
    entry_age = t0 - math.log1p(-rule.min_length_mm / linf_mm) / k

    def grams_landed_a_year(age: float) -> float:
        weight_g = a * (linf_mm * -math.expm1(k * (t0 - age))) ** b
        return f * math.exp(-m * age - f * (age - entry_age)) * weight_g

    yield_g, _ = quad(grams_landed_a_year, entry_age, population.max_age, epsabs=0, epsrel=1e-10)
    return yield_g


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The work's result, and the least processor seconds that it took in three tries."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def main() -> None:
    """Print the times, and check that every way gives the same yields."""
    table, seconds = timed(lambda: ibm.equilibrium(STOCK, {"sweep": SWEEP}))
    seconds_a_case = seconds / len(table)
    print(f"{len(table):,} cases as arrays, {table.shape[1]} columns, read and checked: ", end="")
    print(f"{seconds:.2f} s, {1e6 * seconds_a_case:.1f} µs a case")

    stock = ibm.load(STOCK)
    sample = table[::EVERY]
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
        slow_seconds = seconds / len(sample)
        times_as_long = slow_seconds / seconds_a_case
        print(f"{name}: {1e6 * slow_seconds:,.0f} µs a case, {times_as_long:,.0f} times as long")

    print("Four limits at twenty rates, with a spread of growth:")
    for name, settings in SPREADS.items():
        _, seconds = timed(partial(ibm.equilibrium, "umr_685mm", CURVES | settings))
        print(f"  {name}: {seconds:.2f} s")


if __name__ == "__main__":
    main()

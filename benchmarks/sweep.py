"""100,000 deterministic cases as arrays, against one case at a time: `python -m benchmarks.sweep`.

Times are processor seconds. The slow ways are timed on about one case in a hundred.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import quad

import ibm

STOCK = "stocks/umr_pooled"
SWEEP = {
    "mortality.cm": {"from": 0.02, "to": 0.4, "step": 0.02},
    "harvest.min_length_mm": {"from": 250, "to": 740, "step": 10},
    "harvest.cf": {"from": 0.009, "to": 0.9, "step": 0.009},
}
EVERY = 101  # not a divisor of any swept list's length, so that the sample is spread


def yield_by_quadrature(model: Any) -> float:
    """Grams per recruit."""
    linf, k, t0 = model.growth.linf_mm, model.growth.k, model.growth.t0
    a, b, oldest = 10**model.weight.log10_a, model.weight.b, model.stock.max_age
    m, f = -math.log1p(-model.mortality.cm), -math.log1p(-model.harvest.cf)
    entry = t0 - math.log1p(-model.harvest.min_length_mm / linf) / k

    def landed(age: float) -> float:
        grams = a * (linf * -math.expm1(k * (t0 - age))) ** b
        return f * math.exp(-m * age - f * (age - entry)) * grams

    return quad(landed, entry, oldest, epsabs=0, epsrel=1e-10)[0]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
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
    models = [ibm.load(stock, case).model() for case in cases]
    sweep = ibm.load(STOCK, {"sweep": SWEEP})
    ways: dict[str, Callable[[], list[float]]] = {
        "ibm.equilibrium for each case, all columns": lambda: [
            ibm.equilibrium(stock, case)["yield_per_recruit_g"].item() for case in cases
        ],
        "check, then scipy quad, yield only": lambda: [
            yield_by_quadrature(sweep.model(case)) for case in sample["case"]
        ],
        "scipy quad with no checking, yield only": lambda: [
            yield_by_quadrature(model) for model in models
        ],
    }
    for name, way in ways.items():
        yields, seconds = timed(way)
        np.testing.assert_allclose(yields, sample["yield_per_recruit_g"], rtol=1e-9)
        slow = seconds / len(sample)
        print(f"{name}: {1e6 * slow:,.0f} µs a case, {slow / each:,.0f} times as long")


if __name__ == "__main__":
    main()

"""Koch's Figure 9: would a fall show in five of the six fished pools, and only there?"""

from collections.abc import Mapping
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import ibm
from analysis.lee import INTERCEPT, SURVEYS, falls, fished, surveyed
from analysis.panels import legend_below, save_small, titled
from analysis.study import Settings, Tables, percent

SAMPLE_SIZES = {4: 122, 7: 155, 9: 203, 11: 303, 13: 198, 14: 162, 16: 214, 18: 325}  # Table 1
STOCKS = {pool: f"stocks/umr_pool_{pool}" for pool in SAMPLE_SIZES}
OWN_KEYS = ("growth.linf_mm", "growth.k", "growth.t0", "stock.max_age")
LIGHTLY_FISHED = (4, 7)
FISHED = tuple(pool for pool in SAMPLE_SIZES if pool not in LIGHTLY_FISHED)
# Iowa had no limit until August 2006, so most fish in the samples had lived under none.
HISTORIES = {"No harvest": 0.0, "Slots, cf 0.2": 0.2, "Slots, cf 0.3": 0.3, "No limit, cf 0.2": 0.2}
FULLY_CAUGHT_MM = 535  # by commercial gear, says the paper
SLOTS_MM = {pool: (685, 864) if pool < 12 else (610, 813) for pool in FISHED}
METHODS = SURVEYS | {"Net, ray intercept": SURVEYS["Net"] | INTERCEPT}


def harvest(pool: int, history: str) -> Settings:
    cf = HISTORIES[history]
    if not history.startswith("Slots"):
        return fished(FULLY_CAUGHT_MM, cf)
    low, high = SLOTS_MM[pool]
    return fished(low, cf) | {"harvest.max_length_mm": high}


@cache
def stock(pool: int) -> Settings:
    scenario = ibm.load(STOCKS[pool])
    return {key: scenario[key] for key in OWN_KEYS} | {"survey.sample_size": SAMPLE_SIZES[pool]}


def case(pool: int, history: str, survey: str) -> tuple[str, Settings]:
    history = history if pool in FISHED else "No harvest"
    return f"{pool}, {history}, {survey}", stock(pool) | harvest(pool, history) | METHODS[survey]


def chance_of_pattern(share_falling: Mapping[int, float]) -> float:
    """Of a fall in neither lightly fished pool and in five or more of the six others."""
    count = np.ones(1)
    for pool in FISHED:
        count = np.convolve(count, [1 - share_falling[pool], share_falling[pool]])
    return float(count[5:].sum() * np.prod([1 - share_falling[pool] for pool in LIGHTLY_FISHED]))


def answer(figures: Path, replicates: int = 100) -> Tables:
    cases = dict(case(*keys) for keys in product(SAMPLE_SIZES, HISTORIES, METHODS))
    estimates, fish = surveyed(cases, {}, replicates, "survey")
    _draw(fish, figures / "lee_pools.png")
    estimates = estimates.assign(falls=falls(estimates, "lee_class"), a=-np.expm1(-estimates["z"]))
    falling, mortality = (
        estimates.pivot(index="replicate", columns="name", values=name) for name in ("falls", "a")
    )
    random, rows = np.random.default_rng(1), []
    for survey, history in product(METHODS, HISTORIES):
        names = {pool: case(pool, history, survey)[0] for pool in SAMPLE_SIZES}
        pools = pd.DataFrame({pool: falling[name] for pool, name in names.items()})
        draws = random.integers(replicates, size=(200, replicates))  # a bootstrap of replicates
        shares = pools.to_numpy(float)[draws].mean(axis=1)
        resampled = [chance_of_pattern(dict(zip(pools, row, strict=True))) for row in shares]
        chance, error = 100 * chance_of_pattern(pools.mean()), 100 * np.std(resampled)
        rows.append(
            {
                "Survey": survey,
                "Pools 9–18": history,
                "Their catch-curve mortality (%)": percent(
                    mortality[[names[pool] for pool in FISHED]].mean(axis=1), 1
                ),
                "Falls in Pools 4 and 7 (%)": percent(pools[list(LIGHTLY_FISHED)].mean(axis=1)),
                "Falls in Pools 9–18 (%)": percent(pools[list(FISHED)].mean(axis=1)),
                "Chance of the paper's pattern (%)": f"{chance:.1f} ± {error:.1f}",
            }
        )
    return {"pools": pd.DataFrame(rows)}


def _draw(fish: pd.DataFrame, path: Path) -> None:
    figure, axes = ibm.plot.panels(2, 4, (10, 5.2), sharex=True, sharey=True)
    for ax, (pool, size) in zip(axes.flat, SAMPLE_SIZES.items(), strict=True):
        name, _ = case(pool, "Slots, cf 0.3", "Net")
        # The pools share their random numbers, so each shows another replicate as its one sample.
        samples = fish[fish["name"] == name]
        samples = samples.assign(
            replicate=(samples["replicate"] - pool) % (samples["replicate"].max() + 1)
        )
        ibm.plot.lee_phenomenon(samples, ax=ax)
        ax.lines[-1].set_label("Its line")
        titled(ax, f"Pool {pool}, {'fished' if pool in FISHED else 'unfished'}, {size} fish")
    legend_below(figure, axes[0, 0])
    save_small(figure, path)

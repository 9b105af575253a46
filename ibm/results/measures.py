"""From a replicate's years to its row of `replicates/`: the numbers that summaries are made of."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ibm.engine.contract import Table
from ibm.scenario import Model
from ibm.scenario.biology import PSD_COLUMNS

# Averaged over those years of the summary window in which they have a value.
MEANS = (
    "recruits",
    "abundance",
    "biomass_kg",
    "mature_females",
    "spawning_females",
    "eggs",
    "relative_eggs",
    "harvested",
    "yield_kg",
    "roe_kg",
    "release_deaths",
    "mean_length_mm",
    *PSD_COLUMNS,
    "cf",
    "recruit_linf_mm",
)
PER_RECRUIT = ("yield_per_recruit_g", "harvested_per_recruit", "eggs_per_recruit", "spr")
RISK = "risk_below_"
# These come from chance, so a deterministic stock has no counterpart.
CHANCES = (RISK, "extinct", "recovered", "years_to_recover", "yield_cv", "closed_share")
SHARES = (RISK, "extinct", "recovered", "closed_share")
LOWER_IS_BETTER = (
    RISK,
    "extinct",
    "years_to_recover",
    "yield_cv",
    "closed_share",
    "release_deaths",
)
NEITHER_IS_BETTER = ("cf",)


def risk_name(threshold: float) -> str:
    return f"{RISK}{threshold * 100:.10g}pct".replace(".", "_")


def measures(model: Model, annual: Mapping[str, Any], per_recruit: Mapping[str, Any]) -> Table:
    """Every measure, with an entry for each replicate in `annual`. NaN where there is none."""
    first = model.summary_years[0] - 1

    def by_year(name: str) -> np.ndarray:
        column = annual[name] if name in annual else np.full(len(annual["abundance"]), np.nan)
        return np.asarray(column, float).reshape(-1, model.run.years)

    def window(name: str) -> np.ndarray:
        return by_year(name)[:, first:]

    with np.errstate(invalid="ignore", divide="ignore"):
        row = dict(zip(MEANS, _mean(np.stack([window(name) for name in MEANS])), strict=True))
        # The mean of the fish caught, so that a year with one fish does not count like the rest.
        caught_mm = np.nan_to_num(window("mean_harvest_length_mm")) * window("harvested")
        row["mean_harvest_length_mm"] = caught_mm.mean(axis=1) / row["harvested"]
        row["mean_harvest_weight_g"] = 1000 * row["yield_kg"] / row["harvested"]
        row |= {name: np.atleast_1d(per_recruit[name]).astype(float) for name in PER_RECRUIT}
        eggs, cf = window("relative_eggs"), window("cf")
        for threshold in model.output.egg_thresholds:
            row[risk_name(threshold)] = _mean(np.where(np.isnan(eggs), np.nan, eggs < threshold))
        row["extinct"] = (by_year("abundance")[:, -1] == 0).astype(float)
        row["recovered"], row["years_to_recover"] = _recovery(model, by_year("relative_eggs"))
        squares = ((window("yield_kg") - row["yield_kg"][:, None]) ** 2).sum(axis=1)
        row["yield_cv"] = np.sqrt(squares / (eggs.shape[1] - 1)) / row["yield_kg"]
        row["closed_share"] = _mean(np.where(np.isnan(cf), np.nan, cf == 0))
    return row


def _mean(values: np.ndarray) -> np.ndarray:
    known = ~np.isnan(values)
    return np.where(known, values, 0.0).sum(axis=-1) / known.sum(axis=-1)


def _recovery(model: Model, relative_eggs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Under the last rule: whether, and in how many years, a stock that is below the highest
    threshold climbs back to it. A stock that is never below has nothing to recover from."""
    changes = [change["year"] for change in model.harvest.changes]
    since = max((int(year) for year in changes if year <= model.run.years), default=1)
    below = relative_eggs[:, since - 1 :] < max(model.output.egg_thresholds)
    back = np.logical_or.accumulate(below, axis=1) & ~below
    recovered = np.where(below.any(axis=1), back.any(axis=1), np.nan)
    return recovered, np.where(recovered == 1, back.argmax(axis=1) - below.argmax(axis=1), np.nan)

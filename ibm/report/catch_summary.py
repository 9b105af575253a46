"""The catch on screen: kept and released, by fishery and by sex."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ibm.display.lines import Block
from ibm.measures import measure
from ibm.model.fishery import Rule
from ibm.scenario import Scenario
from ibm.scenario.populate import population_of
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.results.reading import StoredRun

MAX_CASES_SPLIT = 8
SPLITS = {
    "fishery": ("caught", "released", "harvested", "yield_kg", "roe_kg", "release_deaths"),
    "sex": ("abundance", "spawners", "caught", "harvested", "yield_kg"),
}


def catch_names(scenario: Scenario) -> list[str]:
    """The catch is told apart from the harvest only where the scenario says something of it."""
    rules = _open_rules(scenario)
    matters = any(np.any(rule.legal_released + rule.release_mortality) for rule in rules)
    shown = matters or (rules and not catch_note(scenario))
    return ["caught", "released", "harvested"] if shown else ["harvested"]


def catch_note(scenario: Scenario) -> str:
    """Why the catch is so high, where a gear has no smallest fish."""
    rules = _open_rules(scenario)
    if all(rule.gear or rule.has_zones or np.all(rule.gear_min_length_mm) for rule in rules):
        return ""
    return "Caught and released count even the smallest fry, as no gear_min_length_mm is given."


def _open_rules(scenario: Scenario) -> list[Rule]:
    rules = (rule for _, model in scenario.case_blocks for rule in population_of(model).rules)
    return [rule for rule in rules if not rule.is_closed]


def split_blocks(results: "StoredRun", labels: Mapping[int, str], units: Units) -> Iterator[Block]:
    """`labels` names the cases to show."""
    for by, names in SPLITS.items():
        if not any(f"by_{by}" in part.checksums for part in results.record.parts):
            continue
        if len(labels) > MAX_CASES_SPLIT:
            yield f"The split by {by} is in by_{by}/."
            continue
        means = _window_means(results, by, list(names)).dropna(axis=1, how="all")
        shown = [measure(name) for name in means.columns]
        rows = [["Case", by.capitalize(), *(one.heading(units) for one in shown)]]
        for (case, group), *values in means.itertuples():
            texts = [one.text(value, units) for one, value in zip(shown, values, strict=True)]
            rows.append([labels[case], group, *texts])
        yield f"By {by}, a year:"
        yield [row[1:] for row in rows] if len(labels) == 1 else rows


def _window_means(results: "StoredRun", by: str, names: list[str]) -> pd.DataFrame:
    first_years = np.empty(len(results.scenario))
    for cases, model in results.scenario.case_blocks:
        first_years[cases] = model.summary_years[0]
    sums, counts = [], []
    for rows in results.stream(f"by_{by}", columns=["case", "year", by, *names]):
        in_window = rows[rows["year"] >= first_years[rows["case"]]]
        groups = in_window.groupby(["case", by], sort=False)[names]
        sums.append(groups.sum())
        counts.append(groups.count())
    total, count = (pd.concat(x).groupby(["case", by], sort=False).sum() for x in (sums, counts))
    return (total / count).sort_index(level="case", sort_remaining=False, kind="stable")

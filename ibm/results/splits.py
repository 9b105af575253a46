"""The catch by fishery and by sex, for the summary on screen."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ibm.measures import measure
from ibm.results.blocks import Block
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.results.reading import Results

MAX_CASES_SPLIT = 8
SPLITS = {
    "fishery": ("caught", "released", "harvested", "yield_kg", "roe_kg", "release_deaths"),
    "sex": ("abundance", "spawners", "caught", "harvested", "yield_kg"),
}


def split_blocks(results: "Results", labels: Mapping[int, str], units: Units) -> Iterator[Block]:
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


def _window_means(results: "Results", by: str, names: list[str]) -> pd.DataFrame:
    first_years = np.empty(len(results.scenario))
    for cases, model in results.scenario.groups:
        first_years[cases] = model.summary_years[0]
    sums, counts = [], []
    for rows in results.stream(f"by_{by}", columns=["case", "year", by, *names]):
        in_window = rows[rows["year"] >= first_years[rows["case"]]]
        groups = in_window.groupby(["case", by], sort=False)[names]
        sums.append(groups.sum())
        counts.append(groups.count())
    total, count = (pd.concat(x).groupby(["case", by], sort=False).sum() for x in (sums, counts))
    return (total / count).sort_index(level="case", sort_remaining=False, kind="stable")

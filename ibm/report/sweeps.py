"""The section of a page that shows a sweep: curves along it, and a map of limit against rate."""

from functools import partial

import numpy as np
import pandas as pd

from ibm.report.cases import spread
from ibm.report.curves import limit_map, rate_curves
from ibm.report.figures import single
from ibm.report.findings import Findings
from ibm.report.numerals import level
from ibm.report.page import Page
from ibm.report.style import COLOURS
from ibm.report.words import LIMITS

MOST_MAPS = 3
NOUNS = {
    "spr": "SPR",
    "yield_kg": "Yield",
    "roe_kg": "Roe",
    "yield_per_recruit_g": "Yield per recruit",
}


def add_sweep(page: Page, found: Findings) -> None:
    cases = found.cases
    measures = [*found.products[:1], *["spr"] * found.has("spr")]
    if not (cases.axis and measures):
        return
    table = cases.beside(found.means[measures])
    page.heading("As fishing grows" if cases.rate else "Along the sweep")
    _add_curves(page, found, table, measures)
    _add_maps(page, found, table, measures)


def _add_curves(page: Page, found: Findings, table: pd.DataFrame, measures: list[str]) -> None:
    cases = found.cases
    rules = spread(cases.rules, len(COLOURS))
    along = "the fishing rate" if cases.rate else cases.axis
    for measure in measures:
        threshold = found.threshold if measure == "spr" else None
        caption = f"{NOUNS[measure]} against {along}."
        if threshold:
            caption += f" The level line is the {level(threshold)} threshold."
        if table[measure].isna().any():
            caption += " A line stops where there is no value, as when the stock dies out."
        if len(rules) < len(cases.rules):
            caption += f" These are {len(rules)} of the {len(cases.rules):,} rules."
        draw = partial(
            rate_curves,
            table.iloc[np.ravel(rules)],
            measure,
            against=cases.axis,
            threshold=threshold,
            inches=cases.inches,
        )
        figure = single(draw, 3.2 + 0.1 * len(rules))
        page.figure(figure, caption, name=f"sweep_{measure}")


def _add_maps(page: Page, found: Findings, table: pd.DataFrame, measures: list[str]) -> None:
    cases = found.cases
    limit = next((key for key in LIMITS if key in cases.keys), None)
    if not (cases.rate and limit and table[limit].dtype.kind in "iuf"):
        return
    table = table.fillna({limit: 0})  # no limit
    others = [key for key in cases.keys if key not in (cases.rate, limit)]
    groups = [rows for _, rows in table.groupby(others, sort=False, dropna=False)] if others else []
    for number, rows in enumerate(spread(groups, MOST_MAPS) or [table], 1):
        which = cases.label(rows.index[0], [cases.rate, limit])
        for measure in (name for name in measures if rows[name].nunique() > 1):
            caption = f"{NOUNS[measure]} by minimum length and fishing rate"
            caption += f", for {which}." if which else "."
            spr, threshold = rows.get("spr"), found.threshold
            if threshold and spr is not None and spr.min() < threshold < spr.max():
                caption += f" On the black line SPR is {level(threshold)}."
            caption += " Values between those tried are interpolated."
            draw = partial(limit_map, rows, measure, spr_threshold=threshold, inches=cases.inches)
            figure = single(draw, 3.7)
            page.figure(figure, caption, name=f"map_{measure}" + f"_{number}" * bool(others))

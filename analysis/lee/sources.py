"""How much of the slope comes from harvest, the survey's gear, back-calculation and evolution?"""

from pathlib import Path

import pandas as pd

from analysis.lee import (
    BY_LENGTH,
    HERITABLE,
    INTERCEPT,
    LARGE_SAMPLE,
    MISSED_RINGS,
    NET,
    READING,
    UNFISHED,
    expected,
    fished,
    surveyed,
)
from analysis.study import Settings, Tables, number, with_error

SOURCES: dict[str, Settings] = {
    "Harvest": fished(685),
    "The net": NET,
    "Back-calculation": INTERCEPT,
    "Reading errors": READING | MISSED_RINGS,
    "Evolution": HERITABLE,
}
DOME = {"survey.selectivity": {"model": "dome", "peak_mm": 600, "sd_mm": 80}}
FIFTY_YEARS = LARGE_SAMPLE | {"run.start": "unfished", "run.years": 50, "recruitment.r0": 3000}
SPREADS: dict[str, Settings] = {
    "L∞ 4%": {"growth.linf_cv": 0.04},
    "L∞ 8%": {},
    "L∞ 12%": {"growth.linf_cv": 0.12},
    "K 15%": {"growth.linf_cv": 0, "growth.k_cv": 0.15},
}


def together(*sources: str) -> Settings:
    return UNFISHED | {key: value for name in sources for key, value in SOURCES[name].items()}


def slopes(replicates: int) -> pd.DataFrame:
    """A row a replicate, and a column for no source, each alone, all, and all but each."""
    cases = {"none": together(), "all": together(*SOURCES)}
    cases["harvest and evolution"] = together("Harvest", "Evolution")
    cases["dome"] = together() | DOME
    cases["by length"] = together() | BY_LENGTH
    cases["harvest and by length"] = together("Harvest") | BY_LENGTH
    for source in SOURCES:
        cases[source] = together(source)
        cases[f"all but {source}"] = together(*(name for name in SOURCES if name != source))
    (estimates,) = surveyed(cases, FIFTY_YEARS, replicates)
    table = estimates.pivot(index="replicate", columns="name", values="lee_slope")
    corrected = estimates[estimates["name"] == "Back-calculation"].set_index("replicate")
    return table.assign(fraser_lee=corrected["fraser_lee_slope"])


def answer(figures: Path, replicates: int = 30) -> Tables:
    found = slopes(replicates)
    rows = [
        (
            name,
            with_error(found[name], 2, "+"),
            with_error(found["all"] - found[f"all but {name}"], 2, "+"),
        )
        for name in SOURCES
    ]
    others = {
        "None": "none",
        "A net that also misses large fish": "dome",
        "Back-calculation, by Fraser–Lee": "fraser_lee",
        "Harvest and evolution": "harvest and evolution",
        "All five": "all",
        "Natural mortality by length": "by length",
        "Harvest and natural mortality by length": "harvest and by length",
    }
    rows += [(name, with_error(found[column], 2, "+"), "") for name, column in others.items()]
    columns = ["Source", "Slope with this alone", "Change when added to the other four"]
    return {"sources": pd.DataFrame(rows, columns=columns), "spread": by_spread()}


def by_spread() -> pd.DataFrame:
    """Theory's slope, if growth varies among fish in other ways than the one assumed."""
    rows = []
    for source in ("Harvest", "The net"):
        theory = expected(SPREADS, together(source) | {"run.years": 1}).set_index("name")
        rows.append({"CV among fish": source, **theory["lee_slope"].map(lambda x: number(x, 2))})
    return pd.DataFrame(rows)

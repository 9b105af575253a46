"""What the Monte Carlo studies share: runs that leave no folder, and tables with their errors."""

import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ibm
from analysis import FIGURES

Settings = dict[str, Any]
Tables = dict[str, pd.DataFrame]


def named(cases: Mapping[str, Settings]) -> list[Settings]:
    return [{"name": name, **settings} for name, settings in cases.items()]


def simulate(
    scenario: str, settings: Settings, replicates: int, *tables: str
) -> list[pd.DataFrame]:
    """Some tables of a run, each row with its case's name and swept values."""
    settings = {"output.fish_replicates": 0, "output.record_ages_at": [], **settings}
    with tempfile.TemporaryDirectory() as folder:
        results = ibm.run(scenario, settings, out=folder, replicates=replicates, progress=True)
        cases = results.cases.drop(columns=["label", "reference_case"])
        return [results.table(name).merge(cases, on="case") for name in tables]


def with_error(values: Iterable[float], digits: int = 0, sign: str = "") -> str:
    """The mean ± its standard error, over independent replicates. `sign` "+" shows a plus."""
    known = pd.Series(values, dtype=float).dropna()
    return f"{number(known.mean(), digits, sign)} ± {known.sem():.{digits}f}"


def percent(shares: Iterable[float], digits: int = 0, sign: str = "") -> str:
    return with_error(100 * np.asarray(shares, float), digits, sign)


def number(value: float, digits: int = 0, sign: str = "") -> str:
    return f"{value:{sign}z,.{digits}f}".replace("-", "−")


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, *table.to_numpy()]
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in rows)
    return "\n".join([head, "|---" * table.shape[1] + "|", *body])


def between_markers(page: str, name: str, text: str) -> str:
    """The page with this text between `<!-- name -->` and `<!-- end name -->`."""
    start, end = f"<!-- {name} -->", f"<!-- end {name} -->"
    page, found = re.subn(
        f"{start}.*?{end}", lambda _: f"{start}\n\n{text}\n\n{end}", page, flags=re.S
    )
    if found != 1:
        raise ValueError(f"The page needs one {start} and one {end}.")
    return page


def publish(page: Path, questions: Iterable[Callable[[Path], Tables]]) -> None:
    """Answer each question, drawing its figures and rewriting its tables in the page."""
    for question in questions:
        for name, table in question(FIGURES).items():
            text = between_markers(page.read_text(encoding="utf-8"), name, markdown(table))
            page.write_text(text, encoding="utf-8", newline="\n")
            print(f"{page.name}: rewrote the table {name!r}")

"""What the Monte Carlo studies share: runs that leave no folder, and tables with their errors."""

import pkgutil
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ibm
from analysis import FIGURES
from analysis.fingerprint import fingerprint

Settings = dict[str, Any]
Tables = dict[str, pd.DataFrame]
Question = Callable[[Path], Tables]  # draws its figures in a folder, and returns its tables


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


def stamp(question: Question) -> str:
    """A comment for the page, which says what made a table and from which inputs."""
    module = sys.modules[question.__module__].__spec__.name  # even if it was run as __main__
    return f"<!-- made by {module}.{question.__name__} from inputs {fingerprint(question)} -->"


def out_of_date(page: Path) -> list[str]:
    """The page's tables whose inputs are no longer those that they were made from."""
    names = []
    text = page.read_text(encoding="utf-8")
    for name, table in re.findall(r"<!-- ([^>]+) -->(.*?)<!-- end \1 -->", text, flags=re.S):
        made_by = re.search(r"<!-- made by (\S+)", table)
        if not made_by or stamp(pkgutil.resolve_name(made_by[1])) not in table:
            names.append(name)
    return names


def publish(page: Path, questions: Iterable[Question]) -> None:
    """Answer each question, drawing its figures and rewriting its tables in the page."""
    for question in questions:
        made_from = stamp(question)
        for name, table in question(FIGURES).items():
            text = f"{markdown(table)}\n\n{made_from}"
            text = between_markers(page.read_text(encoding="utf-8"), name, text)
            page.write_text(text, encoding="utf-8", newline="\n")
            print(f"{page.name}: rewrote the table {name!r}")

"""One printed result of a paper beside ours: a row of docs/validation.md, and a test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

Values = float | Sequence[float] | np.ndarray


@dataclass(frozen=True)
class Row:
    result: str
    printed: str
    ours: str
    tolerance: str
    agrees: bool | None  # None: known not to reproduce, so no test
    why: str = ""


def near(
    result: str,
    printed: Values,
    ours: Values,
    tolerance: float,
    *,
    relative: bool = False,
    digits: int = 1,
    why: str = "",
) -> Row:
    """Each of ours lies within the tolerance of its printed value: a fraction of it if relative."""
    wanted, got = np.atleast_1d(printed), np.atleast_1d(ours)
    allowed = tolerance * np.abs(wanted) if relative else tolerance
    agrees = wanted.shape == got.shape and bool(np.all(np.abs(got - wanted) <= allowed))
    words = f"{100 * tolerance:g}%" if relative else f"{tolerance:g}"
    return Row(result, listed(printed), listed(ours, digits), words, agrees, why)


def between(
    result: str,
    printed: str,
    ours: Values,
    low: float,
    high: float,
    *,
    digits: int = 1,
    why: str = "",
) -> Row:
    """For a result printed in words: each of ours lies from low to high."""
    agrees = bool(np.all(np.greater_equal(ours, low) & np.less_equal(ours, high)))
    return Row(result, printed, listed(ours, digits), f"{low:g} to {high:g}", agrees, why)


def same(result: str, printed: str, ours: str, *, why: str = "") -> Row:
    """For a finding: `ours` is built from our numbers, and must read as the printed one does."""
    return Row(result, printed, ours, "exact", printed == ours, why)


def mismatch(result: str, printed: str, ours: str, why: str) -> Row:
    return Row(result, printed, ours, "", None, why)


def listed(values: Values, digits: int | None = None) -> str:
    form = ",.10g" if digits is None else f",.{digits}f"
    return " / ".join(format(value, form) for value in np.atleast_1d(values))


def markdown(rows: Sequence[Row]) -> str:
    verdicts = {True: "agrees", False: "**fails**", None: "**differs**"}
    lines = ["| Result | Printed | Ours | Tolerance | Verdict |", "|---|---|---|---|---|"]
    for row in rows:
        verdict = verdicts[row.agrees] + (f". {row.why}" if row.why else "")
        lines.append(f"| {row.result} | {row.printed} | {row.ours} | {row.tolerance} | {verdict} |")
    return "\n".join(lines)

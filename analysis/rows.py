"""One printed result of a paper beside ours: a row of docs/validation.md, and a test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

Values = float | Sequence[float] | np.ndarray


class Verdict(Enum):
    AGREES = "agrees"
    CHOSEN_TO_FIT = "**chosen to fit**"  # within its tolerance, but that is no evidence
    DIFFERS = "**differs**"  # known not to reproduce, so no test
    FAILS = "**fails**"

    @classmethod
    def of(cls, agrees: object) -> "Verdict":
        return cls.AGREES if agrees else cls.FAILS


@dataclass(frozen=True)
class Row:
    result: str
    printed: str
    ours: str
    tolerance: str
    verdict: Verdict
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
    return Row(result, listed(printed), listed(ours, digits), words, Verdict.of(agrees), why)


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
    return Row(
        result, printed, listed(ours, digits), f"{low:g} to {high:g}", Verdict.of(agrees), why
    )


def same(result: str, printed: str, ours: str, *, why: str = "") -> Row:
    """For a finding: `ours` is built from our numbers, and must read as the printed one does."""
    return Row(result, printed, ours, "exact", Verdict.of(printed == ours), why)


def mismatch(result: str, printed: str, ours: str, why: str) -> Row:
    return Row(result, printed, ours, "", Verdict.DIFFERS, why)


def chosen_to_fit(row: Row, why: str) -> Row:
    """For a result that agrees only through a choice made after seeing it."""
    verdict = Verdict.CHOSEN_TO_FIT if row.verdict is Verdict.AGREES else row.verdict
    return replace(row, verdict=verdict, why=why)


def listed(values: Values, digits: int | None = None) -> str:
    form = ",.10g" if digits is None else f",.{digits}f"
    return " / ".join(format(value, form) for value in np.atleast_1d(values))


def markdown(rows: Sequence[Row]) -> str:
    lines = ["| Result | Printed | Ours | Tolerance | Verdict |", "|---|---|---|---|---|"]
    for row in rows:
        verdict = row.verdict.value + (f". {row.why}" if row.why else "")
        lines.append(f"| {row.result} | {row.printed} | {row.ours} | {row.tolerance} | {verdict} |")
    return "\n".join(lines)

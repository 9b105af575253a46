"""What one cell holds: nothing, a word, or a number in one country's spelling or another's."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import TypeAlias

Cell: TypeAlias = object  # text, a number, a date or None
Row: TypeAlias = Sequence[Cell]

# "Not observed", "unable to determine", "did not check", "unreadable", "no data" and the like.
_NOT_LOOKED_AT = (
    r"(?:(?:(?:did|was|could) )?not|no|un|in|un(?:able|possible) to|can(?:not|'t)|\w+n't)"
    r"[ _-]?(?:be |yet )?"
    r"(?:observ|examin|det|check|record|look|assess|sex|know|availab|collect|tak|measur|sampl|"
    r"identif|stag|read|age|weigh|done|data|noted|applic|evaluat|inspect|specif|report|tell|sure|"
    r"certain|clear|seen|scor|provid|info|entr|enter|value|dissect|classif|defin|assign|visib)"
    r"[a-z]*(?: at| out)?\.?"
)
_BLANKS = re.compile(
    r"|[-.–—?]+|n[./]?[adr]\.?|nan|null|none|missing|unkn?|<na>|#n/a|#(div/0|value|num|ref)!|"
    r"(?:unknown|did not|didn't|could not|couldn't|unable to) [a-z ]+|" + _NOT_LOOKED_AT
)
SPAN = r" ?(?:[-–/]|to) ?\d+(?:\.\d+)?"  # the rest of a class or a season, such as 200-219
_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
ROMAN = {"X" * (n // 10) + _ONES[n % 10]: n for n in range(1, 40)}
_PLAIN = re.compile(r"-?\d{1,15}(\.(?:\d{1,2}|\d{4,20}))?", re.ASCII)
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,2})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class Formula(str):
    """Stands for a formula whose value the workbook does not hold. Its text is its address."""


def text_of(cell: Cell) -> str:
    """A cell as it looks in a spreadsheet, without stray spaces."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u200b", "")
    return " ".join(text.split())


def is_blank(cell: Cell) -> bool:
    text = text_of(cell)
    return not text[:1].isdigit() and bool(_BLANKS.fullmatch(text.casefold()))


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that gives one: 1,234 has two."""
    if isinstance(cell, str) and (plain := _PLAIN.fullmatch(cell)):  # most cells, and quick
        return dict.fromkeys("." if plain[1] else _SPELLINGS, float(cell))
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return dict.fromkeys(_SPELLINGS, float(cell)) if math.isfinite(cell) else {}
    return _readings(cell) if isinstance(cell, str) else {}


@lru_cache(maxsize=100_000)
def _readings(cell: str) -> dict[str, float]:
    text = unicodedata.normalize("NFKC", text_of(cell)).replace("−", "-").lstrip("'")
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(mark, "."))
        for mark, spelling in _SPELLINGS.items()
        if len(text) < 40 and spelling.fullmatch(text)
    }


def looks_numeric(cell: Cell) -> bool:
    """Whether it is a number, or something like one: 10+, <200, 200-219 or 53 cm."""
    if isinstance(cell, Formula) or readings(cell):
        return True
    text = text_of(cell)
    return text.count(",") < 2 and bool(
        re.fullmatch(r"[<>≤≥=\[( ]*\d[-–\d.,+\]) ]*[a-z]{0,6}", text)
    )


def sameness(cell: Cell) -> str | float:
    """Equal for cells that name the same thing: `Pool 4` and `POOL 4`, or 4 and 4.0."""
    if is_blank(cell) and text_of(cell) not in ("ND", "NR"):  # a state, or a reach
        return ""
    values = readings(cell)
    return next(iter(values.values())) if values else text_of(cell).casefold()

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
ValuesByMark: TypeAlias = dict[str, float]  # a cell's value if "." is the decimal mark, and if ","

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
_BLANKS_THAT_ARE_NAMES = ("ND", "NR")  # a state, or a reach

_ROMAN_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
ROMAN = {"X" * (number // 10) + _ROMAN_ONES[number % 10]: number for number in range(1, 40)}

_LONGEST_NUMBER = 39  # characters
# Digits, with a point that cannot be a mark of thousands: one with three digits after it could.
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(?P<decimals>\.(?:\d{1,2}|\d{4,20}))?", re.ASCII)
_LIKE_A_NUMBER = re.compile(r"[<>≤≥=\[( ]*\d[-–\d.,+\]) ]*[a-z]{0,6}")


def _number_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    """What a number looks like where these marks are used, as in -1,234.5 or 1.2e3."""
    whole_part = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands_mark} '’]\d{{3}})+)"
    digits = rf"(?:{whole_part}(?:[{decimal_mark}]\d*)?|[{decimal_mark}]\d+)"
    exponent = r"(?:[eE][-+]?\d{1,2})?"
    return re.compile(f"[-+]?{digits}{exponent}", re.ASCII)


_NUMBER_BY_MARK = {
    ".": _number_pattern(decimal_mark=".", thousands_mark=","),
    ",": _number_pattern(decimal_mark=",", thousands_mark="."),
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
        text = unicodedata.normalize("NFC", text).replace("\N{ZERO WIDTH SPACE}", "")
    return " ".join(text.split())


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that nothing is known, as NA and "not observed" do."""
    text = text_of(cell)
    if text[:1].isdigit():
        return False
    return bool(_BLANKS.fullmatch(text.casefold()))


def values_by_mark(cell: Cell) -> ValuesByMark:
    """The cell's value under each decimal mark that gives one. It is empty for a word.

    1.5 has a value under the point alone. 12 has the same value under both marks, and 1,234 has
    two different values.
    """
    if isinstance(cell, str):
        # Most cells are plain, and this is quicker than trying each country's spelling.
        plain = _PLAIN_NUMBER.fullmatch(cell)
        if not plain:
            return _values_of_text(cell)
        if plain["decimals"]:
            return {".": float(cell)}
    elif isinstance(cell, bool) or not isinstance(cell, Real | Decimal) or not math.isfinite(cell):
        return {}
    value = float(cell)
    return {".": value, ",": value}


@lru_cache(maxsize=100_000)
def _values_of_text(cell: str) -> ValuesByMark:
    """The same, for text that may have a decimal comma, marks of thousands or stray spaces."""
    text = unicodedata.normalize("NFKC", text_of(cell))
    text = text.replace("\N{MINUS SIGN}", "-")
    text = text.lstrip("'")  # Excel's mark for a number that is kept as text
    values = {}
    for mark, pattern in _NUMBER_BY_MARK.items():
        if len(text) <= _LONGEST_NUMBER and pattern.fullmatch(text):
            without_thousands = re.sub(rf"[^-+\deE{mark}]", "", text)
            values[mark] = float(without_thousands.replace(mark, "."))
    return values


def rough_value(cell: Cell) -> float:
    """The cell's number, or NaN if it has none. Where in doubt, the point is the decimal mark."""
    values = values_by_mark(cell)
    if "." in values:
        return values["."]
    return values.get(",", math.nan)


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell is a number, or something like one: 10+, <200, 200-219 or 53 cm."""
    if isinstance(cell, Formula) or values_by_mark(cell):
        return True
    text = text_of(cell)
    return text.count(",") < 2 and bool(_LIKE_A_NUMBER.fullmatch(text))


def comparable(cell: Cell) -> str | float:
    """A form that is equal for cells that name one thing: `Pool 4` and `POOL 4`, or 4 and 4.0.

    It is "" for every kind of blank.
    """
    if is_blank(cell) and text_of(cell) not in _BLANKS_THAT_ARE_NAMES:
        return ""
    value = rough_value(cell)
    if math.isnan(value):
        return text_of(cell).casefold()
    return value

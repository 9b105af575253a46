"""Small tables, already in words, that the screen, a page, a workbook or the app can lay out."""

from dataclasses import dataclass
from typing import Literal

Tone = Literal["", "pass", "maybe-pass", "doubt", "maybe-fail", "fail"]


@dataclass(frozen=True)
class Cell:
    """`detail` is a line of small print. A tone asks for a colour and a sign."""

    text: str
    detail: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Table:
    title: str
    header: list[Cell]
    rows: list[list[Cell]]
    note: str = ""

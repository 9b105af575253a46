"""Sex and maturity, from the words or codes that stand for them."""

import re

import numpy as np

from ibm.estimate.field.cells import Cell, is_blank, text_of
from ibm.estimate.field.messages import listed
from ibm.estimate.field.sheet import Sheet
from ibm.estimate.methods.base import Floats

YES, NO, UNREAD = 1.0, 0.0, -1.0  # a cell that is not known is NaN
MOST_UNREAD = 0.1  # of a column's cells, before the rest are not trusted either
WORDS = {
    "sex": {
        "f|fem|females?|♀": YES,
        "m|males?|♂": NO,
        "u|x|i|j|imm|immature|juv|juvenile|unsexed|undetermined|indeterminate": np.nan,
    },
    "mature": {
        "1|y|yes|t|true|m|mat|mature": YES,
        "0|n|no|false|i|imm|immature": NO,
        "u": np.nan,
    },
}


def meaning_of(cell: Cell, role: str) -> float:
    """YES for a female or a mature fish, NO for the other, NaN if not known, or UNREAD."""
    text = text_of(cell).casefold().rstrip(".")
    for words, meaning in WORDS[role].items():
        if re.fullmatch(words, text):
            return meaning
    return np.nan if is_blank(cell) else UNREAD


def read_codes(sheet: Sheet, role: str) -> Floats:
    cells = sheet[role]
    values = np.array([meaning_of(cell, role) for cell in cells.distinct], float)[cells.which]
    if (unread := values == UNREAD).any():
        # Stages 1, 2, 3 or I, II, III share a code with yes and no, and mean something else.
        distrusted = unread.sum() > MOST_UNREAD * np.isfinite(values).sum() or role == "mature"
        usual = "F, M or U" if role == "sex" else "yes or no"
        sheet.note(
            f'Column "{cells.heading}" holds {listed(cells.take(np.flatnonzero(unread)).labels)} '
            f"in {sheet.table.rows_named(unread)}, where {usual} would do. "
            + ("The column is not used." if distrusted else "Those cells are read as blank.")
        )
        values[unread | distrusted] = np.nan
    return values

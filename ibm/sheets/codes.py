"""Sex and maturity, from the words or codes that stand for them."""

import re

import numpy as np

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets.cells import Cell, is_blank, sameness, text_of
from ibm.sheets.choices import Choices
from ibm.sheets.headings import has_word
from ibm.sheets.messages import listed
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

YES, NO, UNREAD = 1.0, 0.0, -1.0  # a cell that is not known is NaN
MOST_UNREAD = 0.1  # of a column's cells, before the rest are not trusted either
MEANINGS = {"sex": {"female": YES, "male": NO}, "mature": {"mature": YES, "immature": NO}}
_NOT_KNOWN = "u|un|und|ind|n[./ ]?[cdeors]"  # not checked, determined, examined, observed...
GONAD_WORD = (
    "(?:im)?matur|ripe|spent|spawn|gravid|resting|develop|running|flowing|recover|virgin|green"
)
WORDS = {
    "sex": {
        "f|fem|females?|♀": YES,
        "m|males?|♂": NO,
        f"{_NOT_KNOWN}|x|i|j|imm|immature|juv|juvenile|yoy": np.nan,
    },
    "mature": {
        "1|y|yes|t|true|m|mat|mature": YES,
        "0|n|no|false|i|imm|immature|not mature|juvenile": NO,
        f"{_NOT_KNOWN}|not (?!{GONAD_WORD}|adult|ready|active).*": np.nan,
    },
}


def meaning_of(cell: Cell, role: str, choices: Choices) -> float:
    """YES for a female or a mature fish, NO for the other, NaN if not known, or UNREAD."""
    for name, meaning in MEANINGS[role].items():
        if sameness(cell) in map(sameness, choices.codes(name)):
            return meaning
    usual = _usual_meaning(cell, role)
    if role == "sex" or np.isnan(usual):
        return usual
    # Stage 1 or I is not yes or no. Given one list of stages, the rest are the other kind.
    mature, immature = choices.codes("mature"), choices.codes("immature")
    if mature and immature:
        return UNREAD
    return NO if mature else YES if immature else usual


def _usual_meaning(cell: Cell, role: str) -> float:
    text = text_of(cell).casefold().rstrip(".")
    for words, meaning in WORDS[role].items():
        if re.fullmatch(words, text):
            return meaning
    return np.nan if is_blank(cell) else UNREAD


def names_sexes(cells: Cells) -> bool:
    """Whether a column holds both sexes and nothing else."""
    meanings = {_usual_meaning(label, "sex") for label in cells.labels[:20]}
    return {YES, NO} <= meanings and UNREAD not in meanings


def names_stages(cells: Cells) -> bool:
    """Whether a column holds stages of maturity: in words, or as numbers if it is headed Stage."""
    labels = [label.casefold() for label in cells.labels[:50]]
    stage = GONAD_WORD + (r"|[ivx]+[ab]?$|[1-9](\.0)?$" if has_word(cells.heading, "stage") else "")
    staged = sum(bool(re.match(stage, label)) for label in labels)
    return 2 <= staged <= 12 and staged >= 0.75 * len(labels) and cells.blank.mean() < 0.9


def read_codes(sheet: Sheet, role: str) -> Floats:
    cells, choices = sheet[role], sheet.choices
    values = np.array([meaning_of(cell, role, choices) for cell in cells.distinct])[cells.which]
    is_given = any(map(choices.codes, MEANINGS[role]))
    if role == "mature" and bool(choices.codes("mature")) != bool(choices.codes("immature")):
        _note_the_rest(sheet, values)
    if not (unread := values == UNREAD).any():
        return values
    if role == "sex":
        has_both = YES in values and NO in values
        is_few = unread.sum() <= MOST_UNREAD * np.isfinite(values).sum()
        is_trusted, usual = has_both or is_few, "F, M or U"
    else:
        # Were the ripe and the spent left out, the rest would not stand for the stock.
        is_trusted, usual = is_given, "yes or no"
    yes, no = MEANINGS[role]
    shown = cells.take(np.flatnonzero(unread)) if is_trusted else cells
    sheet.note(
        f'Column "{cells.heading}" holds {listed(sorted(shown.labels), 12)} in '
        f"{sheet.table.rows_named(unread)}, where {usual} would do. "
        + ("Those cells are read as blank. " if is_trusted else "The column is not used. ")
        + f"Say what the values mean with `{yes}_codes=` and `{no}_codes=`.",
        f"{yes}_codes",
    )
    return np.where(unread | (not is_trusted), np.nan, values)


def _note_the_rest(sheet: Sheet, values: Floats) -> None:
    cells = sheet["mature"]
    other = "immature" if sheet.choices.codes("mature") else "mature"
    if (rest := values == MEANINGS["mature"][other]).any():
        sheet.note(
            f'In column "{cells.heading}", the other values are taken as {other}: '
            f"{listed(sorted(cells.take(np.flatnonzero(rest)).labels), 12)}. If one means "
            f"not known, give `{other}_codes=` without it.",
            f"{other}_codes",
        )


def check_given_codes(sheet: Sheet) -> None:
    """Refuse codes that have no column, that mean two things, or that no fish has."""
    faults = []
    for role, meanings in MEANINGS.items():
        given = {name: set(map(sameness, sheet.choices.codes(name))) for name in meanings}
        for name in filter(given.get, given):
            if role not in sheet:
                problem = f"there is no column for `{name}_codes=`. Name it with `{role}=`."
            elif set.intersection(*given.values()):
                problem = "`{}_codes=` and `{}_codes=` share a value.".format(*meanings)
            elif given[name].isdisjoint(map(sameness, sheet[role].labels)):
                problem = (
                    f'column "{sheet[role].heading}" holds none of `{name}_codes=`. '
                    f"It holds {listed(sorted(sheet[role].labels), 20)}."
                )
            else:
                continue
            faults.append(Message(f"{sheet.table.label}: {problem}", key=f"{name}_codes"))
    if faults:
        raise InputError(*faults)

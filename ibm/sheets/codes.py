"""Sex and maturity, from the words or codes that stand for them."""

import re

import numpy as np

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.fit_options import Choices
from ibm.messages import Message, Option
from ibm.sheets.cells import Cell, comparable, is_blank, text_of
from ibm.sheets.headings import has_word
from ibm.sheets.messages import first_few, quoted
from ibm.sheets.sheet import Cells, Sheet

# What a cell means. One that says "not known" means NaN.
YES = 1.0  # female, or mature
NO = 0.0  # male, or immature
UNREAD = -1.0  # a word or code that we do not understand

MEANINGS = {"sex": {"female": YES, "male": NO}, "mature": {"mature": YES, "immature": NO}}
MOST_UNREAD = 0.1  # the share of a column's cells, beyond which the rest are not trusted either
MOST_STAGES = 12

_NOT_KNOWN = "u|un|und|ind|n[./ ]?[cdeors]"  # not checked, determined, examined, observed...
_GONAD_WORD = (
    "(?:im)?matur|ripe|spent|spawn|gravid|resting|develop|running|flowing|recover|virgin|green"
)
_STAGE_NUMBER = r"[ivx]+[ab]?$|[1-9](\.0)?$"
_USUAL_WORDS = {
    "sex": {
        "f|fem|females?|♀": YES,
        "m|males?|♂": NO,
        f"{_NOT_KNOWN}|x|i|j|imm|immature|juv|juvenile|yoy": np.nan,
    },
    "mature": {
        "1|y|yes|t|true|m|mat|mature": YES,
        "0|n|no|false|i|imm|immature|not mature|juvenile": NO,
        f"{_NOT_KNOWN}|not (?!{_GONAD_WORD}|adult|ready|active).*": np.nan,
    },
}


def meaning_of(cell: Cell, role: str, choices: Choices) -> float:
    """YES for a female or a mature fish, NO for the other, NaN if not known, or UNREAD."""
    for name, meaning in MEANINGS[role].items():
        if comparable(cell) in _given_codes(choices, name):
            return meaning
    usual_meaning = _usual_meaning(cell, role)
    if role == "sex" or np.isnan(usual_meaning):
        return usual_meaning

    # Stage 1 or I is not yes or no. Given one list of stages, the rest are the other kind.
    if choices.codes("mature") and choices.codes("immature"):
        return UNREAD
    if choices.codes("mature"):
        return NO
    if choices.codes("immature"):
        return YES
    return usual_meaning


def _given_codes(choices: Choices, name: str) -> set[str | float]:
    """The user's codes for "female", "male", "mature" or "immature", ready to compare."""
    return {comparable(code) for code in choices.codes(name)}


def _usual_meaning(cell: Cell, role: str) -> float:
    """What a cell means if the user has given no codes."""
    text = text_of(cell).casefold().rstrip(".")
    for pattern, meaning in _USUAL_WORDS[role].items():
        if re.fullmatch(pattern, text):
            return meaning
    return np.nan if is_blank(cell) else UNREAD


def names_sexes(cells: Cells) -> bool:
    """Whether a column holds both sexes and nothing else, by its first 20 different cells."""
    meanings = {_usual_meaning(label, "sex") for label in cells.labels[:20]}
    return YES in meanings and NO in meanings and UNREAD not in meanings


def names_stages(cells: Cells) -> bool:
    """Whether a column holds stages of maturity: in words, or as numbers if it is headed Stage."""
    labels = [label.casefold() for label in cells.labels[:50]]
    stage_pattern = _GONAD_WORD
    if has_word(cells.heading, "stage"):
        stage_pattern += f"|{_STAGE_NUMBER}"
    stage_count = sum(bool(re.match(stage_pattern, label)) for label in labels)
    if not 2 <= stage_count <= MOST_STAGES:
        return False
    are_mostly_stages = stage_count >= 0.75 * len(labels)
    is_nearly_empty = cells.blank.mean() >= 0.9
    return are_mostly_stages and not is_nearly_empty


def read_codes(sheet: Sheet, role: str) -> Floats:
    """Each row's sex or maturity: YES, NO, or NaN if it is not known or not understood."""
    cells = sheet[role]
    choices = sheet.choices
    meanings = [meaning_of(cell, role, choices) for cell in cells.distinct]
    values = np.array(meanings)[cells.index_by_row]
    if role == "mature":
        _note_the_rest(sheet, values)
    is_unread = values == UNREAD
    if not is_unread.any():
        return values

    if role == "sex":
        has_both_sexes = YES in values and NO in values
        unread_are_few = is_unread.sum() <= MOST_UNREAD * np.isfinite(values).sum()
        trusts_the_rest = has_both_sexes or unread_are_few
        usual_codes = "F, M or U"
    else:
        # Were the ripe and the spent left out, the rest would not stand for the stock.
        trusts_the_rest = bool(choices.codes("mature") or choices.codes("immature"))
        usual_codes = "yes or no"
    if trusts_the_rest:
        labels = cells.take(np.flatnonzero(is_unread)).labels
        outcome = "Those cells are read as blank."
        values = np.where(is_unread, np.nan, values)
    else:
        labels = cells.labels
        outcome = "The column is not used."
        values = np.full(len(values), np.nan)

    yes_option, no_option = _code_options(role)
    sheet.note(
        Message("Column ", quoted(cells.heading), " holds ", first_few(sorted(labels), 12)),
        f" in {sheet.table.rows_named(is_unread)}, where {usual_codes} would do. {outcome} ",
        Message("Say what the values mean with ", yes_option, " and ", no_option, "."),
        key=yes_option.name,
    )
    return values


def _code_options(role: str) -> list[Option]:
    """The two options that give a role's codes: for female and male, or mature and immature."""
    return [Option(f"{name}_codes") for name in MEANINGS[role]]


def _note_the_rest(sheet: Sheet, values: Floats) -> None:
    """If the user listed only the mature stages, or only the immature, name the other stages."""
    has_mature_codes = bool(sheet.choices.codes("mature"))
    has_immature_codes = bool(sheet.choices.codes("immature"))
    if has_mature_codes == has_immature_codes:
        return
    unlisted = "immature" if has_mature_codes else "mature"
    is_unlisted = values == MEANINGS["mature"][unlisted]
    if not is_unlisted.any():
        return
    cells = sheet["mature"]
    labels = cells.take(np.flatnonzero(is_unlisted)).labels
    option = Option(f"{unlisted}_codes")
    sheet.note(
        Message("In column ", quoted(cells.heading), ", the other values are taken as "),
        Message(f"{unlisted}: ", first_few(sorted(labels), 12), ". "),
        Message("If one means not known, give ", option, " without it."),
        key=option.name,
    )


def check_given_codes(sheet: Sheet) -> None:
    """Refuse codes that have no column, that mean two things, or that no fish has."""
    faults = []
    for role, names in MEANINGS.items():
        for name in names:
            problem = _problem_with_codes(sheet, role, name)
            if problem:
                faults.append(Message(sheet.table.origin, problem, key=f"{name}_codes"))
    if faults:
        raise InputError(*faults)


def _problem_with_codes(sheet: Sheet, role: str, name: str) -> Message | None:
    """What is wrong with the user's codes for "female", "male", "mature" or "immature"."""
    given = _given_codes(sheet.choices, name)
    if not given:
        return None
    option = Option(f"{name}_codes")
    if role not in sheet:
        return Message("there is no column for ", option, ". Name it with ", Option(role), ".")

    yes_name, no_name = MEANINGS[role]
    if _given_codes(sheet.choices, yes_name) & _given_codes(sheet.choices, no_name):
        yes_option, no_option = _code_options(role)
        return Message(yes_option, " and ", no_option, " share a value.")

    cells = sheet[role]
    if not any(comparable(label) in given for label in cells.labels):
        problem = Message("column ", quoted(cells.heading), " holds none of ", option, ". ")
        return Message(problem, "It holds ", first_few(sorted(cells.labels), 20), ".")
    return None

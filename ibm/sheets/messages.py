"""The parts from which messages about a sheet are made."""

from collections.abc import Iterable

from ibm.errors import InputError
from ibm.messages import Message, Origin, Piece, UsersText, joined

LONGEST_LISTED = 60  # characters of one name or value


class Caution(Message):
    """A doubt that could overturn the estimates. A scenario made from them repeats it."""


def refusal(origin: Origin, *pieces: Piece, key: str = "") -> InputError:
    """The error that refuses a file. `key` is the option that could put it right."""
    return InputError(Message(origin, *pieces, key=key))


def quoted(text: object) -> Message:
    """One of the user's own names or values, in quotation marks."""
    return Message('"', UsersText(str(text)), '"')


def first_few(items: Iterable[object], most: int = 8) -> Message:
    """The user's names or values, cut short if there are many: "A, B, C and 12 more"."""
    names = [UsersText(str(item)[:LONGEST_LISTED]) for item in items]
    shown = joined(names[:most], ", ")
    if len(names) > most:
        return shown + f" and {len(names) - most:,} more"
    return shown


def rows_named(row_numbers: Iterable[object]) -> str:
    """These rows as a message names them, each once: "row 3", or "rows 3, 8, 12"."""
    distinct = list(dict.fromkeys(row_numbers))
    word = "rows" if len(distinct) > 1 else "row"
    return f"{word} {first_few(distinct)}"


# Why rows are left out. These words are keys of `rows_left_out` in a fit's JSON, so they must stay.
HEADER_IS_REPEATED = "the header is repeated"
IS_A_SUMMARY = "it is a total or an average"
NOTHING_IS_MEASURED = "nothing is measured"
IS_NOT = " is not "  # between a column and the values that were asked for
COUNT_IS_EMPTY = "the count is 0 or blank"

"""What the sentences of a brief share.

They are built with `fill` and not with f-strings, which would make plain words of a case's name, a
rate or a key.

>>> print(fill("{count:,} rules pass the {SPR} threshold.", count=1200))
1,200 rules pass the SPR threshold.
"""

from collections.abc import Sequence
from functools import cache
from string import Formatter
from typing import cast

from ibm.display.names import Abbreviation
from ibm.messages import Message, Piece, listed

MOST_NAMED = 4  # in one list; the rest are counted


def fill(template: str, **parts: Piece | float) -> Message:
    """Like `template.format(...)`, but it keeps the parts' types.

    {SPR} needs no value. It marks the abbreviation, so that it can be explained to the reader.
    """
    parts["SPR"] = Abbreviation.SPR
    pieces: list[Piece] = []
    for words, name, number_format in _fields_of(template):
        pieces.append(words)
        if number_format:
            pieces.append(format(parts[name], number_format))
        elif name:
            pieces.append(cast(Piece, parts[name]))
    return Message(*pieces)


@cache
def _fields_of(template: str) -> list[tuple[str, str, str]]:
    """Each run of plain words, with the name and the format of the field that follows it."""
    fields = []
    for words, name, number_format, _ in Formatter().parse(template):
        fields.append((words, name or "", number_format or ""))
    return fields


def quoted(name: Piece) -> Message:
    """A name between quotation marks."""
    return Message("“", name, "”")


def named(names: Sequence[Piece]) -> Message:
    """Names in quotation marks, such as “A”, “B”, “C” and 3 more."""
    if len(names) <= MOST_NAMED:
        return listed([quoted(name) for name in names])
    first_names = [quoted(name) for name in names[: MOST_NAMED - 1]]
    return and_more(first_names, total=len(names))


def and_more(first_items: Sequence[Piece], total: int) -> Message:
    """These items, and how many more there are, if there are any."""
    if total == len(first_items):
        return listed(first_items)
    return listed([*first_items, f"{total - len(first_items):,} more"])


def agreeing(count: int, singular: str, plural: str) -> str:
    """The form of a verb that goes with so many subjects."""
    return singular if count == 1 else plural

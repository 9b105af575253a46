"""The parts from which messages about a sheet are made."""

import json
from collections.abc import Iterable

from ibm.messages import Message


class Caution(Message):
    """A doubt that could overturn the estimates. A scenario made from them repeats it."""


def option(name: str, value: object) -> str:
    """An option with its value, as a message names it."""
    spelled = json.dumps(value, ensure_ascii=False).replace("`", "'")
    return f"`{name}={spelled}`"


def listed(items: Iterable[object], most: int = 8) -> str:
    names = [str(item)[:60] for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def rows_named(numbers: Iterable[object]) -> str:
    distinct = list(dict.fromkeys(numbers))
    word = "rows" if len(distinct) > 1 else "row"
    return f"{word} {listed(distinct)}"

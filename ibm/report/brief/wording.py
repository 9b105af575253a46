"""What the sentences of a brief share."""

from collections.abc import Sequence
from dataclasses import dataclass

from ibm.display.tables import Tone
from ibm.messages import listed

MOST_NAMED = 4


def quoted(name: str) -> str:
    return f"“{name}”"


def named(names: Sequence[str], total: int | None = None) -> str:
    """“A”, “B” and 3 more. `total` counts them all, where only the first are given."""
    total = len(names) if total is None else total
    shown = list(map(quoted, names if total <= MOST_NAMED else names[: MOST_NAMED - 1]))
    return listed([*shown, f"{total - len(shown):,} more"] if total > len(shown) else shown)


def capitalised(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def agreeing(count: int, one: str, several: str) -> str:
    return one if count == 1 else several


@dataclass(frozen=True)
class Answer:
    """The top of a brief."""

    headline: str
    tone: Tone = ""
    sentences: Sequence[str] = ()

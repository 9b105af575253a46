"""A sentence that keeps its facts, so that each way in can say it in its own words.

A `Message` is made of plain words and typed parts. A `Wording` says how each kind of part is put.
Python names the option `out=`; the command line, the flag --out; and the app, a field's label.
Plain words, and so whatever a user typed, are never changed.

Code that must know what a message means reads its `kind` or its `key`, and never its words.

>>> message = Message("The file exists. Give ", Option("overwrite", True), ".", key="overwrite")
>>> print(message)
The file exists. Give `overwrite=True`.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from enum import Enum
from typing import Any, TypeAlias, get_args

from ibm.units import INCHES, METRIC, Units

NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class KeyName:
    """A scenario key, such as harvest.cf.

    Attributes:
        name: The dotted key, as the user wrote it.
        after_label: Whether the words before it already say what it is. It is then an aside, in
            brackets, which a front end with no keys leaves out.
    """

    name: str
    after_label: bool = False


@dataclass(frozen=True)
class SectionName:
    """A section of a scenario, such as [maturity]."""

    name: str


@dataclass(frozen=True)
class Option:
    """An argument of a function, which is also a command's flag and may be a field in the app.

    Attributes:
        name: As Python spells it, such as "length_unit".
        value: The value to give it, if the message names one.
    """

    name: str
    value: object = None


@dataclass(frozen=True)
class Command:
    """One of the commands, such as "run"."""

    name: str


@dataclass(frozen=True)
class Millimetres:
    """A length.

    Attributes:
        length_mm: The length.
        in_inches: Whether to show it in inches to a reader who has not chosen units.
    """

    length_mm: float
    in_inches: bool = False


@dataclass(frozen=True)
class YearlyRate:
    """A rate of fishing or of natural death, such as cf 0.3.

    Attributes:
        spelling: "cf", "u", "f", "cm" or "m".
        value: A fraction, or an instantaneous rate per year.
        link: What stands between the two. By default, a space at which a line never breaks.
        in_percent: Whether a share is shown as one. Where a file's value is meant, it is not.
    """

    spelling: str
    value: float
    link: str = NO_BREAK_SPACE
    in_percent: bool = False

    @property
    def is_share(self) -> bool:
        """Whether it could be shown as a percentage."""
        return self.spelling in ("cf", "u", "cm")


@dataclass(frozen=True)
class Origin:
    """Where the input came from, at the start of a message.

    Attributes:
        name: A file's path or a bundled scenario's name. For keys that came from an option, it is
            a `Message` of that `Option`.
        within: The part of it, such as a case or the sweep. It too may be a `Message`.
    """

    name: str
    within: str = ""


@dataclass(frozen=True)
class UsersText:
    """A name or a value that the user chose. It is shown exactly as it was given."""

    text: str


Fact: TypeAlias = (
    KeyName | SectionName | Option | Command | Millimetres | YearlyRate | Origin | UsersText
)
Piece: TypeAlias = str | Fact
StoredPiece: TypeAlias = str | dict[str, Any]


@dataclass(frozen=True)
class Wording:
    """How Python puts each kind of part. A front end overrides those that it puts otherwise.

    Attributes:
        units: The reader's units, if they are known.
    """

    units: Units | None = None

    def say(self, text: object) -> str:
        """A message in these words. Any other text is left as it is."""
        if not isinstance(text, Message):
            return str(text)
        return "".join(self.say_each(text))

    def say_each(self, message: "Message") -> list[str]:
        """The words for each of a message's pieces, in order."""
        return [self.say_piece(piece) for piece in message.pieces]

    def is_to_type(self, piece: Piece) -> bool:
        """Whether these words make a piece something to type, which a page sets as code."""
        return isinstance(piece, Option | Command)

    def say_piece(self, piece: Piece) -> str:
        """One piece of a message in these words."""
        match piece:
            case KeyName():
                return self.key(piece)
            case SectionName():
                return self.section(piece)
            case Option():
                return self.option(piece)
            case Command():
                return self.command(piece)
            case Millimetres():
                return self.length(piece)
            case YearlyRate():
                return self.rate(piece)
            case Origin():
                return self.origin(piece)
            case UsersText():
                return piece.text
        return piece

    def key(self, key: KeyName) -> str:
        """harvest.cf"""
        return f" ({key.name})" if key.after_label else key.name

    def section(self, section: SectionName) -> str:
        """[maturity]"""
        return f"[{section.name}]"

    def option(self, option: Option) -> str:
        """`out=`, `overwrite=True` or `length_unit="cm"`"""
        if option.value is None:
            value = ""
        elif isinstance(option.value, bool):
            value = str(option.value)
        else:
            value = json.dumps(option.value, ensure_ascii=False, default=str)
        return f"`{option.name}={value}`"

    def command(self, command: Command) -> str:
        """`ibm run`"""
        return f"`ibm {command.name}`"

    def length(self, length: Millimetres) -> str:
        """685 mm, or 27 in"""
        as_given = INCHES if length.in_inches else METRIC
        return (self.units or as_given).length(length.length_mm)

    def rate(self, rate: YearlyRate) -> str:
        """cf 0.3, cf 30%, or F 0.25"""
        if rate.in_percent and rate.is_share:
            return f"{rate.spelling}{rate.link}{100 * rate.value:.8g}%"
        symbol = rate.spelling if rate.is_share else rate.spelling.upper()
        return f"{symbol}{rate.link}{rate.value:.10g}"

    def origin(self, origin: Origin) -> str:
        """river.toml, [sweep]: and a space"""
        name = self.say(origin.name)
        if origin.within:
            return f"{name}, {self.say(origin.within)}: "
        return f"{name}: "


PYTHON = Wording()


class Message(str):
    """Words and typed parts, in order. As text, it reads in Python's wording.

    Give it pieces, which may be other messages. Nothing is put between them. An f-string or
    `str.join` makes plain words of a message, so put messages together with `Message` or `joined`.

    Attributes:
        pieces: Its words and parts.
        key: The scenario key or the option that it is about. Empty if it is about no one key.
        kind: What sort of thing it says, where other code must know. The module that makes the
            message declares its kinds.
    """

    pieces: tuple[Piece, ...]
    key: str
    kind: Enum | None

    def __new__(cls, *pieces: Piece, key: str = "", kind: Enum | None = None) -> "Message":
        flat: list[Piece] = []
        for piece in pieces:
            if isinstance(piece, Message):
                flat += piece.pieces
            else:
                flat.append(piece)
        message = super().__new__(cls, "".join(map(PYTHON.say_piece, flat)))
        message.pieces = tuple(flat)
        message.key = key
        message.kind = kind
        return message

    def __add__(self, later: str) -> "Message":
        return Message(self, later, key=self.key, kind=self.kind)

    def __radd__(self, earlier: str) -> "Message":
        return Message(earlier, self, key=self.key, kind=self.kind)

    def with_origin(self, origin: Origin) -> "Message":
        """The same message, saying where the input came from."""
        return Message(origin, self.without_origin(), key=self.key, kind=self.kind)

    def without_origin(self) -> "Message":
        """The same message, for a reader who knows where the input came from."""
        pieces = [piece for piece in self.pieces if not isinstance(piece, Origin)]
        return Message(*pieces, key=self.key, kind=self.kind)


def as_message(text: str) -> Message:
    """A message as it is, or plain words as a message with no key or kind."""
    return text if isinstance(text, Message) else Message(text)


def pieces_as_data(message: Message) -> list[StoredPiece]:
    """A message's pieces as JSON can hold them. A part becomes its class's name and its fields."""
    stored: list[StoredPiece] = []
    for piece in message.pieces:
        if isinstance(piece, str):
            stored.append(str(piece))
        else:
            stored.append({"part": type(piece).__name__, **asdict(piece)})
    return stored


def pieces_from_data(stored: Iterable[StoredPiece]) -> list[Piece]:
    """The pieces that `pieces_as_data` stored. One that it did not is a KeyError or a TypeError."""
    classes = {part.__name__: part for part in get_args(Fact)}
    pieces: list[Piece] = []
    for piece in stored:
        if isinstance(piece, str):
            pieces.append(piece)
        else:
            fields = dict(piece)
            pieces.append(classes[fields.pop("part")](**fields))
    return pieces


def joined(items: Iterable[Piece], between: str = " ") -> Message:
    """Like `between.join(items)`, but it keeps their parts and skips any that are empty."""
    pieces: list[Piece] = []
    for item in items:
        if item == "":
            continue
        if pieces:
            pieces.append(between)
        pieces.append(item)
    return Message(*pieces)


def listed(items: Iterable[Piece], last: str = "and") -> Message:
    """A, B and C."""
    every_item = list(items)
    all_but_last = joined(every_item[:-1], ", ")
    return joined([all_but_last, *every_item[-1:]], f" {last} ")


def capitalised(text: str) -> Message:
    """With a capital first letter, if it starts with our own words and not with a part."""
    message = as_message(text)
    pieces = [piece for piece in message.pieces if piece != ""]
    if pieces and isinstance(pieces[0], str):
        pieces[0] = pieces[0][:1].upper() + pieces[0][1:]
    return Message(*pieces, key=message.key, kind=message.kind)

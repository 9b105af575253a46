"""A `Fault` is what is wrong with one key. `explain` makes them from pydantic's findings."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ibm.errors import InputError
from ibm.messages import Fact, KeyName, Message, Origin, Piece, SectionName, as_message
from ibm.scenario.suggestions import suggestion_for, words_for_unknown
from ibm.scenario.values import as_typed, must_be, refusal_in

LEAST_LIKENESS_OF_A_CHOICE = 0.85  # on difflib's scale, where 1 is the same spelling


class FaultKind(Enum):
    """What sort of thing is wrong with a scenario."""

    UNKNOWN_KEY = auto()
    MISSING = auto()  # the key itself is needed, and is not given
    WRONG_VALUE = auto()  # its value is of the wrong type, size or order
    NEEDS_KEY = auto()  # it cannot be used without another key
    NEEDS_SECTION = auto()  # it cannot be used without another section
    CONFLICT = auto()  # it does not go with another key's value
    GIVEN_TWICE = auto()  # two keys say the same thing
    TOO_MANY_CASES = auto()
    BAD_FILE = auto()  # a file cannot be found, read or used


class Fault(NamedTuple):
    """What is wrong with one key, before it is known which file set that key.

    Attributes:
        key: The dotted key, in mm. An entry of a list is numbered from 1: harvest.zones[2].cf.
        words: The rest of the sentence that starts with the key.
        kind: What sort of fault it is.
        about: Other keys, a fault in any of which would explain this one.
        meant_key: For an unknown key, the one that was probably meant, if that is clear.
    """

    key: str
    words: str
    kind: FaultKind = FaultKind.CONFLICT
    about: tuple[str, ...] = ()
    meant_key: str = ""

    @property
    def facts(self) -> tuple[FaultKind | Fact, ...]:
        """Its kind, and the keys and values that it names. They tell it from the key's others."""
        pieces = as_message(self.words).pieces
        parts = [piece for piece in pieces if not isinstance(piece, str)]
        return (self.kind, *parts)

    def as_sentence(self, origin: Origin) -> Message:
        """The whole message: where the key came from, the key, and what is wrong with it."""
        return Message(origin, KeyName(self.key), " ", self.words, key=self.key, kind=self.kind)


def refusal(*pieces: Piece, kind: FaultKind, key: str = "") -> InputError:
    """The error to raise for one fault, given the pieces of its whole message."""
    return InputError(Message(*pieces, key=key, kind=kind))


def unknown_key_fault(key: str, known: Iterable[str]) -> Fault:
    """That a key is none of the `known` ones, with what to write instead."""
    suggestion = suggestion_for(key, known)
    words = words_for_unknown(suggestion)
    return Fault(key, words, FaultKind.UNKNOWN_KEY, meant_key=suggestion.meant_key)


def missing_key_fault(key: str) -> Fault:
    """That a key which is always needed is not given."""
    return Fault(key, "is missing.", FaultKind.MISSING)


def explain(
    error: ValidationError, known: Callable[[str], Iterable[str]], prefix: str = ""
) -> Iterator[Fault]:
    """One fault for each of pydantic's findings.

    Args:
        error: What pydantic raised.
        known: Gives the dotted keys that may be suggested in place of an unknown one.
        prefix: The key of the section that was checked, if it was not the whole file.
    """
    for finding in error.errors():
        key = _key_of_finding(finding, prefix)
        if finding["type"] == "extra_forbidden":
            yield unknown_key_fault(key, known(key))
        elif finding["type"] == "missing":
            yield missing_key_fault(key)
        else:
            yield Fault(key, _words_for_wrong_value(key, finding), FaultKind.WRONG_VALUE)


def _key_of_finding(finding: ErrorDetails, prefix: str) -> str:
    key = prefix
    for step in finding["loc"]:
        if isinstance(step, int):
            key += f"[{step + 1}]"
        else:
            key += f".{step}"
    return key.lstrip(".")


def _words_for_wrong_value(key: str, finding: ErrorDetails) -> Message:
    value = finding["input"]
    match finding["type"]:
        case "value_error":
            return refusal_in(finding["ctx"]["error"])
        case "literal_error":
            choices = finding["ctx"]["expected"].replace("'", '"')
            return must_be(value, choices) + _nearest_choice(str(value), choices)
        case "list_type":
            advice = f" For a list of tables, write [[{key}]] above each."
            return must_be(value, "a list") + advice
        case "model_type" | "dict_type" if re.fullmatch(r"fisheries(\.[^.]+)?", key):
            example = SectionName("fisheries.illinois")
            return must_be(value, Message("a fishery with a name, such as ", example))
        case "model_type" | "dict_type":
            return must_be(value, "a table of keys")
    return Message("is ", as_typed(value), f". {finding['msg']}.")


def _nearest_choice(word: str, quoted_choices: str) -> str:
    """A further sentence, after a space, if the word is nearly one of the choices."""
    if word.startswith("male"):  # it is nearly "females", and means the opposite
        return ""
    choices = re.findall(r'"(\w+)"', quoted_choices)
    nearest = difflib.get_close_matches(word, choices, n=1, cutoff=LEAST_LIKENESS_OF_A_CHOICE)
    if not nearest:
        return ""
    return f' Did you mean "{nearest[0]}"?'

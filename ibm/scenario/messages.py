"""pydantic's findings, in plain words."""

import difflib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pydantic import ValidationError

from ibm.scenario.values import shown


class Fault(NamedTuple):
    key: str
    words: str  # the rest of the sentence that starts with the key
    about: tuple[str, ...] = ()  # other keys whose own fault would explain this one


def explain(error: ValidationError, known: Iterable[str], prefix: str = "") -> Iterator[Fault]:
    """One fault for each finding. `known` holds the dotted keys to suggest from."""
    for finding in error.errors():
        steps = (f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in finding["loc"])
        key = (prefix + "".join(steps)).lstrip(".")
        given = f"is {shown(finding['input'])}, but it is"
        match finding["type"]:
            case "extra_forbidden":
                words = unknown(key, known)
            case "missing":
                words = "is missing."
            case "value_error":
                words = str(finding["ctx"]["error"])
            case "literal_error":
                words = f"{given} {finding['ctx']['expected'].replace(chr(39), chr(34))}."
            case "list_type":
                words = f"{given} a list. For a list of tables, write [[{key}]] above each."
            case "model_type" | "dict_type":
                words = f"{given} a table of keys."
            case _:
                words = f"is {shown(finding['input'])}. {finding['msg']}."
        yield Fault(key, words)


def unknown(key: str, known: Iterable[str]) -> str:
    """Say that a key is unknown, and suggest the nearest."""
    section, _, name = ".".join(step.partition("[")[0] for step in key.split(".")).rpartition(".")
    name = name.lower()
    split = {other: other.rpartition(".") for other in known}
    beside = {parts[2]: other for other, parts in split.items() if parts[0] == section}
    close = (
        [other for short, other in beside.items() if short in (name, f"{name}_mm")]
        or [other for other, parts in split.items() if parts[2] == name]
        or [beside[short] for short in difflib.get_close_matches(name, beside, 1)]
        or difflib.get_close_matches(key, split, 1, 0.8)
    )
    if close:
        return f"is not a known key. Did you mean {close[0]}?"
    return "is not a known key." + (f" The keys here are {', '.join(beside)}." if beside else "")

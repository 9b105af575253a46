"""pydantic's findings, in plain words."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pydantic import ValidationError

from ibm.scenario.suggestions import unknown
from ibm.scenario.values import shown


class Fault(NamedTuple):
    key: str
    words: str  # the rest of the sentence that starts with the key
    about: tuple[str, ...] = ()  # other keys whose own fault would explain this one


def explain(
    error: ValidationError, known: Callable[[str], Iterable[str]], prefix: str = ""
) -> Iterator[Fault]:
    """One fault for each finding. `known` gives the dotted keys to suggest in place of one."""
    for finding in error.errors():
        steps = (f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in finding["loc"])
        key = (prefix + "".join(steps)).lstrip(".")
        given = f"is {shown(finding['input'])}, but it must be"
        match finding["type"]:
            case "extra_forbidden":
                words = unknown(key, known(key))
            case "missing":
                words = "is missing."
            case "value_error":
                words = str(finding["ctx"]["error"])
            case "literal_error":
                choices = finding["ctx"]["expected"].replace("'", '"')
                words = f"{given} {choices}.{_nearest_choice(finding['input'], choices)}"
            case "list_type":
                words = f"{given} a list. For a list of tables, write [[{key}]] above each."
            case "model_type" | "dict_type" if re.fullmatch(r"fisheries(\.[^.]+)?", key):
                words = f"{given} a fishery with a name, such as [fisheries.illinois]."
            case "model_type" | "dict_type":
                words = f"{given} a table of keys."
            case _:
                words = f"is {shown(finding['input'])}. {finding['msg']}."
        yield Fault(key, words)


def _nearest_choice(given: object, choices: str) -> str:
    close = difflib.get_close_matches(str(given), re.findall(r'"(\w+)"', choices), 1, 0.85)
    is_other_sex = close and str(given).startswith("male")
    return f' Did you mean "{close[0]}"?' if close and not is_other_sex else ""

"""The command line's wording: a message's options are shown as flags."""

import json
import re
from collections.abc import Mapping

from ibm.messages import Option, Wording

NEEDS_NO_QUOTES = re.compile(r"[\w.,:=/+-]+")


class FlagWording(Wording):
    """`length_unit="cm"` is --length-unit cm, and `overwrite=True` is --overwrite."""

    def option(self, option: Option) -> str:
        """A list is joined by commas, and a dictionary repeats the flag for each KEY=VALUE."""
        flag = flag_of(option.name)
        if option.value is None or option.value is True:
            return flag
        if isinstance(option.value, Mapping):
            pairs = [f"{key}={_as_typed(value)}" for key, value in option.value.items()]
            return " ".join(f"{flag} {_quoted(pair)}" for pair in pairs)
        return f"{flag} {_quoted(_as_typed(option.value))}"


FLAGS = FlagWording()


def flag_of(option: str) -> str:
    """The flag that stands for one of Python's arguments."""
    if option == "settings":
        return "--set"
    return "--" + option.replace("_", "-")


def _as_typed(value: object) -> str:
    """A value as a user would type it after a flag."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return ",".join(_as_typed(item) for item in value)
    return json.dumps(value, default=str)


def _quoted(text: str) -> str:
    """Double quotes work in the shells of Windows too."""
    return text if NEEDS_NO_QUOTES.fullmatch(text) else f'"{text}"'

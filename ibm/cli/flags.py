"""Showing the options that a message names as this program's flags."""

import json
import re

OPTION = re.compile(r"`([a-z][a-z0-9_]*)=([^`]*)`")
NEEDS_NO_QUOTES = re.compile(r"[\w.,:=/+-]+")


def with_flags(message: object) -> str:
    """`length_unit="cm"` becomes --length-unit cm, and `overwrite=True` --overwrite.

    A list is joined by commas, and a dictionary repeats the flag for each KEY=VALUE.
    """
    return OPTION.sub(_as_flag, str(message))


def _as_flag(option: re.Match[str]) -> str:
    name, written = option.groups()
    flag = "--set" if name == "settings" else "--" + name.replace("_", "-")
    if written in ("", "True"):
        return flag
    try:
        value = json.loads(written)
    except ValueError:
        return f"{flag} {written}"
    if isinstance(value, dict):
        return " ".join(
            f"{flag} {_quoted(f'{key}={_text(inner)}')}" for key, inner in value.items()
        )
    return f"{flag} {_quoted(_text(value))}"


def _text(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return value if isinstance(value, str) else json.dumps(value)


def _quoted(text: str) -> str:
    """Double quotes work in the shells of Windows too."""
    return text if NEEDS_NO_QUOTES.fullmatch(text) else f'"{text}"'

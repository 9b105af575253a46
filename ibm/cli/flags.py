"""Showing the options that a message names as this program's flags."""

import re

OPTION = re.compile(r"`([a-z][a-z0-9_]*)=([^`]*)`")


def with_flags(message: object) -> str:
    """`length_unit="cm"` becomes --length-unit cm, and `overwrite=True` --overwrite."""
    return OPTION.sub(_as_flag, str(message))


def _as_flag(option: re.Match[str]) -> str:
    name, value = option.groups()
    flag = "--set" if name == "settings" else "--" + name.replace("_", "-")
    if value in ("", "True"):
        return flag
    return f"{flag} {value if ' ' in value else value.strip(chr(34))}"

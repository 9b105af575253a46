"""The tables of docs/scenarios.md, from the keys' own declarations.

python -m tests.docs.key_tables
"""

import re
from pathlib import Path

from analysis.study import between_markers
from ibm.scenario.keys import KEYS
from ibm.scenario.values import shown

PAGE = Path(__file__).parents[2] / "docs" / "scenarios.md"
# Each table, and the keys in it. The other keys of [today] are those of [harvest].
TABLES = {
    "fish": r"(stock|growth|weight|mortality)\.\w+",
    "males": r"\w+\.male\.\w+",
    "spawning": r"(maturity|spawning|fecundity)\.\w+",
    "recruitment": r"recruitment\.\w+",
    "size classes": r"size_classes\.\w+",
    "harvest": r"harvest\.\w+",
    "selectivity": r"(harvest|survey)\.selectivity\.\w+",
    "zones": r"harvest\.zones\.\w+",
    "control": r"harvest\.control\.\w+",
    "today": r"today\.relative_eggs",
    "survey": r"survey\.\w+",
    "run": r"(run|output|reference_points)\.\w+",
}
NO_REAL_LIMIT = 1e5  # a range that ends this high only guards against overflow


def row(key):
    """A key's line of its table."""
    return f"| `{key.name}` | {default(key)} | {values(key)} | {key.help} |"


def default(key):
    if key.required:
        return "required"
    if key.default in (None, []):
        return ""
    return shown(key.default)


def values(key):
    """The words or the numbers that a key may hold."""
    if not key.limits:
        return ", ".join(f'`"{word}"`' for word in key.choices)
    if not key.takes_list:
        return span(key.limits)
    if key.takes_one_number:
        return f"{span(key.limits)}, or a list"
    return f"a list, each {span(key.limits)}"


def span(limits):
    """Such as "0 to 1", "above 0" or "1 or more"."""
    low = f"above {limits.low:,g}" if limits.open_low else f"{limits.low:,g}"
    if limits.high < NO_REAL_LIMIT:
        high = f"below {limits.high:,g}" if limits.open_high else f"{limits.high:,g}"
        return f"{low} to {high}"
    if limits.low < 0:
        return "any number"
    return low if limits.open_low else f"{low} or more"


def with_tables(page):
    """The page's text, with each table written afresh between its markers."""
    for name, pattern in TABLES.items():
        lines = ["| Key | Default | Values | Meaning |", "|---|---|---|---|"]
        for key in KEYS.values():
            if key.help and re.fullmatch(pattern, key.name):
                lines.append(row(key))
        page = between_markers(page, name, "\n".join(lines))
    return page


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")

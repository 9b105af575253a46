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


def row(key):
    default = (
        "required" if key.required else "" if key.default in (None, []) else shown(key.default)
    )
    return f"| `{key.name}` | {default} | {values(key)} | {key.help} |"


def values(key):
    if not key.limits:
        return ", ".join(f'`"{word}"`' for word in key.choices)
    span = re.sub(r"^a (whole number|number|fraction) (from )?", "", str(key.limits))
    span = span.replace(" and at most ", " to ").replace(" and below ", " to below ")
    if key.limits.high >= 1e5:  # a guard against overflow, which no fish comes near
        span = span.partition(" to ")[0] + ("" if key.limits.open_low else " or more")
        span = "any number" if key.limits.low < 0 else span
    if key.takes_list:
        return f"{span}, or a list" if key.takes_one_number else f"a list, each {span}"
    return span


def with_tables(page):
    for name, pattern in TABLES.items():
        rows = [row(k) for k in KEYS.values() if k.help and re.fullmatch(pattern, k.name)]
        table = ["| Key | Default | Values | Meaning |", "|---|---|---|---|", *rows]
        page = between_markers(page, name, "\n".join(table))
    return page


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")

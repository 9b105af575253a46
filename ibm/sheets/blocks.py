"""Columns that belong together, such as Age 1 to Age 14."""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats
from ibm.sheets import headings
from ibm.sheets.cells import looks_numeric
from ibm.sheets.sheet import Sheet

AGE_WORD = "ages?|ag|a|yo"
LENGTH_WORD = f"{headings.LENGTH}s?|[tfs]?l|size|mm|cm|inch(?:es)?"


@dataclass(frozen=True)
class Block:
    places: list[int]
    words: str  # that their headings share
    labels: list[str]
    numbers: Floats  # empty if the labels are not numbers
    values: Floats  # a column for each place
    span: str  # as messages name them


def numbered_block(sheet: Sheet) -> Block | None:
    """The most columns whose headings differ only in a number."""
    families: dict[str, dict[int, headings.Numbered]] = {}
    for place, cells in enumerate(sheet.table.columns):
        found = None if place in sheet.roles else headings.numbered(cells.heading)
        if found and 2 * sum(map(looks_numeric, cells.labels)) >= len(cells.labels):
            families.setdefault(found.words, {})[place] = found
    words = max(families, key=lambda words: len(families[words]), default="")
    family = families.get(words, {})
    if headings.has_word(words, AGE_WORD):  # YOY, Age 1, Age 2
        family = {p: each for p, each in families.get("", {}).items() if not each.number} | family
    family = {
        p: each for p, each in family.items() if p or sheet.table.header[0] != "X"
    }  # R's index
    if len(family) < 2 or len({each.label for each in family.values()}) < len(family):
        return None
    labels = [each.label for each in family.values()]
    return block_of(sheet, list(family), words, labels, [each.number for each in family.values()])


def block_of(
    sheet: Sheet, places: list[int], words: str, labels: list[str], numbers: list[float]
) -> Block:
    columns = [sheet.table.columns[place] for place in places]
    values = np.column_stack([cells.rough_values for cells in columns])
    span = f"{columns[0].heading} to {columns[-1].heading}"
    return Block(places, words, labels, np.array(numbers, float), values, span)


def share_rising(values: Floats) -> float:
    """Of the steps from one filled cell to the next, along the rows. 0 if there are few."""
    steps = np.diff(np.where(values > 0, values, np.nan), axis=1)
    steps = steps[np.isfinite(steps)]
    return float(np.mean(steps > 0)) if len(steps) >= 4 else 0.0

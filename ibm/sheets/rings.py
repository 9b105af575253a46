"""Rings and radii that no heading announces."""

import re

import numpy as np

from ibm.arrays import Floats
from ibm.sheets import headings
from ibm.sheets.blocks import AGE_WORD, LENGTH_WORD, Block, numbered_block, share_rising
from ibm.sheets.messages import option
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells


def find_unnamed_rings(sheet: Sheet) -> None:
    """Beside a list of fish, numbered columns that rise along each row are its rings."""
    choices = sheet.choices
    if (
        sheet.rings
        or sheet.shape != "fish"
        or choices.across
        or choices.annuli
        or choices.increments
    ):
        return
    if (block := numbered_block(sheet)) is None:
        return
    if is_staircase(sheet, block):
        if share_rising(block.values) >= 0.95 and _take_as_rings(sheet, block):
            return
        if prefix := re.sub(r"\W*\d.*", "", sheet.table.header[block.places[0]]):
            sheet.note(
                f"Columns {block.span} may be rings, and are not used. Give "
                f"{option('annuli', prefix)} or {option('increments', prefix)}, and `radius=`.",
                "annuli",
            )
    elif "age" not in sheet and headings.has_word(block.words, "ages?|read(?:er|ing)?"):
        sheet.note(f"Columns {block.span} are not used. Name the ages with `age=`.", "age")


def is_staircase(sheet: Sheet, block: Block) -> bool:
    """Whether the columns are numbered from 1, and each fish fills as many as it has years."""
    filled = (block.values > 0).sum(axis=1)
    is_from_1 = np.array_equal(block.numbers, np.arange(1, len(block.places) + 1))
    if not is_from_1 or len(set(filled[filled > 0])) < 3:
        return False
    if "age" not in sheet:
        return True
    return bool(np.mean(np.abs(filled - sheet["age"].rough_values)[filled > 0] <= 1) > 0.7)


def _take_as_rings(sheet: Sheet, block: Block) -> bool:
    last = np.fmax.reduce(block.values, axis=1)
    says_lengths = headings.has_word(block.words, f"{AGE_WORD}|{LENGTH_WORD}|bc\\w*")
    if "length" not in sheet and says_lengths and sheet.choices.length is None:
        # Back-calculated lengths alone: the last of them stands for the length at capture.
        columns = [sheet.table.columns[place] for place in block.places]
        lasts = ((block.values > 0) * block.numbers).argmax(axis=1)
        cells = [columns[column][row] for row, column in enumerate(lasts)]
        sheet.places["length"] = sheet.add(
            Cells.of(f"the last of {block.span}", cells, block.words)
        )
    if "length" in sheet and use_as_radius(sheet, last):
        sheet.rings = block.places
    return bool(sheet.rings)


def use_as_radius(sheet: Sheet, last_ring: Floats) -> bool:
    """Whether a column lies just beyond each fish's last ring. It is then the radius.

    If the length does, the rings are back-calculated lengths, and come out as they went in.
    """
    candidates = {sheet.places["radius"]: sheet["radius"]} if "radius" in sheet else {}
    if sheet.choices.radius is None:
        if "radius" not in sheet:
            candidates |= {p: cells for p, cells in sheet.unused.items() if cells.is_numeric}
        if "length" in sheet:
            candidates[sheet.places["length"]] = sheet["length"]
    for place, cells in candidates.items():
        with np.errstate(all="ignore"):
            share = last_ring / cells.rough_values
        share = share[np.isfinite(share)]
        is_inside = len(share) >= 3 and np.mean(share <= 1.02) >= 0.9 and np.median(share) > 0.7
        if is_inside and np.subtract(*np.quantile(share, [0.9, 0.5])) < 0.25:
            if place in sheet.roles and sheet.roles[place] != "radius":
                place = sheet.add(cells)
                sheet.headings["radius"] = f"{cells.heading} (the rings are lengths)"
            sheet.places["radius"] = place
            return True
    return False

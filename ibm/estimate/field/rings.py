"""Rings and radii that no heading announces."""

import re

import numpy as np

from ibm.estimate.field import headings
from ibm.estimate.field.blocks import numbered_block, share_rising
from ibm.estimate.field.messages import option
from ibm.estimate.field.sheet import Sheet
from ibm.estimate.methods.base import Floats


def find_unnamed_rings(sheet: Sheet) -> None:
    """Beside a list of fish, numbered columns that rise along each row are its rings."""
    if sheet.rings or "length" not in sheet or sheet.shape != "fish" or sheet.choices.across:
        return
    if sheet.choices.annuli or sheet.choices.increments:
        return
    block = numbered_block(sheet)
    if block is None or not np.array_equal(block.numbers, np.arange(1, len(block.places) + 1)):
        return
    prefix = re.sub(r"\W*\d.*", "", sheet.table.header[block.places[0]])
    rings = (block.values > 0).sum(axis=1)
    is_staircase = len(set(rings[rings > 0])) >= 3
    if "age" in sheet and is_staircase:
        is_staircase = np.mean(np.abs(rings - sheet["age"].rough_values)[rings > 0] <= 1) > 0.7
    if is_staircase and share_rising(block.values) >= 0.95:
        last = np.fmax.reduce(block.values, axis=1)
        if use_as_radius(sheet, last):
            sheet.rings = block.places
            return
    if is_staircase and prefix:
        sheet.note(
            f"Columns {block.span} may be rings, and are not used. Give "
            f"{option('annuli', prefix)} or {option('increments', prefix)}, and `radius=`.",
            "annuli",
        )
    elif "age" not in sheet and headings.has_word(block.words, "ages?|read(?:er|ing)?"):
        sheet.note(f"Columns {block.span} are not used. Name the ages with `age=`.", "age")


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

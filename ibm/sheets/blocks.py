"""Columns that belong together, such as Age 1 to Age 14, and whether they are a fish's rings."""

import re
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats
from ibm.messages import Message, Option, UsersText
from ibm.sheets import headings
from ibm.sheets.cells import looks_numeric
from ibm.sheets.headings import NumberedHeading
from ibm.sheets.sheet import Cells, ColumnsByPosition, Sheet, known

AGE_WORD = "ages?|ag|a|yo"
LENGTH_WORD = f"{headings.LENGTH}s?|[tfs]?l|size|mm|cm|inch(?:es)?"
FEWEST_STEPS = 4  # from cell to cell, by which to say that a block rises
RINGS_RISE = 0.95  # at least this share of the steps from ring to ring are upward


@dataclass(frozen=True)
class ColumnBlock:
    """Columns that hold one kind of thing, each for another age, length, year or group.

    Attributes:
        positions: Where the columns are.
        words: What their headings share, such as "age".
        labels: What tells each heading from the others, such as "10+".
        numbers: The labels as numbers. It is empty if they are words.
        values: Their cells' rough values, with a row for each row and a column for each column.
        span: The first and last headings, as in "Age 1 to Age 14".
    """

    positions: list[int]
    words: str
    labels: list[str]
    numbers: Floats
    values: Floats
    span: str

    @classmethod
    def of(
        cls, sheet: Sheet, label_by_position: dict[int, str], words: str, numbers: list[float]
    ) -> "ColumnBlock":
        """The block of some of a sheet's columns."""
        columns = [sheet.table.columns[position] for position in label_by_position]
        return cls(
            positions=list(label_by_position),
            words=words,
            labels=list(label_by_position.values()),
            numbers=np.array(numbers, float),
            values=np.column_stack([cells.rough_values for cells in columns]),
            span=f"{columns[0].heading} to {columns[-1].heading}",
        )

    @property
    def subject(self) -> Message:
        """The start of a sentence about it: "Columns Age 1 to Age 14"."""
        return Message("Columns ", UsersText(self.span))


def numbered_block(sheet: Sheet) -> ColumnBlock | None:
    """The largest set of unused columns of numbers whose headings differ only in a number."""
    families = _numbered_families(sheet)
    words = max(families, key=lambda words: len(families[words]), default="")
    family = families.get(words, {})
    if headings.has_word(words, AGE_WORD):
        # In "YOY, Age 1, Age 2", the first heading lacks the word.
        wordless = families.get("", {})
        age_zero = {position: name for position, name in wordless.items() if name.number == 0}
        family = age_zero | family
    if 0 in family and sheet.table.header[0] == "X":
        del family[0]  # it is R's column of row numbers, and not a Roman ten

    labels = {position: name.label for position, name in family.items()}
    if len(labels) < 2 or len(set(labels.values())) < len(labels):
        return None
    numbers = [name.number for name in family.values()]
    return ColumnBlock.of(sheet, labels, words, numbers)


def _numbered_families(sheet: Sheet) -> dict[str, dict[int, NumberedHeading]]:
    """The numbered headings of unused columns of numbers: by their words, and then by position."""
    families: dict[str, dict[int, NumberedHeading]] = {}
    roles = sheet.roles
    for position, cells in enumerate(sheet.table.columns):
        if position in roles:
            continue
        name = headings.numbered(cells.heading)
        if name is None:
            continue
        number_count = sum(looks_numeric(label) for label in cells.labels)
        if 2 * number_count >= len(cells.labels):
            families.setdefault(name.words, {})[position] = name
    return families


def share_rising(values: Floats) -> float:
    """The share of steps, from a filled cell to the next in its row, that go up. 0 if few."""
    filled = np.where(values > 0, values, np.nan)
    steps = known(np.diff(filled, axis=1))
    if len(steps) < FEWEST_STEPS:
        return 0.0
    return float(np.mean(steps > 0))


def is_staircase(sheet: Sheet, block: ColumnBlock) -> bool:
    """Whether the columns are numbered from 1, and each fish fills as many as it has years."""
    filled_count = (block.values > 0).sum(axis=1)
    has_any = filled_count > 0
    is_from_1 = np.array_equal(block.numbers, np.arange(1, len(block.positions) + 1))
    has_several_steps = len(set(filled_count[has_any])) >= 3
    if not is_from_1 or not has_several_steps:
        return False
    if "age" not in sheet:
        return True
    is_near_age = np.abs(filled_count - sheet["age"].rough_values) <= 1
    return bool(is_near_age[has_any].mean() > 0.7)


def find_unnamed_rings(sheet: Sheet) -> None:
    """Beside a list of fish, take numbered columns that rise along each row as its rings."""
    choices = sheet.choices
    is_settled = sheet.ring_positions or choices.across or choices.annuli or choices.increments
    if is_settled or sheet.shape != "fish":
        return
    block = numbered_block(sheet)
    if block is None:
        return

    if is_staircase(sheet, block):
        if share_rising(block.values) >= RINGS_RISE:
            _take_as_rings(sheet, block)
        if not sheet.ring_positions:
            _note_possible_rings(sheet, block)
    elif "age" not in sheet and headings.has_word(block.words, "ages?|read(?:er|ing)?"):
        advice = Message("Name the ages with ", Option("age"), ".")
        sheet.note(block.subject, " are not used. ", advice, key="age")


def _note_possible_rings(sheet: Sheet, block: ColumnBlock) -> None:
    first_heading = sheet.table.header[block.positions[0]]
    prefix = re.sub(r"\W*\d.*", "", first_heading)
    if prefix:
        either_kind = Message(Option("annuli", prefix), " or ", Option("increments", prefix))
        advice = Message("Give ", either_kind, ", and ", Option("radius"), ".")
        sheet.note(block.subject, " may be rings, and are not used. ", advice, key="annuli")


def _take_as_rings(sheet: Sheet, block: ColumnBlock) -> None:
    """Use a block as the rings, if there is a length and a radius to go with them."""
    says_lengths = headings.has_word(block.words, rf"{AGE_WORD}|{LENGTH_WORD}|bc\w*")
    if "length" not in sheet and says_lengths and sheet.choices.length is None:
        # With back-calculated lengths alone, the last of them stands for the length at capture.
        columns = [sheet.table.columns[position] for position in block.positions]
        last_filled = ((block.values > 0) * block.numbers).argmax(axis=1)
        last_cells = [columns[column][row] for row, column in enumerate(last_filled)]
        lengths = Cells.of(f"the last of {block.span}", last_cells, block.words)
        sheet.positions["length"] = sheet.add(lengths)
    last_ring = np.fmax.reduce(block.values, axis=1)
    if "length" in sheet and find_radius(sheet, last_ring):
        sheet.ring_positions = block.positions


def find_radius(sheet: Sheet, last_ring: Floats) -> bool:
    """Take a column that lies just beyond each fish's last ring as the radius. Says if one does.

    If the length does, the rings are back-calculated lengths, and come out as they went in.
    """
    for position, cells in _possible_radii(sheet).items():
        if not _is_just_beyond(cells.rough_values, last_ring):
            continue
        has_other_role = sheet.roles.get(position, "radius") != "radius"
        if has_other_role:
            sheet.positions["radius"] = sheet.add(cells)
            sheet.rings_are_lengths = True
            sheet.sources["radius"] = f"{cells.heading} (the rings are lengths)"
        else:
            sheet.positions["radius"] = position
        return True
    return False


def _possible_radii(sheet: Sheet) -> ColumnsByPosition:
    """The columns that could hold the radius at capture, the likeliest first."""
    candidates = sheet.columns_of("radius")
    if sheet.choices.radius is not None:
        return candidates
    if not candidates:
        unused = sheet.unused
        candidates = {position: cells for position, cells in unused.items() if cells.is_numeric}
    return candidates | sheet.columns_of("length")


def _is_just_beyond(radius: Floats, last_ring: Floats) -> bool:
    """Whether nearly every fish's last ring lies inside this radius, and most lie near it."""
    with np.errstate(all="ignore"):
        share_of_radius = known(last_ring / radius)
    if len(share_of_radius) < 3:
        return False
    are_inside = np.mean(share_of_radius <= 1.02) >= 0.9  # a little over 1, for rounding
    are_near = np.median(share_of_radius) > 0.7
    if not (are_inside and are_near):
        return False
    high_share, middle_share = np.quantile(share_of_radius, [0.9, 0.5])
    return bool(high_share - middle_share < 0.25)

"""Tables with ages, lengths or years across the columns, rewritten with a row for each cell."""

from dataclasses import replace

import numpy as np

from ibm.arrays import Floats
from ibm.sheets import codes, counts, headings
from ibm.sheets.blocks import (
    AGE_WORD,
    LENGTH_WORD,
    Block,
    block_of,
    numbered_block,
    share_rising,
)
from ibm.sheets.cells import Cell, is_blank
from ibm.sheets.choices import NONE
from ibm.sheets.header import TOTAL
from ibm.sheets.messages import option
from ibm.sheets.rings import is_staircase
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

ZEROS = (0, "0", "0.0", "0,0")


def read_across(sheet: Sheet) -> bool:
    """Whether the table has such columns. If so, it is rewritten."""
    asked = sheet.choices.across
    if asked == NONE or (sheet.choices.count is not None and not asked and _names_one(sheet)):
        return False
    block = numbered_block(sheet) or _named_block(sheet)
    if block is None:
        if asked:
            raise sheet.fault(f"it has no columns of counts for `across=`. {sheet.table.listing}")
        return False
    across = asked or _what_is_across(sheet, block)
    if across is None:
        return False
    if (role := across.removesuffix("s")) in sheet:
        raise sheet.fault(
            f"{across} cannot be both across the columns and in column "
            f'"{sheet[role].heading}". Give {option(role, NONE)}, or another `across=`.',
            "across",
        )
    _find_unnamed_classes(sheet, block, across)
    if not asked and _are_sizes(sheet, block, across):
        return _read_lengths_at_age(sheet, block, across)
    _read_counts(sheet, block, across)
    return True


def _names_one(sheet: Sheet) -> bool:
    """Whether the user has chosen one column of several as the count, or none."""
    return "count" not in sheet or not counts.says_count(sheet["count"].heading)


def _named_block(sheet: Sheet) -> Block | None:
    """Columns headed by the sexes; or, if the user says so, all that hold numbers."""
    numeric = {
        place: cells.heading
        for place, cells in sheet.unused.items()
        if cells.heading and cells.is_numeric and not counts.is_years(cells.rough_values)
        if not TOTAL.fullmatch(cells.heading.casefold())
    }
    sexes = {
        place: heading
        for place, heading in numeric.items()
        if codes.meaning_of(heading, "sex", sheet.choices) != codes.UNREAD
    }
    if "sex" not in sheet and codes.names_sexes(Cells.of("", list(sexes.values()))):
        return block_of(sheet, list(sexes), "sex", list(sexes.values()), [])
    if sheet.choices.across == "groups" and numeric:
        return block_of(sheet, list(numeric), "group", list(numeric.values()), [])
    return None


def _what_is_across(sheet: Sheet, block: Block) -> str | None:
    """Ages, lengths or groups; None if the rows are fish, and the columns something else."""
    down = [role for role in ("age", "length") if role in sheet]
    if len(down) == 2:
        return None
    if down and not _are_classes(sheet, sheet[down[0]], block):
        return None
    if not len(block.numbers) or counts.is_years(block.numbers):
        return "groups" if down or _unnamed_classes(sheet) else None
    says_ages = headings.has_word(block.words, AGE_WORD)
    says_lengths = headings.has_word(block.words, LENGTH_WORD)
    if down:
        is_key = _is_key(sheet[down[0]], block)
        if down == ["length"]:
            return "ages" if says_ages or is_key else "groups"
        return "lengths" if says_lengths or is_key else "groups"
    has_ids = any(headings.says_id(cells.heading) for cells in sheet.unused.values())
    is_rings = has_ids and is_staircase(sheet, block) and share_rising(block.values) >= 0.95
    if len(block.places) < 3 or is_rings:
        return None
    is_plain = block.words in ("", "x", "n", "v")  # R puts an X before a number
    if says_ages or (says_lengths and block.numbers[0] > 2):
        return "ages" if says_ages else "lengths"
    if not is_plain and not says_lengths:
        return None
    in_title = [headings.has_word(sheet.table.title, word) for word in ("ages?", LENGTH_WORD)]
    looks_like_ages = block.numbers[0] <= 5 and np.median(np.diff(block.numbers)) == 1
    if in_title[0] != in_title[1]:
        return "ages" if in_title[0] else "lengths"
    across, other = ("ages", "lengths") if looks_like_ages else ("lengths", "ages")
    sheet.note(
        f"Columns {block.span} are taken as {across}. If they are not, give "
        f"{option('across', other)} or {option('across', NONE)}.",
        "across",
    )
    return across


def _are_classes(sheet: Sheet, down: Cells, block: Block) -> bool:
    """Whether the rows are classes: even ones, or the uneven ones of a key."""
    is_rising = bool(np.all(np.diff(down.rough_values) > 0))
    return counts.lists_classes(sheet, down) or (is_rising and _is_key(down, block))


def _is_key(down: Cells, block: Block) -> bool:
    """In a key, the older fish are the longer ones. Across nets or pools, they are not."""
    if len(block.numbers) < 3 or share_rising(block.values) >= 0.8:
        return False
    classes = down.rough_values
    fish = np.nan_to_num(block.values.clip(0)) * np.isfinite(classes)[:, None]
    rows, columns = np.nonzero(fish)
    if len(set(classes[rows])) < 2 or len(set(columns)) < 2:
        return False
    spread = np.cov(classes[rows], block.numbers[columns], aweights=fish[rows, columns], ddof=0)
    return bool(spread[0, 1] > 0.5 * np.sqrt(spread[0, 0] * spread[1, 1]))


def _unnamed_classes(sheet: Sheet) -> Cells | None:
    """The first column, if it has no role and steps through classes that are not years."""
    first = sheet.unused.get(0)
    if first is None or "age" in sheet or "length" in sheet:
        return None
    numbers = [headings.numbered(label.strip("[(]) ").split(",")[0]) for label in first.labels]
    if not all(found and not found.words for found in numbers):
        return None
    lows = [found.number for found in numbers if found] + [np.nan]
    classes = Cells.of(first.heading, [lows[place] for place in first.label_places])
    if counts.is_years(classes.rough_values) or not counts.lists_classes(sheet, classes):
        return None
    return classes


def _find_unnamed_classes(sheet: Sheet, block: Block, across: str) -> None:
    """A key's corner is often blank, or has a heading of the writer's own."""
    if (classes := _unnamed_classes(sheet)) is None or 0 in block.places:
        return
    if across == "groups":
        role = "age" if np.nanmin(classes.rough_values) <= 3 else "length"
    elif _is_key(classes, block):
        role = "length" if across == "ages" else "age"
    else:
        return
    if getattr(sheet.choices, role) is None:
        sheet.places[role] = 0
        sheet.note(
            f"The first column is taken as {role}s. If it is not, give {option(role, NONE)}.", role
        )


def _are_sizes(sheet: Sheet, block: Block, across: str) -> bool:
    """Whether the cells rise with age, as sizes do and counts do not."""
    if "length" in sheet:
        return False
    if across == "ages":
        return share_rising(block.values) >= 0.8
    if across == "groups" and "age" in sheet:
        by_age = np.argsort(sheet["age"].rough_values, kind="stable")
        return share_rising(block.values[by_age].T) >= 0.8
    return False


def _read_lengths_at_age(sheet: Sheet, block: Block, across: str) -> bool:
    about = f"{sheet.table.title} {block.words}"
    if headings.has_word(about, "weights?|wt|mass|kg|g|matur\\w*") or np.nanmax(block.values) <= 1:
        raise sheet.fault(
            f"columns {block.span} rise with age, but seem to be neither lengths nor counts of "
            f"fish. If they are counts, give {option('across', across)}.",
            "across",
        )
    sheet.places.pop("count", None)
    sheet.shape = "lengths_at_age"
    unit = headings.unit_in(f"length {about}", "length") or ""
    _unfold(sheet, block, across, "length", _cells_of(sheet, block), unit)
    sheet.caution(
        f"Columns {block.span} rise with age, so each cell is taken as one fish's length. If they "
        "are means, or one fish's back-calculated lengths, the spread and the SEs are too small, "
        f"and mortality cannot be had from them. If they count fish, give "
        f"{option('across', across)}.",
        "across",
    )
    return True


def _cells_of(sheet: Sheet, block: Block) -> list[list[Cell]]:
    columns = [sheet.table.columns[place] for place in block.places]
    return [[cells[row] for cells in columns] for row in range(len(sheet.table))]


def _read_counts(sheet: Sheet, block: Block, across: str) -> None:
    cells = _cells_of(sheet, block)
    is_key = across != "groups" and ("length" in sheet or "age" in sheet)
    sums = np.nansum(block.values, axis=1)
    totals = _totals(sheet, block, sums)
    whole = _whole_of_shares(block.values)
    if whole and totals is not None:
        fish = block.values / whole * totals[:, None]
        # Shares were rounded from whole fish, if they give nearly whole fish again.
        is_whole = np.nanmax(np.abs(fish - fish.round())) < 0.3
        cells = np.nan_to_num(fish.round() if is_whole else fish).tolist()
    elif whole and is_key:
        raise sheet.fault(
            f"columns {block.span} hold shares, not fish. Add a column with the number of fish in "
            "each row, and name it with `count=`.",
            "count",
        )
    elif whole:
        sheet.caution(
            f"Columns {block.span} hold shares, not fish, so the sample sizes and SEs are wrong.",
            "count",
        )
    elif totals is not None and is_key and across == "ages" and np.any(totals > sums):
        # The rest were measured and not aged.
        block = replace(block, labels=[*block.labels, ""])
        cells = [[*row, rest] for row, rest in zip(cells, (totals - sums).tolist(), strict=True)]
    sheet.shape = "key" if is_key else f"{across}_across"
    _unfold(sheet, block, across, "count", cells)


def _whole_of_shares(values: Floats) -> float | None:
    """1 or 100, if the cells of each row add up to that."""
    sums = np.nansum(values, axis=1)
    sums = sums[sums > 0]
    for whole in (1.0, 100.0):
        if len(sums) >= 3 and np.allclose(sums, whole, rtol=0.035):
            return whole
    return None


def _totals(sheet: Sheet, block: Block, sums: Floats) -> Floats | None:
    """The fish in each row, aged or not, if a column beside the block says."""
    if "count" in sheet:
        beside = {sheet.places["count"]: sheet["count"]}
        del sheet.places["count"]
    else:
        beside = {}
    if sheet.choices.count is None:
        beside |= {p: cells for p, cells in sheet.unused.items() if p not in block.places}
    found = {}
    is_shares = _whole_of_shares(block.values) is not None
    for place, cells in beside.items():
        values = np.nan_to_num(cells.rough_values)
        if not cells.is_numeric:
            continue
        if cells.heading and is_blank(cells.heading):  # "Not aged"
            found[place] = sums + values
        elif counts.says_count(cells.heading) or sheet.choices.count is not None:
            adds_up = np.allclose(values, sums, rtol=0.035)
            if (is_shares and not adds_up) or (not is_shares and np.all(values >= sums - 1e-6)):
                found[place] = values
    sheet.helpers |= dict.fromkeys(found, "total")
    return max(found.values(), key=np.sum, default=None)


def _unfold(
    sheet: Sheet, block: Block, across: str, role: str, cells: list[list[Cell]], unit: str = ""
) -> None:
    """Give each filled cell a row, with a new column for its label and one, of `role`, for it."""
    rows, labels, values = [], [], []
    for row, row_cells in enumerate(cells):
        filled = [i for i, cell in enumerate(row_cells) if not is_blank(cell) and cell not in ZEROS]
        for column in filled or [0]:  # an empty row is kept, to be accounted for
            rows.append(row)
            labels.append(block.labels[column])
            values.append(row_cells[column] if filled else None)
    sheet.table.take(np.array(rows, np.intp))
    sheet.helpers |= dict.fromkeys(block.places, "across")
    sheet.places[role] = sheet.add(Cells.of(block.span, values, unit))
    if across == "groups":
        heading = "Year" if counts.is_years(block.numbers) else block.words.title() or "Group"
        place = sheet.add(Cells.of(heading, list(labels)))
        if block.words == "sex":
            sheet.places["sex"] = place
            sheet.headings["sex"] = f"the headings {block.span}"
        elif sheet.choices.by is None and not _is_chosen(sheet, heading):
            sheet.note(
                f"Columns {block.span} are pooled. Compare them with {option('by', heading)}, or "
                f"choose one with {option('where', {heading: block.labels[-1]})}.",
                "by",
            )
    else:
        label_role = across.removesuffix("s")
        sheet.places[label_role] = sheet.add(
            Cells.of(label_role.title(), list(labels), block.words)
        )
        sheet.headings[label_role] = f"the headings {block.span}"


def _is_chosen(sheet: Sheet, heading: str) -> bool:
    return headings.squeezed(heading) in map(headings.squeezed, sheet.choices.wanted)

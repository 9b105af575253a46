"""Tables with ages, lengths or years across the columns, rewritten with a row for each cell.

`across` is what the columns stand for: "ages", "lengths" or "groups". A key, as in age-length key,
has classes of length down its rows and ages across its columns, or the reverse.
"""

from dataclasses import replace

import numpy as np

from ibm.arrays import Floats
from ibm.fit_options import NONE
from ibm.messages import Message, Option, UsersText
from ibm.sheets import codes, counts, headings
from ibm.sheets.blocks import (
    AGE_WORD,
    LENGTH_WORD,
    RINGS_RISE,
    ColumnBlock,
    is_staircase,
    numbered_block,
    share_rising,
)
from ibm.sheets.cells import Cell, is_blank
from ibm.sheets.messages import quoted
from ibm.sheets.sheet import Cells, Sheet, are_years

ROLE_OF_HEADINGS = {"ages": "age", "lengths": "length"}  # by what is across
ZEROS = (0, "0", "0.0", "0,0")
BARE_NUMBER_WORDS = ("", "x", "n", "v")  # R puts an X or a V before a heading that is a number
NOT_LENGTH_WORD = r"weights?|wt|mass|kg|g|matur\w*"

SIZES_RISE = 0.8  # at least this share of the steps from age to age are upward, in sizes
KEY_CORRELATION = 0.5  # in a key, length and age are more closely correlated than this
ROUNDING_OF_SHARES = 0.035  # how far from the whole a row of rounded shares may add up


def read_across(sheet: Sheet) -> bool:
    """If ages, lengths or groups are across the columns, rewrite the table. Says if they are."""
    asked = sheet.choices.across
    if asked == NONE or (not asked and _user_chose_the_count(sheet)):
        return False
    block = numbered_block(sheet) or _named_block(sheet)
    if block is None:
        if asked:
            problem = Message("it has no columns of counts for ", Option("across"), ". ")
            raise sheet.fault(problem, sheet.table.listing)
        return False
    across = asked or _what_is_across(sheet, block)
    if across is None:
        return False

    role = ROLE_OF_HEADINGS.get(across)
    if role and role in sheet:
        raise sheet.fault(
            f"{across} cannot be both across the columns and in column ",
            quoted(sheet[role].heading),
            Message(". Give ", Option(role, NONE), ", or another ", Option("across"), "."),
            key="across",
        )
    _find_unnamed_classes(sheet, block, across)
    if not asked and _are_sizes(sheet, block, across):
        _read_lengths_at_age(sheet, block, across)
    else:
        _read_counts(sheet, block, across)
    return True


def _user_chose_the_count(sheet: Sheet) -> bool:
    """Whether the user has chosen one column of several as the count, or none.

    A column with a heading such as Total is no such choice: it goes with the columns beside it.
    """
    if sheet.choices.count is None:
        return False
    return "count" not in sheet or not counts.says_count(sheet["count"].heading)


def _named_block(sheet: Sheet) -> ColumnBlock | None:
    """The columns headed by the sexes; or, if the user says so, all that could hold counts."""
    of_counts = {}
    of_sexes = {}
    for position, cells in sheet.unused.items():
        if not cells.heading or not cells.is_numeric or are_years(cells.rough_values):
            continue
        if headings.TOTAL.fullmatch(cells.heading.casefold()):
            continue
        of_counts[position] = cells.heading
        if codes.meaning_of(cells.heading, "sex", sheet.choices) != codes.UNREAD:
            of_sexes[position] = cells.heading

    if "sex" not in sheet and codes.names_sexes(Cells.of("", of_sexes.values())):
        return ColumnBlock.of(sheet, of_sexes, words="sex", numbers=[])
    if sheet.choices.across == "groups" and of_counts:
        return ColumnBlock.of(sheet, of_counts, words="group", numbers=[])
    return None


def _what_is_across(sheet: Sheet, block: ColumnBlock) -> str | None:
    """Ages, lengths or groups; None if the rows are fish, and the columns something else."""
    roles_down = counts.class_roles(sheet)
    if len(roles_down) == 2:
        return None
    if roles_down:
        return _across_beside_classes(sheet, block, roles_down[0])
    if _is_of_groups(block):
        return "groups" if _unnamed_classes(sheet) else None
    return _across_by_headings(sheet, block)


def _is_of_groups(block: ColumnBlock) -> bool:
    """Whether the headings are words or years, and so can be neither ages nor lengths."""
    return len(block.numbers) == 0 or are_years(block.numbers)


def _across_beside_classes(sheet: Sheet, block: ColumnBlock, role_down: str) -> str | None:
    """What is across the columns of a table that has a column of ages, or one of lengths."""
    classes = sheet[role_down]
    if not counts.lists_classes(sheet, classes):
        # Uneven classes will do in a key.
        is_rising = np.all(np.diff(classes.rough_values) > 0)
        if not (is_rising and _is_key(classes, block)):
            return None
    if _is_of_groups(block):
        return "groups"
    is_key = _is_key(classes, block)
    if role_down == "length" and (is_key or headings.has_word(block.words, AGE_WORD)):
        return "ages"
    if role_down == "age" and (is_key or headings.has_word(block.words, LENGTH_WORD)):
        return "lengths"
    return "groups"


def _across_by_headings(sheet: Sheet, block: ColumnBlock) -> str | None:
    """What is across the columns of a table that has no column of ages or lengths."""
    has_identifiers = any(headings.says_id(cells.heading) for cells in sheet.unused.values())
    if has_identifiers and is_staircase(sheet, block) and share_rising(block.values) >= RINGS_RISE:
        return None  # the rows are fish, and these are their rings
    if len(block.positions) < 3:
        return None

    if headings.has_word(block.words, AGE_WORD):
        return "ages"
    says_lengths = headings.has_word(block.words, LENGTH_WORD)
    if says_lengths and block.numbers[0] > 2:  # L1, L2 and so on may be lengths at age
        return "lengths"
    if not says_lengths and block.words not in BARE_NUMBER_WORDS:
        return None

    title_says_ages = headings.has_word(sheet.table.title, "ages?")
    title_says_lengths = headings.has_word(sheet.table.title, LENGTH_WORD)
    if title_says_ages != title_says_lengths:
        return "ages" if title_says_ages else "lengths"
    return _guess_from_numbers(sheet, block)


def _guess_from_numbers(sheet: Sheet, block: ColumnBlock) -> str:
    """Bare numbers are taken as ages if they start low and go up by 1, and else as lengths."""
    looks_like_ages = block.numbers[0] <= 5 and np.median(np.diff(block.numbers)) == 1
    across = "ages" if looks_like_ages else "lengths"
    alternative = "lengths" if looks_like_ages else "ages"
    sheet.note(
        block.subject,
        f" are taken as {across}. If they are not, give ",
        Message(Option("across", alternative), " or ", Option("across", NONE), "."),
        key="across",
    )
    return across


def _is_key(classes: Cells, block: ColumnBlock) -> bool:
    """In a key, the older fish are the longer ones. Across nets or pools, they are not."""
    if len(block.numbers) < 3 or share_rising(block.values) >= SIZES_RISE:
        return False
    class_of_row = classes.rough_values
    has_class = np.isfinite(class_of_row)
    fish_counts = np.nan_to_num(block.values.clip(0)) * has_class[:, np.newaxis]
    rows, columns = np.nonzero(fish_counts)
    if len(set(class_of_row[rows])) < 2 or len(set(columns)) < 2:
        return False
    covariance = np.cov(
        class_of_row[rows], block.numbers[columns], aweights=fish_counts[rows, columns], ddof=0
    )
    product_of_sds = np.sqrt(covariance[0, 0] * covariance[1, 1])
    return bool(covariance[0, 1] > KEY_CORRELATION * product_of_sds)


def _unnamed_classes(sheet: Sheet) -> Cells | None:
    """The first column's lower limits, if it is unused and steps through classes, but not years."""
    first_column = sheet.unused.get(0)
    if first_column is None or "age" in sheet or "length" in sheet:
        return None
    lower_limits = []
    for label in first_column.labels:
        start = label.strip("[(]) ").split(",")[0]  # R writes a class as [200,220)
        name = headings.numbered(start)
        if name is None or name.words:
            return None
        lower_limits.append(name.number)
    lower_limits.append(np.nan)  # for a blank, whose label is -1
    limit_by_row = [lower_limits[label] for label in first_column.label_by_row]
    classes = Cells.of(first_column.heading, limit_by_row)
    if are_years(classes.rough_values) or not counts.lists_classes(sheet, classes):
        return None
    return classes


def _find_unnamed_classes(sheet: Sheet, block: ColumnBlock, across: str) -> None:
    """Take the first column as ages or lengths, as a key's corner often has no known heading."""
    classes = _unnamed_classes(sheet)
    if classes is None or 0 in block.positions:
        return
    if across == "groups":
        starts_young = np.nanmin(classes.rough_values) <= 3
        role = "age" if starts_young else "length"
    elif _is_key(classes, block):
        role = "length" if across == "ages" else "age"
    else:
        return
    if role not in sheet.choices.named:
        sheet.positions[role] = 0
        advice = Message("If it is not, give ", Option(role, NONE), ".")
        sheet.note(f"The first column is taken as {role}s. ", advice, key=role)


def _are_sizes(sheet: Sheet, block: ColumnBlock, across: str) -> bool:
    """Whether the cells rise with age, as sizes do and counts do not."""
    if "length" in sheet:
        return False
    if across == "ages":
        return share_rising(block.values) >= SIZES_RISE
    if across == "groups" and "age" in sheet:
        by_age = np.argsort(sheet["age"].rough_values, kind="stable")
        return share_rising(block.values[by_age].T) >= SIZES_RISE
    return False


def _read_lengths_at_age(sheet: Sheet, block: ColumnBlock, across: str) -> None:
    """Take each cell as the length of one fish."""
    description = f"{sheet.table.title} {block.words}"
    if headings.has_word(description, NOT_LENGTH_WORD) or np.nanmax(block.values) <= 1:
        raise sheet.fault(
            Message("columns ", UsersText(block.span), " rise with age, "),
            "but seem to be neither lengths nor counts of fish. ",
            Message("If they are counts, give ", Option("across", across), "."),
            key="across",
        )
    sheet.positions.pop("count", None)
    sheet.shape = "lengths_at_age"
    unit = headings.unit_in(f"length {description}", "length") or ""
    _unfold(sheet, block, across, _cells_of(sheet, block), role="length", unit=unit)
    sheet.caution(
        block.subject,
        " rise with age, so each cell is taken as one fish's length. If they are means, or one "
        "fish's back-calculated lengths, the spread and the SEs are too small, and mortality "
        "cannot be had from them. ",
        Message("If they count fish, give ", Option("across", across), "."),
        key="across",
    )


def _cells_of(sheet: Sheet, block: ColumnBlock) -> list[list[Cell]]:
    """The block's cells as they were written, row by row."""
    columns = [sheet.table.columns[position] for position in block.positions]
    rows = []
    for row in range(len(sheet.table)):
        rows.append([cells[row] for cells in columns])
    return rows


def _read_counts(sheet: Sheet, block: ColumnBlock, across: str) -> None:
    """Take each cell as a count of fish, or as a share of its row's total."""
    rows = _cells_of(sheet, block)
    is_key = across != "groups" and ("length" in sheet or "age" in sheet)
    row_sums = np.nansum(block.values, axis=1)
    whole = _whole_of_shares(row_sums)
    totals = _find_totals(sheet, block, row_sums, are_shares=whole is not None)

    if whole and totals is not None:
        rows = _fish_from_shares(block.values / whole, totals).tolist()
    elif whole and is_key:
        raise sheet.fault(
            Message("columns ", UsersText(block.span), " hold shares, not fish. "),
            "Add a column with the number of fish in each row, ",
            Message("and name it with ", Option("count"), "."),
            key="count",
        )
    elif whole:
        problem = " hold shares, not fish, so the sample sizes and SEs are wrong."
        sheet.caution(block.subject, problem, key="count")
    elif totals is not None and is_key and across == "ages" and np.any(totals > row_sums):
        # The rest were measured and not aged, so they go in a column with no age.
        block = replace(block, labels=[*block.labels, ""])
        for row, not_aged in zip(rows, (totals - row_sums).tolist(), strict=True):
            row.append(not_aged)
    sheet.shape = "key" if is_key else f"{across}_across"
    _unfold(sheet, block, across, rows, role="count")


def _whole_of_shares(row_sums: Floats) -> float | None:
    """1 or 100, if there are three rows or more, and the cells of each add up to that."""
    row_sums = row_sums[row_sums > 0]
    if len(row_sums) < 3:
        return None
    for whole in (1.0, 100.0):
        if np.allclose(row_sums, whole, rtol=ROUNDING_OF_SHARES):
            return whole
    return None


def _fish_from_shares(shares: Floats, totals: Floats) -> Floats:
    """The number of fish in each cell, from its share of the row's total."""
    fish_counts = shares * totals[:, np.newaxis]
    # Shares were rounded from whole fish, if they give nearly whole fish again.
    furthest_from_whole = np.nanmax(np.abs(fish_counts - fish_counts.round()))
    if furthest_from_whole < 0.3:
        fish_counts = fish_counts.round()
    return np.nan_to_num(fish_counts)


def _find_totals(
    sheet: Sheet, block: ColumnBlock, row_sums: Floats, are_shares: bool
) -> Floats | None:
    """The fish in each row, aged or not, if a column beside the block says.

    Such a column is then a total, and no longer the count.
    """
    candidates = sheet.columns_of("count")
    sheet.positions.pop("count", None)
    is_named = sheet.choices.count is not None
    if not is_named:
        for position, cells in sheet.unused.items():
            if position not in block.positions:
                candidates[position] = cells

    totals = []
    for position, cells in candidates.items():
        if not cells.is_numeric:
            continue
        values = np.nan_to_num(cells.rough_values)
        is_a_count = is_named or counts.says_count(cells.heading)
        if cells.heading and is_blank(cells.heading):  # as "Not aged" is
            totals.append(row_sums + values)
        elif is_a_count and _could_be_totals(values, row_sums, are_shares):
            totals.append(values)
        else:
            continue
        sheet.helper_roles[position] = "total"
    return max(totals, key=np.sum, default=None)


def _could_be_totals(values: Floats, row_sums: Floats, are_shares: bool) -> bool:
    """A total of fish is at least the sum of its row's counts. A sum of shares is no such total."""
    if are_shares:
        return not np.allclose(values, row_sums, rtol=ROUNDING_OF_SHARES)
    return bool(np.all(values >= row_sums - 1e-6))


def _unfold(
    sheet: Sheet, block: ColumnBlock, across: str, rows: list[list[Cell]], role: str, unit: str = ""
) -> None:
    """Give each filled cell a row, with a new column for its label and one, of `role`, for it."""
    old_rows = []
    labels = []
    values: list[Cell] = []
    for row, cells in enumerate(rows):
        filled = [column for column, cell in enumerate(cells) if _holds_fish(cell)]
        for column in filled:
            old_rows.append(row)
            labels.append(block.labels[column])
            values.append(cells[column])
        if not filled:  # an empty row is kept, to be accounted for
            old_rows.append(row)
            labels.append(block.labels[0])
            values.append(None)
    sheet.table.take(np.array(old_rows, np.intp))
    for position in block.positions:
        sheet.helper_roles[position] = "across"
    sheet.positions[role] = sheet.add(Cells.of(block.span, values, unit))

    if across == "groups":
        _add_groups(sheet, block, labels)
    else:
        label_role = ROLE_OF_HEADINGS[across]
        sheet.positions[label_role] = sheet.add(Cells.of(label_role.title(), labels, block.words))
        sheet.sources[label_role] = f"the headings {block.span}"


def _holds_fish(cell: Cell) -> bool:
    return not is_blank(cell) and cell not in ZEROS


def _add_groups(sheet: Sheet, block: ColumnBlock, labels: list[str]) -> None:
    """Add a column of each row's group, under a heading that `by` and `where` can name."""
    heading = block.words.title() or "Group"
    if are_years(block.numbers):
        heading = "Year"
    position = sheet.add(Cells.of(heading, labels))
    if block.words == "sex":
        sheet.positions["sex"] = position
        sheet.sources["sex"] = f"the headings {block.span}"
        return
    chosen_among = [headings.squeezed(name) for name in sheet.choices.wanted]
    if sheet.choices.by is None and headings.squeezed(heading) not in chosen_among:
        sheet.note(
            block.subject,
            Message(" are pooled. Compare them with ", Option("by", heading)),
            Message(", or choose one with ", Option("where", {heading: block.labels[-1]}), "."),
            key="by",
        )

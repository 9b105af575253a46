"""Groups of fish within a sample.

`where` keeps some groups, and `by` compares them. If the user does neither, the sample may pool
fish that should be kept apart: two species, or fork lengths with total lengths.
"""

from typing import NamedTuple

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.messages import Message, Option, UsersText, joined
from ibm.sheets import codes, headings
from ibm.sheets.cells import Cell, comparable, text_of
from ibm.sheets.fish import Fish
from ibm.sheets.messages import IS_NOT, first_few, quoted
from ibm.sheets.sheet import Cells, Sheet

MOST_GROUPS = 50  # that `by` may make
MOST_POOLED_GROUPS = 12  # a column with more is not searched for unlike fish
MOST_LENGTH_KINDS = 6  # spellings of them, in one column
FEWEST_FISH = 10  # in a group that is compared with another

# One group over another. Waters and years differ by less than these.
UNLIKE_LENGTH_RATIO = 1.3
UNLIKE_WEIGHT_RATIO = 1.5
LOG_LENGTH_CLASS = 0.2  # weights are compared among fish whose lengths are within about 20%

KIND_BY_INITIAL = {kind[0]: kind for kind in headings.LENGTH_KINDS}
ABOUT_METHOD = r"\w*(?:type|kind|method|code|cd|meas\w*)"


def select_rows(sheet: Sheet, name: str, values: list[Cell]) -> Message:
    """Keep the rows that have one of these values in a column. Gives the reason for the rest."""
    position = sheet.table.find(name, "where")
    sheet.need_values([position])
    cells = _in_one_spelling(sheet, position, sheet.table.columns[position])
    asked_for = _in_one_spelling(sheet, position, Cells.of(name, values))
    held = [comparable(cell) for cell in cells.distinct]
    for index, value in enumerate(values):
        if comparable(asked_for[index]) not in held:
            contents = first_few(sorted(cells.labels), 20) if cells.labels else "nothing"
            raise sheet.fault(
                Message("no row has ", quoted(value), " in column ", quoted(cells.heading)),
                Message(", for ", Option("where"), ". It holds ", contents, "."),
                key="where",
            )

    wanted = {comparable(cell) for cell in asked_for.distinct}
    is_unwanted = np.array([value not in wanted for value in held], bool)
    alternatives = joined([UsersText(text_of(value)) for value in values], " or ")
    reason = Message(UsersText(cells.heading), IS_NOT, alternatives)
    sheet.table.leave_out(reason, is_unwanted[cells.index_by_row])
    return reason


def group_column(sheet: Sheet) -> Cells | None:
    """The column whose groups the user asked to compare, if any."""
    if sheet.choices.by is None:
        return None
    position = sheet.table.find(sheet.choices.by, "by")
    sheet.helper_roles.setdefault(position, "by")
    cells = _in_one_spelling(sheet, position, sheet.table.columns[position])
    if len(cells.labels) > MOST_GROUPS:
        problem = f" makes {len(cells.labels):,} groups; the limit is {MOST_GROUPS}."
        raise sheet.fault(Option("by"), problem, key="by")
    return cells


def _in_one_spelling(sheet: Sheet, position: int, cells: Cells) -> Cells:
    """If these cells are for the column of sexes, make f and Female one group, and so on."""
    if position != sheet.positions.get("sex"):
        return cells
    sexes: list[Cell] = []
    for cell in cells.distinct:
        meaning = codes.meaning_of(cell, "sex", sheet.choices)
        if meaning == codes.YES:
            sexes.append("F")
        elif meaning == codes.NO:
            sexes.append("M")
        elif meaning == codes.UNREAD:
            sexes.append(cell)
        else:
            sexes.append(None)
    return cells.rewritten(sexes)


def note_mixtures(sheet: Sheet, fish: Fish) -> None:
    """Tell the user if the sample pools fish that should be kept apart."""
    mixes_species = _caution_of_species(sheet)
    mixes_length_kinds = _caution_of_length_kinds(sheet)
    if sheet.table.is_survey:
        _note_pooled_surveys(sheet)
    elif not mixes_species and not mixes_length_kinds:
        _caution_of_unlike_groups(sheet, fish)


def _how_to_choose(cells: Cells, label: str) -> Message:
    return Message("Choose one with ", Option("where", {cells.heading: label}), ".")


def _caution_of_species(sheet: Sheet) -> bool:
    """Caution the user if the sample has several species. Says whether it has."""
    if "species" not in sheet or len(sheet["species"].labels) < 2:
        return False
    names = sorted(sheet["species"].labels)
    sheet.caution(
        Message(f"The whole sample pools {len(names)} species (", first_few(names, 4), "). "),
        _how_to_choose(sheet["species"], names[0]),
        key="where",
    )
    return True


def length_kind(sheet: Sheet) -> str:
    """Which length was measured: "fork", "total", "standard", "mixed", or "" if not known."""
    if "length" not in sheet:
        return ""
    cells = _column_of_length_kinds(sheet)
    if cells is None:
        return headings.length_kind(sheet["length"].heading)
    if _count_length_kinds(cells) == 1:
        return _kind_named(cells.labels[0])
    return "mixed"


def _kind_named(label: str) -> str:
    """The kind of length that a cell such as FL or T names, or "" if it names none."""
    return KIND_BY_INITIAL.get(label.casefold()) or headings.length_kind(label)


def _count_length_kinds(cells: Cells) -> int:
    """How many ways of measuring a column names. Each word that is not known counts as one."""
    return len({_kind_named(label) or label for label in cells.labels})


def _column_of_length_kinds(sheet: Sheet) -> Cells | None:
    """The column that says how each length was measured, if there is one."""
    for cells in sheet.unused.values():
        if len(cells.labels) <= MOST_LENGTH_KINDS and _names_length_kinds(cells):
            return cells
    return None


def _names_length_kinds(cells: Cells) -> bool:
    """Whether a column says how each length was measured, by its heading or by its cells."""
    says_length = headings.has_word(cells.heading, rf"{headings.LENGTH}\w*")
    says_method = headings.has_word(cells.heading, ABOUT_METHOD)
    if says_length and says_method:
        return True

    # Without a hint from the heading, T and F may be true and false, and FL may be Florida.
    has_hint = says_length or says_method or headings.has_word(cells.heading, r"l|meas\w*")
    labels = [label for label in cells.labels if has_hint or len(label) > 1]
    kinds = {_kind_named(label) for label in labels}
    if len(kinds - {""}) > 1:
        return True
    return has_hint and len(kinds) == 1 and "" not in kinds


def _caution_of_length_kinds(sheet: Sheet) -> bool:
    """Caution the user if lengths were measured in different ways. Says whether they were."""
    if "length" not in sheet:
        return False
    cells = _column_of_length_kinds(sheet)
    if cells is None or _count_length_kinds(cells) < 2:
        return False
    sheet.caution(
        "The sample pools lengths measured in different ways: ",
        Message("column ", quoted(cells.heading), " holds ", first_few(cells.labels), ". "),
        _how_to_choose(cells, cells.labels[0]),
        key="where",
    )
    return True


def _note_pooled_surveys(sheet: Sheet) -> None:
    """A simulated survey holds a sample for each case and year, and they need not be alike."""
    for cells in sheet.unused.values():
        if cells.heading in ("case", "year") and len(cells.labels) > 1:
            sheet.note(
                f"Samples from {len(cells.labels)} {cells.heading}s are pooled. ",
                _how_to_choose(cells, text_of(cells[-1])),
                key="where",
            )


class SizeComparison(NamedTuple):
    """One way to compare groups of fish.

    Attributes:
        name: What is compared, for a message.
        stratum: Each fish's class of age or length. It is compared only with others of that class.
        log_size: The natural log of each fish's size.
        unlike_ratio: One group's size over another's, beyond which they are unlike fish.
    """

    name: str
    stratum: Floats
    log_size: Floats
    unlike_ratio: float


def _caution_of_unlike_groups(sheet: Sheet, fish: Fish) -> None:
    """Whatever a column is called, its groups may differ as only species or units do."""
    log_length = np.log(fish.length_mm)
    # Fish of ages 0 and 1 differ much with the season.
    age_class = np.where(fish.exact_age >= 2, np.floor(fish.age), np.nan)
    length_class = np.floor(log_length / LOG_LENGTH_CLASS)
    log_condition = np.log(fish.weight_g) - 3 * log_length
    comparisons = [
        SizeComparison("length at age", age_class, log_length, UNLIKE_LENGTH_RATIO),
        SizeComparison("weight at length", length_class, log_condition, UNLIKE_WEIGHT_RATIO),
    ]
    for cells in sheet.unused.values():
        if not 2 <= len(cells.labels) <= MOST_POOLED_GROUPS:
            continue
        if _are_length_classes(cells.label_by_row, log_length):
            continue
        for comparison in comparisons:
            if _caution_if_unlike(sheet, cells, comparison):
                return


def _caution_if_unlike(sheet: Sheet, cells: Cells, comparison: SizeComparison) -> bool:
    """Caution the user if two of a column's groups are far apart. Says whether they are."""
    offsets = _log_offsets(cells.label_by_row, comparison)
    if not offsets:
        return False
    smallest = min(offsets, key=lambda group: offsets[group])
    largest = max(offsets, key=lambda group: offsets[group])
    ratio = np.exp(offsets[largest] - offsets[smallest])
    if not ratio > comparison.unlike_ratio:
        return False
    sheet.caution(
        Message("The sample pools unlike fish: where ", quoted(cells.heading), " is "),
        UsersText(cells.labels[largest]),
        f", {comparison.name} is {ratio:.2g} times that where it is ",
        UsersText(cells.labels[smallest]),
        ". They may be different species or stocks, or be in different units. ",
        _how_to_choose(cells, cells.labels[largest]),
        key="where",
    )
    return True


def _are_length_classes(group: Integers, log_length: Floats) -> bool:
    """Whether the groups are classes of length, which must differ in length at age."""
    is_known = (group >= 0) & np.isfinite(log_length)
    group = group[is_known]
    log_length = log_length[is_known]
    by_length = np.lexsort((group, log_length))
    group_changes = np.diff(group[by_length]) != 0
    if group_changes.sum() >= len(set(group)):
        return False  # their lengths overlap
    # Two groups with a wide gap between them are more likely in two units.
    gaps = np.diff(log_length[by_length])[group_changes]
    return len(gaps) > 1 or bool(np.all(gaps < 0.3))


def _log_offsets(group: Integers, comparison: SizeComparison) -> dict[int, float]:
    """How far each group's log size lies above the commonest group's, among like fish."""
    is_known = (group >= 0) & np.isfinite(comparison.stratum) & np.isfinite(comparison.log_size)
    if is_known.sum() < 2 * FEWEST_FISH:
        return {}
    group = group[is_known]
    stratum = comparison.stratum[is_known]
    log_size = comparison.log_size[is_known]

    in_commonest_group = group == np.bincount(group).argmax()
    offset_by_fish = np.full(len(group), np.nan)
    for stratum_value in np.unique(stratum[in_commonest_group]):
        in_stratum = stratum == stratum_value
        usual_log_size = np.median(log_size[in_stratum & in_commonest_group])
        offset_by_fish[in_stratum] = log_size[in_stratum] - usual_log_size

    offsets = {}
    for label in np.unique(group).tolist():
        is_compared = (group == label) & np.isfinite(offset_by_fish)
        if is_compared.sum() >= FEWEST_FISH:
            offsets[label] = float(np.median(offset_by_fish[is_compared]))
    return offsets

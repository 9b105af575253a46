"""Noticing that a sample pools fish that should be kept apart."""

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.sheets import headings
from ibm.sheets.cells import text_of
from ibm.sheets.fish import Fish
from ibm.sheets.messages import listed, option
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

FAR_APART = {"length at age": 1.3, "weight at length": 1.5}  # more than waters or years differ
FEWEST_FISH = 10
ABOUT_METHOD = "type|kind|method|code|cd|meas\\w*"


def note_mixtures(sheet: Sheet, fish: Fish) -> None:
    is_named = _species(sheet)
    is_named = _kinds_of_length(sheet) or is_named
    if sheet.table.is_survey:
        _surveys(sheet)
    elif not is_named:
        _unlike_groups(sheet, fish)


def _choose(cells: Cells, label: str) -> str:
    return f"Choose one with {option('where', {cells.heading: label})}."


def _species(sheet: Sheet) -> bool:
    names = sorted(sheet["species"].labels) if "species" in sheet else []
    if len(names) > 1:
        sheet.caution(
            f"The whole sample pools {len(names)} species ({listed(names, 4)}). "
            + _choose(sheet["species"], names[0]),
            "where",
        )
    return len(names) > 1


def length_kind(sheet: Sheet) -> str:
    """Fork, total or standard, from the heading or a column; empty if not known, or "mixed"."""
    if "length" not in sheet:
        return ""
    if column := _column_of_kinds(sheet):
        return _kind(column.labels[0]) if len(_kinds(column)) == 1 else "mixed"
    return headings.length_kind(sheet["length"].heading)


def _kind(label: str) -> str:
    initials = {kind[0]: kind for kind in headings.LENGTH_KINDS}
    return initials.get(label.casefold()) or headings.length_kind(label)


def _kinds(cells: Cells) -> set[str]:
    return {_kind(label) or label for label in cells.labels}


def _column_of_kinds(sheet: Sheet) -> Cells | None:
    """A column that says how each length was measured: by its cells, or else by its heading."""
    for cells in sheet.unused.values():
        if len(cells.labels) > 6:
            continue
        about_length = headings.has_word(cells.heading, f"{headings.LENGTH}\\w*|l|meas\\w*")
        about_method = headings.has_word(cells.heading, f"\\w*(?:{ABOUT_METHOD})")
        # Alone, T and F may be true and false; FL may be Florida, and Total a sum.
        kinds = {_kind(x) for x in cells.labels if len(x) > 1 or about_length or about_method}
        is_all_kinds = bool(kinds) and all(map(_kind, cells.labels))
        says_length = headings.has_word(cells.heading, f"{headings.LENGTH}\\w*") and about_method
        if (
            says_length
            or len(kinds - {""}) > 1
            or (is_all_kinds and (about_length or about_method))
        ):
            return cells
    return None


def _kinds_of_length(sheet: Sheet) -> bool:
    cells = _column_of_kinds(sheet) if "length" in sheet else None
    if cells is None or len(_kinds(cells)) < 2:
        return False
    sheet.caution(
        f'The sample pools lengths measured in different ways: column "{cells.heading}" holds '
        f"{listed(cells.labels)}. {_choose(cells, cells.labels[0])}",
        "where",
    )
    return True


def _surveys(sheet: Sheet) -> None:
    """A simulated survey holds a sample for each case and year, and they need not be alike."""
    for cells in sheet.unused.values():
        if cells.heading in ("case", "year") and len(cells.labels) > 1:
            sheet.note(
                f"Samples from {len(cells.labels)} {cells.heading}s are pooled. "
                + _choose(cells, text_of(cells[-1])),
                "where",
            )


def _unlike_groups(sheet: Sheet, fish: Fish) -> None:
    """Whatever a column is called, its groups may differ as only species or units do."""
    log_length = np.log(fish.length_mm)
    # Age 0 and age 1 fish differ much with the season.
    at_age = np.where(fish.exact_age >= 2, np.floor(fish.age), np.nan)
    comparisons = {
        "length at age": (at_age, log_length),
        "weight at length": (np.floor(log_length / 0.2), np.log(fish.weight_g) - 3 * log_length),
    }
    for cells in sheet.unused.values():
        if not 2 <= len(cells.labels) <= 12 or _follows_length(cells.label_places, log_length):
            continue
        for what, (stratum, values) in comparisons.items():
            offsets = _offsets(cells.label_places, stratum, values)
            if not offsets:
                continue
            low, high = min(offsets, key=offsets.__getitem__), max(offsets, key=offsets.__getitem__)
            ratio = np.exp(offsets[high] - offsets[low])
            if ratio > FAR_APART[what]:
                sheet.caution(
                    f'The sample pools unlike fish: where "{cells.heading}" is '
                    f"{cells.labels[high]}, {what} is {ratio:.2g} times that where it is "
                    f"{cells.labels[low]}. They may be different species or stocks, or be in "
                    f"different units. {_choose(cells, cells.labels[high])}",
                    "where",
                )
                return


def _follows_length(group: Integers, log_length: Floats) -> bool:
    """Whether the groups are classes of length, which must differ in length at age."""
    known = (group >= 0) & np.isfinite(log_length)
    order = np.lexsort((group[known], log_length[known]))
    changes = np.diff(group[known][order]) != 0
    gaps = np.diff(log_length[known][order])[changes]
    return bool(changes.sum() < len(set(group[known])) and (len(gaps) > 1 or np.all(gaps < 0.3)))


def _offsets(group: Integers, stratum: Floats, values: Floats) -> dict[int, float]:
    """How far each group's values lie above the largest group's, among like fish."""
    known = (group >= 0) & np.isfinite(stratum) & np.isfinite(values)
    if known.sum() < 2 * FEWEST_FISH:
        return {}
    group, stratum, values = group[known], stratum[known], values[known]
    largest = int(np.bincount(group).argmax())
    apart = np.full(len(values), np.nan)
    for each in np.unique(stratum[group == largest]):
        alike = stratum == each
        apart[alike] = values[alike] - np.median(values[alike & (group == largest)])
    compared = {int(each): apart[(group == each) & np.isfinite(apart)] for each in np.unique(group)}
    return {each: float(np.median(x)) for each, x in compared.items() if len(x) >= FEWEST_FISH}

"""Noticing that a sample pools fish that should be kept apart."""

from ibm.estimate.field.cells import text_of
from ibm.estimate.field.messages import listed, option
from ibm.estimate.field.sheet import Sheet


def note_mixtures(sheet: Sheet) -> None:
    _species(sheet)
    _surveys(sheet)


def _species(sheet: Sheet) -> None:
    if "species" in sheet and len(names := sorted(sheet["species"].labels)) > 1:
        sheet.caution(
            f"The whole sample pools {len(names)} species ({listed(names, 4)}). "
            f"Choose one with {option('where', {sheet['species'].heading: names[0]})}.",
            "where",
        )


def _surveys(sheet: Sheet) -> None:
    """A simulated survey holds a sample for each case and year, and they need not be alike."""
    if not {"case", "replicate", "year"} <= set(sheet.table.header):
        return
    for cells in sheet.unused.values():
        if cells.heading in ("case", "year") and len(cells.labels) > 1:
            sheet.note(
                f"Samples from {len(cells.labels)} {cells.heading}s are pooled. "
                f"Choose one with {option('where', {cells.heading: text_of(cells[-1])})}.",
                "where",
            )

"""The cells of a text file, whatever its encoding and delimiter."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice

from ibm.errors import InputError
from ibm.estimate.field.cells import Row
from ibm.estimate.field.grid import TOP_ROWS, CountHeadings, Grid, within_limits

DELIMITERS = ";\t,|"


def read_text(content: bytes, label: str, count_headings: CountHeadings) -> Grid:
    text = _decode(content, label)

    def rows(delimiter: str) -> Iterable[Row]:
        lines = io.StringIO(text, newline=None)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def fitness(delimiter: str) -> tuple[int, bool]:
        try:
            top = list(islice(rows(delimiter), TOP_ROWS))
        except csv.Error:
            return 0, False
        found = count_headings(top)
        # With no known heading, the delimiter that splits the rows still shows what they hold.
        return found, not found and sum(len(row) > 1 for row in top) > len(top) / 2

    delimiter = max(DELIMITERS, key=fitness)
    try:
        return Grid(label, within_limits(rows(delimiter), label), delimiter)
    except csv.Error:
        raise InputError(
            f'{label} has a cell of enormous length. Look for a quotation mark (") left open.'
        ) from None


def _decode(content: bytes, label: str) -> str:
    from charset_normalizer import from_bytes

    content = content.rstrip(b"\x1a")  # the end-of-file mark of old Windows programs
    if b"\0" in content:
        found = from_bytes(
            content, cp_isolation=["utf_16", "utf_32", "utf_16_le", "utf_16_be"], threshold=1
        )
        text = next((text for text in map(str, found) if re.search("[\r\n]", text)), "\0")
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            # Detection only guesses from a few accents; whole words of them are another script.
            other = from_bytes(content).best() if re.search(rb"[\x80-\xff]{4}", content) else None
            text = str(other) if other else content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{label} is not plain text. Give a CSV, TSV, xlsx or Parquet file.")
    return text.replace("\ufeff", "")

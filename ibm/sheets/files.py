"""Loading a sample's cells: from text, a workbook, Parquet, a run's survey or a pandas table."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Hashable, Iterator, Mapping
from itertools import islice, pairwise
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from pandas.api.types import is_list_like

from ibm.fit_options import Choices
from ibm.messages import Option, Origin, SectionName
from ibm.sheets import grid
from ibm.sheets.cells import Cell, Row, text_of
from ibm.sheets.grid import TOP_ROWS, CellGrid, check_size, find_header, within_limits
from ibm.sheets.messages import refusal
from ibm.sheets.sheet import SURVEY_COLUMNS
from ibm.sheets.workbooks import OLD_EXCEL_START, ZIP_START, read_workbook

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame

PARQUET_START = b"PAR1"
DELIMITERS = ";\t,|"
WEB_PAGE_START = re.compile(r"(?i)\W{0,9}<(!doctype|html|table|\?xml|meta|style|head)")

WIDE_ENCODINGS = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"]
CYRILLIC = "cp1251"
GREEK = "cp1253"
# Western is first, and so wins a tie. The second is Central European, and the last of old Macs.
CODE_PAGES = ("cp1252", "cp1250", CYRILLIC, GREEK, "mac_roman")
BYTES_SEARCHED = 1_000_000  # for words by which to judge the code page
WORDS_JUDGED = 500
ACCENTED_RUN = re.compile("[À-ÖØ-öø-ž]{4}")
MARKS_AROUND_WORD = re.compile(r"^[\W¹²³¼½¾ºªµ]+(?![a-z])|^[“‘«¿¡(]+|[\W²¼½¾ºª]+$")
MARKS_WITHIN_WORD = "’´–—…·°±×\N{NO-BREAK SPACE}"


def read_grid(data: Data, choices: Choices) -> CellGrid:
    """All the cells of a sample. A file's kind is told by its first bytes, and not by its name."""
    if isinstance(data, pd.DataFrame):
        return _from_frame(data, Origin("the table"))
    path = Path(data).expanduser()
    origin = Origin(os.fspath(data))
    if path.is_dir():
        return _from_frame(_read_survey(path, origin, choices.wanted), origin)

    content = _read_bytes(path, origin)
    if content.startswith((ZIP_START, OLD_EXCEL_START)):
        return read_workbook(content, origin, choices)
    if choices.sheet is not None:
        problem = "the file is not a workbook, so it has no sheets."
        raise refusal(origin, problem, " Leave out ", Option("sheet"), ".", key="sheet")
    if content.startswith(PARQUET_START):
        return _from_frame(_read_parquet(content, origin), origin)
    return _read_text(content, origin, choices)


def _read_bytes(path: Path, origin: Origin) -> bytes:
    """A file's content, if it is neither empty nor too large."""
    try:
        with path.open("rb") as file:
            content = file.read(grid.MAX_BYTES + 1)
    except FileNotFoundError:
        raise refusal(origin, "the file does not exist.") from None
    except OSError as error:
        raise refusal(origin, f"the file cannot be read: {error.strerror}.") from None
    if len(content) > grid.MAX_BYTES:
        megabytes = grid.MAX_BYTES // 10**6
        raise refusal(origin, f"the file is over {megabytes} MB, the limit for a sample.")
    if not content.strip():
        raise refusal(origin, "the file is empty.")
    return content


# Parquet, a run's survey, and pandas


def _read_parquet(content: bytes, origin: Origin) -> pd.DataFrame:
    import pyarrow
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(io.BytesIO(content), page_checksum_verification=True)
        row_count = file.metadata.num_rows
        check_size(row_count, row_count * file.metadata.num_columns, origin)
        return file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise refusal(origin, "it is a damaged Parquet file.") from None


def _read_survey(folder: Path, origin: Origin, where: Mapping[str, list[Cell]]) -> pd.DataFrame:
    """The fish that a run sampled. It may hold far too many, so `where` applies as it is read."""
    if (folder / "survey").is_dir():
        folder = folder / "survey"
    elif folder.name != "survey":
        advice = "Name a data file, or the results of a run with a "
        raise refusal(origin, "it is a folder. ", advice, SectionName("survey"), ".")

    parts = []
    fish_count = 0
    for part in _survey_parts(folder):
        for column in SURVEY_COLUMNS.intersection(where):
            wanted = [text_of(value) for value in where[column]]
            part = part[part[column].astype(str).isin(wanted)]
        parts.append(part)
        fish_count += len(part)
        if fish_count > grid.MAX_ROWS:
            problem = f"it holds over {grid.MAX_ROWS:,} sampled fish, the limit for a sample."
            example = Option("where", {"case": 0, "replicate": 0})
            raise refusal(origin, problem, " Choose some, as in ", example, ".", key="where")
    if fish_count == 0 and where:
        raise refusal(origin, "it has no sampled fish that suit ", Option("where"), ".")
    if fish_count == 0:
        raise refusal(origin, "it has no sampled fish.")
    return pd.concat(parts, ignore_index=True)


def _survey_parts(folder: Path) -> Iterator[pd.DataFrame]:
    """A survey's fish, in pieces that are small enough to hold."""
    import pyarrow
    from pyarrow.parquet import ParquetFile

    for path in sorted(folder.glob("part-*.parquet")):
        try:
            with path.open("rb") as source:
                file = ParquetFile(source, page_checksum_verification=True)
                for row_group in range(file.num_row_groups):
                    yield file.read_row_group(row_group, use_threads=False).to_pandas()
        except (pyarrow.ArrowException, OSError):
            advice = "Run the scenario again: only that part will be redone."
            raise refusal(Origin(str(path)), f"the file is damaged. {advice}") from None


def _from_frame(frame: pd.DataFrame, origin: Origin) -> CellGrid:
    """A pandas table's cells, with its header as row 0."""
    check_size(len(frame), frame.size, origin)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns: list[list[Cell]] = []  # each with its heading first
    for name, column in frame.items():
        cells = column.astype(object).where(column.notna(), None).tolist()
        if column.dtype.kind == "O" and any(is_list_like(cell) for cell in cells):
            columns += _spread_lists(name, cells)
        else:
            columns.append([str(name), *cells])
    rows: list[Row] = list(zip(*columns, strict=True))
    return CellGrid(origin, rows, first_row=0)


def _spread_lists(name: Hashable, cells: list[Cell]) -> list[list[Cell]]:
    """A column of lists, such as a survey's `annuli`, as the columns annuli1, annuli2 and so on."""
    lists = [_entries(cell) for cell in cells]
    longest = max(len(entries) for entries in lists)
    columns = []
    for index in range(longest):
        column: list[Cell] = [f"{name}{index + 1}"]
        for entries in lists:
            if index >= len(entries):
                column.append(None)
            elif is_list_like(entries[index]):
                column.append(str(entries[index]))
            else:
                column.append(entries[index])
        columns.append(column)
    return columns


def _entries(cell: Cell) -> list[Cell]:
    """What a cell lists, or nothing if it is no list."""
    if is_list_like(cell):
        return list(cell)  # type: ignore[call-overload, no-any-return]
    return []


# Text, whatever its delimiter and encoding


def _read_text(content: bytes, origin: Origin, choices: Choices) -> CellGrid:
    """The cells of a text file, split at the delimiter that gives the best header."""
    text = _decode(content, origin)
    delimiter = max(DELIMITERS, key=lambda delimiter: _delimiter_merit(text, delimiter, choices))
    try:
        rows = within_limits(_split(text, delimiter), origin)
    except csv.Error:
        advice = 'Look for a quotation mark (") left open.'
        raise refusal(origin, f"the file has a cell of enormous length. {advice}") from None
    return CellGrid(origin, rows, delimiter)


def _split(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _delimiter_merit(text: str, delimiter: str, choices: Choices) -> tuple[int, bool]:
    """The score of the header that a delimiter gives and, for a tie, whether it splits the rows."""
    try:
        top_rows = list(islice(_split(text, delimiter), TOP_ROWS))
    except csv.Error:
        return 0, False
    split_rows = sum(len(row) > 1 for row in top_rows)
    return find_header(top_rows, choices.named).score, split_rows > len(top_rows) / 2


def _decode(content: bytes, origin: Origin) -> str:
    """A file's text, in whichever encoding it was saved."""
    content = content.rstrip(b"\x1a")  # the end-of-file mark of old Windows programs
    if b"\0" in content:
        text = _decode_wide(content)
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            text = content.decode(_code_page(content), errors="replace")

    if text is None or "\0" in text:
        raise refusal(origin, "the file is not plain text. Give a CSV file, a workbook or Parquet.")
    if WEB_PAGE_START.match(text):
        advice = "Open it in Excel, and save it as .xlsx or .csv."
        raise refusal(origin, f"the file is a web page or XML, whatever its name. {advice}")
    return text.replace("\N{BYTE ORDER MARK}", "")


def _decode_wide(content: bytes) -> str | None:
    """The text of a file in UTF-16 or UTF-32, or None if neither gives lines of text."""
    from charset_normalizer import from_bytes

    for guess in from_bytes(content, cp_isolation=WIDE_ENCODINGS, threshold=1):
        text = str(guess)
        if "\n" in text or "\r" in text:
            return text
    return None


def _code_page(content: bytes) -> str:
    """The code page in which the file's words look most like words."""
    from charset_normalizer import from_bytes

    all_words = re.findall(rb"[A-Za-z\x80-\xff]+", content[:BYTES_SEARCHED])
    words = [word for word in dict.fromkeys(all_words) if not word.isascii()][:WORDS_JUDGED]
    odd_words = {}
    for code_page in CODE_PAGES:
        decoded = [word.decode(code_page, errors="replace") for word in words]
        odd_words[code_page] = sum(_is_odd(word) for word in decoded)
    best = min(CODE_PAGES, key=lambda code_page: odd_words[code_page])

    # Long runs that are words in none of those alphabets are another script, such as Chinese.
    is_not_latin = 2 * sum(_has_long_run(word) for word in words) > len(words)
    is_known_script = best in (CYRILLIC, GREEK) and 2 * odd_words[best] < len(words)
    if is_not_latin and not is_known_script:
        guess = from_bytes(content).best()
        if guess:
            return guess.encoding
    return best


def _has_long_run(word: bytes) -> bool:
    """Whether four bytes on end are outside ASCII, and are not just a line of dashes."""
    return bool(re.search(rb"[\x81-\xff]{4}", word)) and len(set(word)) > 2


def _is_odd(word: str) -> bool:
    """Whether no language would spell a word so. Marks around a word, or alone, say nothing."""
    if "\N{REPLACEMENT CHARACTER}" in word or ACCENTED_RUN.search(word):
        return True
    bare_word = MARKS_AROUND_WORD.sub("", word)
    alphabets = set()
    for character in bare_word:
        if character.isalpha():
            # A letter's name starts with its alphabet, as in GREEK SMALL LETTER ALPHA.
            alphabets.add(unicodedata.name(character, "?").split()[0])
        elif character not in MARKS_WITHIN_WORD:
            return True
    for before, after in pairwise(bare_word):
        if before.islower() and after.isupper() and not after.isascii():
            return True
    alphabets.discard("MICRO")  # as in µm
    return len(alphabets) > 1

"""The cells of a text file, whatever its encoding and delimiter."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice, pairwise

from ibm.errors import InputError
from ibm.sheets.cells import Row
from ibm.sheets.grid import TOP_ROWS, CountHeadings, Grid, within_limits

DELIMITERS = ";\t,|"
# Western first, which wins a tie; then Central European, Cyrillic, Greek and old Macs.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "mac_roman")
ACCENTED_RUN = re.compile("[À-ÖØ-öø-ž]{4}")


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
        # Where the headings do not tell, it is the delimiter that splits the rows.
        return count_headings(top), sum(len(row) > 1 for row in top) > len(top) / 2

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
            text = content.decode(_code_page(content), errors="replace")
    if "\0" in text:
        raise InputError(f"{label} is not plain text. Give a CSV file, a workbook or Parquet.")
    if re.match(r"(?i)\W{0,9}<(!doctype|html|table|\?xml|meta|style|head)", text):
        raise InputError(
            f"{label} is a web page or XML, whatever its name. Open it in Excel, and save it as "
            ".xlsx or .csv."
        )
    return text.replace("\ufeff", "")


def _code_page(content: bytes) -> str:
    """The code page in which the file's words look most like words."""
    from charset_normalizer import from_bytes

    found = re.findall(rb"[A-Za-z\x80-\xff]+", content[:1_000_000])
    words = [word for word in dict.fromkeys(found) if not word.isascii()][:500]

    def oddities(code_page: str) -> int:
        return sum(_is_odd(word.decode(code_page, errors="replace")) for word in words)

    best = min(CODE_PAGES, key=oddities)
    # Long runs that are words in none of those alphabets are another script, such as Chinese.
    runs = sum(bool(re.search(rb"[\x81-\xff]{4}", word)) and len(set(word)) > 2 for word in words)
    is_unlikely = best not in ("cp1251", "cp1253") or 2 * oddities(best) >= len(words)
    if 2 * runs > len(words) and is_unlikely:
        guess = from_bytes(content).best()
        return guess.encoding if guess else best
    return best


def _is_odd(word: str) -> bool:
    """Whether no language would spell a word so. Marks around a word, or alone, say nothing."""
    letters = re.sub(r"^[\W¹²³¼½¾ºªµ]+(?![a-z])|^[“‘«¿¡(]+|[\W²¼½¾ºª]+$", "", word)
    if "\ufffd" in word or ACCENTED_RUN.search(word):
        return True
    if not letters:
        return False
    alphabets = {unicodedata.name(letter, "?").split()[0] for letter in letters if letter.isalpha()}
    is_broken = not all(letter.isalpha() or letter in "’´–—…·°±×\xa0" for letter in letters)
    has_stray_capital = any(
        before.islower() and after.isupper() and not after.isascii()
        for before, after in pairwise(letters)
    )
    return is_broken or has_stray_capital or len(alphabets - {"MICRO"}) > 1

"""A document or a table as plain text, for a terminal. No line is longer than `LINE_WIDTH`.

>>> from ibm.display.tables import share_cell, table_of
>>> print(table_text(table_of(["Rule", "SPR"], [["685 mm", share_cell(0.567, 1)]])))
Rule      SPR
685 mm  56.7%
"""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ibm.display.document import (
    Block,
    CautionList,
    Definitions,
    Document,
    FirstScreen,
    FoldedTable,
    Heading,
    Headline,
    Paragraph,
    Title,
)
from ibm.display.tables import Cell, Table
from ibm.messages import NO_BREAK_SPACE, PYTHON, Message, Option, Wording, joined
from ibm.numerals import counted

LINE_WIDTH = 100  # letters
NARROWEST_NAMES = 24  # letters; the rows' names keep this much if they can
NARROWEST_WORDS = 14  # letters; a column of words is never wrapped to less
COLUMN_GAP = "  "
INDENT = "  "

# What is left of a first screen before its cautions are cut, and its paragraphs after that.
FEWEST_ROWS = 6
LINES_OF_A_CUT_PARAGRAPH = 3

ROWS_ARE_CUT = Message("Some rows are left out: see ", Option("details", True), ".")

Bold = Callable[[str], str]


def document_text(document: Document, wording: Wording = PYTHON, bold: Bold = str) -> str:
    """The whole document, but for its pictures.

    A blank line parts the blocks. Those under a heading are indented and set closely instead.
    `bold` marks the headline, where the terminal has a way to.
    """
    return "\n".join(_Writer(wording, bold).lines_of(document.all_blocks))


def first_screen_text(
    first_screen: FirstScreen, most_lines: int, wording: Wording = PYTHON, bold: Bold = str
) -> str:
    """A first screen in no more than so many lines. It says what it has left out to fit."""
    for shorter, paragraph_lines in _shorter_and_shorter(first_screen):
        lines = _Writer(wording, bold, paragraph_lines).lines_of(shorter.blocks())
        if len(lines) <= most_lines:
            break
    return "\n".join(lines)


def table_text(table: Table, wording: Wording = PYTHON) -> str:
    """A table in columns, with its title above and its note below."""
    return "\n".join(_Writer(wording).lines_of([table]))


def _shorter_and_shorter(first_screen: FirstScreen) -> Iterator[tuple[FirstScreen, int | None]]:
    """The first screen with less and less in it, each time with the most lines of a paragraph."""
    table = first_screen.table
    cautions = first_screen.cautions

    def cut_to(row_count: int, caution_count: int) -> FirstScreen:
        shorter = first_screen
        if table and row_count < len(table.rows):
            by_need = dict.fromkeys([*first_screen.key_rows, *range(len(table.rows))])
            rows = [table.rows[row] for row in sorted(list(by_need)[:row_count])]
            note = joined([ROWS_ARE_CUT, table.note])
            shorter = replace(shorter, table=replace(table, rows=rows, note=note))
        if caution_count < len(cautions):
            count = counted(len(cautions) - caution_count, "more caution")
            more = Message(f"… and {count}: see ", Option("details", True), ".")
            shorter = replace(shorter, cautions=[*cautions[:caution_count], more])
        return shorter

    all_rows = len(table.rows) if table else 0
    few_rows = min(all_rows, FEWEST_ROWS)
    for row_count in range(all_rows, few_rows - 1, -1):
        yield cut_to(row_count, len(cautions)), None
    for caution_count in range(len(cautions), 0, -1):
        yield cut_to(few_rows, caution_count), LINES_OF_A_CUT_PARAGRAPH
    for row_count in range(few_rows, -1, -1):
        yield cut_to(row_count, 1), LINES_OF_A_CUT_PARAGRAPH - 1


@dataclass(frozen=True)
class _Writer:
    """Makes the lines of blocks.

    Attributes:
        wording: The reader's.
        bold: Marks the headline.
        paragraph_lines: The most that a paragraph or a cell gets. None is no limit.
    """

    wording: Wording
    bold: Bold = str
    paragraph_lines: int | None = None

    def lines_of(self, blocks: Sequence[Block]) -> list[str]:
        """The blocks in turn."""
        lines: list[str] = []
        indent = ""
        for block in blocks:
            if isinstance(block, Heading):
                lines += ["", *self._paragraph(block.text, "")]
                indent = INDENT
                continue
            block_lines = self._block(block, indent)
            is_set_apart = not indent or isinstance(block, Table | FoldedTable)
            if block_lines and is_set_apart and not self._follows_a_heading(lines, indent):
                lines.append("")
            lines += block_lines
        return [line.replace(NO_BREAK_SPACE, " ") for line in lines[1:]]  # the first is blank

    @staticmethod
    def _follows_a_heading(lines: list[str], indent: str) -> bool:
        return bool(indent) and not lines[-1].startswith(indent)

    def _block(self, block: Block, indent: str) -> list[str]:
        lines: list[str] = []
        match block:
            case Title():
                lines += self._paragraph(block.text, indent)
                lines += self._paragraph(block.subtitle, indent)
            case Paragraph():
                lines += self._paragraph(block.text, indent)
            case Headline():
                lines += [self.bold(line) for line in self._paragraph(block.text, indent)]
                for sentence in block.sentences:
                    lines += self._paragraph(sentence, indent)
            case CautionList():
                lines.append(f"{indent}Cautions:")
                for caution in block.cautions:
                    lines += self._wrapped(self.wording.say(caution), f"{indent}- ", f"{indent}  ")
            case Definitions():
                for term, meaning in block.meanings.items():
                    lines += self._paragraph(Message(term, ". ", meaning), indent)
            case Table():
                lines += self._table(block, indent)
            case FoldedTable():
                lines += self._table(block.table, indent)
        return lines

    def _paragraph(self, text: str, indent: str) -> list[str]:
        """Indented paragraphs have no blank line between, so their later lines go further in."""
        return self._wrapped(self.wording.say(text), indent, 2 * indent)

    def _wrapped(
        self, words: str, first_indent: str = "", later_indent: str = "", width: int = LINE_WIDTH
    ) -> list[str]:
        return textwrap.wrap(
            words,
            width,
            initial_indent=first_indent,
            subsequent_indent=later_indent,
            break_on_hyphens=False,
            max_lines=self.paragraph_lines,
            placeholder=" …",
        )

    # Tables.

    def _table(self, table: Table, indent: str) -> list[str]:
        lines = []
        if table.title:
            lines += self._paragraph(Message(table.title, ":"), indent)
        if table.rows:
            # Rows with no headings are set in from their title, as a list is.
            margin = indent + INDENT if table.title and not table.header else indent
            lines += [
                (margin + line).rstrip() for line in self._grid(table, LINE_WIDTH - len(margin))
            ]
        return lines + self._paragraph(table.note, indent)

    def _grid(self, table: Table, room: int) -> list[str]:
        """Small print stands beside its figure if there is room, and otherwise below it."""
        columns = self._columns(table, details_beside=True)
        if not _narrow(columns, room, may_wrap_words=False):
            columns = self._columns(table, details_beside=False)
        if _narrow(columns, room, may_wrap_words=True):
            return self._side_by_side(columns)

        # Too many columns go on below, with the rows' names again.
        for column in columns:
            column.width = column.least_width(words_width=LINE_WIDTH // 3)
        first = columns[0]
        groups: list[list[_Column]] = [[first]]
        for column in columns[1:]:
            if len(groups[-1]) > 1 and _width_of([*groups[-1], column]) > room:
                groups.append([first])
            groups[-1].append(column)
        lines = []
        for group in groups:
            lines += ["", *self._side_by_side(group)]
        return lines[1:]

    def _columns(self, table: Table, details_beside: bool) -> list["_Column"]:
        columns = []
        cells_by_column = zip(*table.rows, strict=True)
        for place, (cells, holds_figures) in enumerate(
            zip(cells_by_column, table.figure_columns(), strict=True)
        ):
            texts, details = zip(*(self._texts_of(cell) for cell in cells), strict=True)
            detail_width = max(map(len, details)) if holds_figures else 0
            entries = []
            for text, detail in zip(texts, details, strict=True):
                if not details_beside:
                    entries.append([text, detail] if detail else [text])
                elif detail_width or detail:
                    entries.append([f"{text} {detail.ljust(detail_width)}"])
                else:
                    entries.append([text])
            heading = " ".join(self._texts_of(table.header[place])).strip() if table.header else ""
            columns.append(_Column(heading, entries, holds_figures))
        return columns

    def _texts_of(self, cell: Cell) -> tuple[str, str]:
        """Its text, and its small print in brackets.

        Where a figure is missing and the cell says no more, its small print says why, in its place.
        """
        if cell.detail and (cell.says_more or not cell.is_missing):
            return self._on_one_line(cell.text), f"({self._on_one_line(cell.detail)})"
        return self._on_one_line(cell.detail or cell.text), ""

    def _on_one_line(self, text: str) -> str:
        """A line break or a tab in a user's name would upset the columns."""
        return " ".join(self.wording.say(text).splitlines()).replace("\t", " ")

    def _side_by_side(self, columns: list["_Column"]) -> list[str]:
        """Figures are set to the right of their column, and words to the left."""

        def fitted(texts: list[str], column: _Column) -> list[str]:
            lines = []
            for text in texts:
                fits = len(text) <= column.width
                lines += [text] if fits else self._wrapped(text, width=column.width)
            return lines

        rows = []
        if any(column.heading for column in columns):
            headings = [fitted([column.heading], column) for column in columns]
            height = max(map(len, headings))  # each heading ends on the header's last line
            rows.append([[""] * (height - len(heading)) + heading for heading in headings])
        for row in range(len(columns[0].entries)):
            rows.append([fitted(column.entries[row], column) for column in columns])

        lines = []
        for entries in rows:
            for line in range(max(map(len, entries))):
                texts = [entry[line] if line < len(entry) else "" for entry in entries]
                padded = [column.padded(text) for column, text in zip(columns, texts, strict=True)]
                lines.append(COLUMN_GAP.join(padded).rstrip())
        return lines


class _Column:
    """One column of a table, as text.

    Attributes:
        heading: Its heading. It is empty if the table has none.
        entries: The lines of each row's entry.
        holds_figures: Whether it is set to the right, and never wrapped.
        width: In letters. It starts with room for everything.
    """

    def __init__(self, heading: str, entries: list[list[str]], holds_figures: bool) -> None:
        self.heading = heading
        self.entries = entries
        self.holds_figures = holds_figures
        self._entry_width = max(len(line) for entry in entries for line in entry)
        self.width = max(self._entry_width, len(heading))

    def least_width(self, words_width: int) -> int:
        """With its heading wrapped, and any words in its entries wrapped to so many letters."""
        longest_word = max(map(len, self.heading.split(" ")))
        widest_entry = max(words_width, LINE_WIDTH // 3) if self.holds_figures else words_width
        return max(min(self._entry_width, widest_entry), min(longest_word, NARROWEST_WORDS), 1)

    def padded(self, text: str) -> str:
        """A text at the column's width."""
        return text.rjust(self.width) if self.holds_figures else text.ljust(self.width)


def _width_of(columns: Sequence[_Column]) -> int:
    return sum(column.width for column in columns) + len(COLUMN_GAP) * (len(columns) - 1)


def _narrow(columns: list[_Column], room: int, may_wrap_words: bool) -> bool:
    """Narrow the columns until they fit, and return whether they do.

    The headings are wrapped first, then any other words, and the rows' names last.
    """
    stages = [(LINE_WIDTH, LINE_WIDTH)]  # the widths of the names, and of other words
    if may_wrap_words:
        stages += [(NARROWEST_NAMES, NARROWEST_WORDS), (NARROWEST_WORDS, NARROWEST_WORDS)]
    for names_width, words_width in stages:
        least_widths = [columns[0].least_width(names_width)]
        least_widths += [column.least_width(words_width) for column in columns[1:]]
        while _width_of(columns) > room:
            spare = [column.width - least_widths[place] for place, column in enumerate(columns)]
            if max(spare) <= 0:
                break
            columns[spare.index(max(spare))].width -= 1
    return _width_of(columns) <= room

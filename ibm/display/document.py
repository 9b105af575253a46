"""What a reader is told, in order: words, tables and pictures, with nothing of any one medium.

Any text here may be a `Message`. It is put into words only when the document is rendered.

>>> from ibm.display.text import document_text
>>> document = Document()
>>> document.heading("Growth")
>>> document.text("Too few fish were aged.")
>>> document.heading("Weight")
>>> print(document_text(document))
Growth
  Too few fish were aged.
"""

import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeAlias

from ibm.display.tables import Table, Tone
from ibm.messages import Message, Wording

DPI_FOR_SCREENS = 200
MOST_OPEN_ROWS = 40  # a page folds a longer table away


class SavableFigure(Protocol):
    """What is needed of a figure. One of matplotlib's has it."""

    def get_figwidth(self) -> float:
        """Its width in inches."""

    def savefig(self, fname: Any, *, format: str, dpi: int) -> None:
        """Write it to an open file."""


@dataclass(frozen=True)
class Picture:
    """A figure with its caption. Render it in the style that it was drawn in, `ibm.plot.style`.

    Attributes:
        name: That of its files, less the ending. No two pictures of a document share one.
        figure: The figure.
        caption: What it shows, in a sentence or two.
    """

    name: str
    figure: SavableFigure
    caption: str

    @cached_property
    def png(self) -> bytes:
        """The contents of a PNG file that is sharp enough for a screen."""
        return self.image("png", DPI_FOR_SCREENS)

    def image(self, ending: str, dpi: int) -> bytes:
        """The contents of its file, for the ending "png" or "svg"."""
        contents = io.BytesIO()
        with warnings.catch_warnings():
            # A font may lack a letter of a user's name, but the tables have the name too.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.savefig(contents, format=ending, dpi=dpi)
        return contents.getvalue()


@dataclass(frozen=True)
class Title:
    """The name of the whole document, and a line on where it comes from."""

    text: str
    subtitle: str = ""


@dataclass(frozen=True)
class Heading:
    """The start of a section, which lasts until the next heading."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """A few sentences.

    Attributes:
        text: The sentences.
        is_note: Whether they are small print.
    """

    text: str
    is_note: bool = False


@dataclass(frozen=True)
class Headline:
    """The answer.

    Attributes:
        text: The answer in a sentence.
        tone: Asks for a colour and a sign.
        sentences: Those that explain it.
    """

    text: str
    tone: Tone = ""
    sentences: Sequence[str] = ()


@dataclass(frozen=True)
class CautionList:
    """What could overturn the answer, in a sentence or two each."""

    cautions: Sequence[str]


@dataclass(frozen=True)
class Definitions:
    """The meaning of each term."""

    meanings: Mapping[str, str]


@dataclass(frozen=True)
class FoldedTable:
    """A long table. A page shows and prints it only if the reader opens it."""

    table: Table


@dataclass(frozen=True)
class Gallery:
    """Pictures that stand side by side. Only a page shows them."""

    pictures: list[Picture]


Block: TypeAlias = (
    Title
    | Heading
    | Paragraph
    | Headline
    | CautionList
    | Definitions
    | Table
    | FoldedTable
    | Gallery
)


@dataclass(frozen=True)
class FirstScreen:
    """What a reader must see first, on a page or in a workbook.

    Attributes:
        title: The name of the scenario or the sample.
        subtitle: What the answer was worked out from.
        headline: The answer in a sentence.
        tone: Asks for the headline's colour and sign.
        sentences: Those that explain the answer.
        table: The one small table.
        tipping: The values of assumed inputs at which the answer would change.
        cautions: What else could overturn it.
        abbreviations: What those in the sentences mean.
        key_rows: The table's rows that the answer tells of, which are the last to be cut.
    """

    title: str
    subtitle: str
    headline: str
    tone: Tone = ""
    sentences: Sequence[str] = ()
    table: Table | None = None
    tipping: Table | None = None
    cautions: Sequence[str] = ()
    abbreviations: str = ""
    key_rows: Sequence[int] = ()

    def blocks(self) -> list[Block]:
        """Its parts one below the other, for a medium that cannot set them side by side."""
        blocks: list[Block] = [Title(self.title, self.subtitle)]
        blocks.append(Headline(self.headline, self.tone, self.sentences))
        blocks += [table for table in (self.table, self.tipping) if table]
        if self.cautions:
            blocks.append(CautionList(self.cautions))
        if self.abbreviations:
            blocks.append(Paragraph(self.abbreviations, is_note=True))
        return blocks


class Document:
    """Blocks in reading order. The methods that add one skip it if it is empty.

    Attributes:
        first_screen: What comes before the blocks. A page must have one.
        lead_picture: The picture beside the first screen.
    """

    def __init__(
        self, first_screen: FirstScreen | None = None, lead_picture: Picture | None = None
    ) -> None:
        self.first_screen = first_screen
        self.lead_picture = lead_picture
        self._blocks: list[Block] = []
        self._waiting_heading: Heading | None = None

    @property
    def blocks(self) -> list[Block]:
        """Those below the first screen."""
        return list(self._blocks)

    @property
    def all_blocks(self) -> list[Block]:
        """Those of the first screen, and then the rest."""
        if self.first_screen is None:
            return self.blocks
        return self.first_screen.blocks() + self.blocks

    @property
    def pictures(self) -> list[Picture]:
        """Every picture, in order."""
        pictures = [self.lead_picture] if self.lead_picture else []
        for block in self._blocks:
            if isinstance(block, Gallery):
                pictures += block.pictures
        return pictures

    def has_picture(self, name: str) -> bool:
        """Whether a picture of this name is there already, so that it need not be drawn."""
        return any(picture.name == name for picture in self.pictures)

    def add(self, block: Block) -> None:
        """Add any block at the end."""
        if self._waiting_heading:
            self._blocks.append(self._waiting_heading)
            self._waiting_heading = None
        self._blocks.append(block)

    def title(self, text: str) -> None:
        """Name a document that has no first screen."""
        self.add(Title(text))

    def heading(self, text: str) -> None:
        """Start a section. It is left out if nothing is added to it."""
        self._waiting_heading = Heading(text)

    def text(self, text: str) -> None:
        """Add a paragraph."""
        if text:
            self.add(Paragraph(text))

    def note(self, text: str) -> None:
        """Add a paragraph of small print."""
        if text:
            self.add(Paragraph(text, is_note=True))

    def cautions(self, cautions: Sequence[str]) -> None:
        """Add a list of what could overturn the answer."""
        if cautions:
            self.add(CautionList(cautions))

    def terms(self, meanings: Mapping[str, str]) -> None:
        """Add the meaning of each term."""
        if meanings:
            self.add(Definitions(meanings))

    def table(self, table: Table | None, most_open_rows: int = MOST_OPEN_ROWS) -> None:
        """Add a table, unless it is the first screen's own. One with more rows is folded away."""
        if table is None or not self._is_worth_adding(table):
            return
        if len(table.rows) > most_open_rows:
            self.add(FoldedTable(table))
        else:
            self.add(table)

    def picture(self, picture: Picture | None) -> None:
        """Add a picture, unless it is there already. Those in a row stand side by side."""
        if picture is None or self.has_picture(picture.name):
            return
        last_block = self._blocks[-1] if self._blocks else None
        if isinstance(last_block, Gallery) and not self._waiting_heading:
            last_block.pictures.append(picture)
        else:
            self.add(Gallery([picture]))

    def _is_worth_adding(self, table: Table) -> bool:
        is_shown_already = self.first_screen is not None and table is self.first_screen.table
        return len(table.rows) > 0 and not is_shown_already


def stretches_of(text: str, wording: Wording) -> list[tuple[str, bool]]:
    """A text in these words, in stretches, each with whether it is something to type.

    Only a message's options and commands are. They come without the backticks that set them off
    in plain text, since a page or a workbook has no need of those.
    """
    if not isinstance(text, Message):
        return [(wording.say(text), False)]
    stretches: list[tuple[str, bool]] = []
    for piece, words in zip(text.pieces, wording.say_each(text), strict=True):
        if wording.is_to_type(piece):
            stretches.append((words.strip("`"), True))
        else:
            stretches.append((words, False))
    return stretches

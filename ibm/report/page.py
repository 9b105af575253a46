"""The fit's page, in terms of `ibm.display.document`."""

from pathlib import Path

from ibm.display.document import Document
from ibm.display.document import FirstScreen as FirstScreen
from ibm.display.document import Picture as Picture
from ibm.display.html import write_page


class Page(Document):
    """A document that writes itself as HTML."""

    def __init__(self, answer: FirstScreen, picture: Picture | None = None) -> None:
        super().__init__(answer, picture)
        self.answer = answer

    def write(self, path: Path | None, figures: Path | None = None) -> None:
        """The page to a file, and its figures to a folder."""
        write_page(self, path, figures=figures)

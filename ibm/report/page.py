"""One HTML file that opens offline: headings, text, tables and figures."""

import base64
import io
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from ibm.errors import InputError
from ibm.report.style import style
from ibm.results.folder import replacing

Tone = Literal["", "pass", "maybe-pass", "doubt", "maybe-fail", "fail"]

DPI_FOR_PAPERS = 300
NUMBER = re.compile(r"[-+−<>]?[\d.,]*(e[-+]\d+)?%?\*?( to .*)?|–")


@dataclass(frozen=True)
class Cell:
    """A table's cell, with a line of small print. A tone adds a colour and a sign."""

    text: str
    detail: str = ""
    tone: Tone = ""


class Page:
    """All text is escaped, so a user's words stay words."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self.title, self.subtitle = title, subtitle
        self.images: dict[str, bytes] = {}  # the figures that have a name, by file name
        self._blocks: list[dict[str, Any]] = []

    def heading(self, text: str) -> None:
        self._add("heading", text=text)

    def text(self, text: str) -> None:
        self._add("text", text=text)

    def answer(self, text: str, tone: Tone = "") -> None:
        """The sentence to read if only one is read."""
        self._add("answer", text=text, tone=tone)

    def warning(self, text: str) -> None:
        self._add("warning", text=text)

    def note(self, text: str) -> None:
        self._add("note", text=text)

    def tiles(self, tiles: dict[str, Cell]) -> None:
        """A few large numbers, by name."""
        self._add("tiles", tiles=tiles)

    def terms(self, terms: dict[str, str]) -> None:
        self._add("terms", terms=terms)

    def table(
        self,
        header: Sequence[str | Cell],
        rows: Iterable[Sequence[str | Cell]],
        *,
        folded: str = "",
    ) -> None:
        """A long table can be `folded` under a line of text, and then prints only if opened."""
        head, *body = (
            [cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row]
            for row in (header, *rows)
        )
        numeric = [
            place > 0 and all(NUMBER.fullmatch(c.text) for row in body for c in row[place:][:1])
            for place in range(len(head))
        ]
        self._add("table", header=head, rows=body, numeric=numeric, folded=folded)

    @style()
    def figure(self, figure: Figure, caption: str, *, name: str = "") -> None:
        """Figures that follow each other stand side by side where there is room."""
        image = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have the name too
            figure.savefig(image, format="png", dpi=DPI_FOR_PAPERS if name else None)
        if name:
            self.images[f"{name}.png"] = image.getvalue()
        if not self._blocks or self._blocks[-1]["kind"] != "figures":
            self._add("figures", figures=[])
        encoded = base64.b64encode(image.getvalue()).decode()
        entry = {"png": encoded, "caption": caption, "inches": figure.get_figwidth()}
        self._blocks[-1]["figures"].append(entry)

    def write(self, path: Path) -> None:
        """The file appears whole or not at all."""
        loader = PackageLoader("ibm", "report")
        templates = Environment(loader=loader, autoescape=True, trim_blocks=True)
        html = templates.get_template("page.html").render(page=self, blocks=self._blocks)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as hidden:
                hidden.write_text(html, encoding="utf-8", errors="replace")
        except (PermissionError, IsADirectoryError, NotADirectoryError, FileExistsError) as error:
            raise InputError(f"{path} cannot be written ({error.strerror}).") from None

    def _add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})

"""One HTML file that opens offline: headings, text, tables and figures."""

import base64
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from ibm.report.style import style


class Page:
    """All text is escaped, so a user's words stay words."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._blocks: list[dict[str, Any]] = []

    def heading(self, text: str) -> None:
        self._blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self._blocks.append({"kind": "text", "text": text})

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self._blocks.append({"kind": "table", "header": header, "rows": list(rows)})

    @style()
    def figure(self, figure: Figure, caption: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format="png")
        encoded = base64.b64encode(image.getvalue()).decode()
        self._blocks.append({"kind": "figure", "png": encoded, "text": caption})

    def write(self, path: Path) -> None:
        templates = Environment(loader=PackageLoader("ibm", "report"), autoescape=True)
        html = templates.get_template("page.html").render(title=self.title, blocks=self._blocks)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(html, encoding="utf-8")

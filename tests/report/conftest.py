"""Small runs, and their pages read back as a reader would see them."""

import html
import re
import warnings

import matplotlib
import pytest

import ibm
from ibm.cli import ibm as cli
from ibm.display.document import Document, Picture
from ibm.display.html import page_html
from ibm.messages import PYTHON

matplotlib.use("Agg")

SMALL = {
    "extends": "umr_685mm",
    "recruitment": {"r0": 500},
    "run": {"years": 40, "replicates": 6},
}
AWKWARD = ["<b>=A$1$ & é</b>", r"_ramp $\frac{$ 鲟鱼", "=1+1"]
RAMP = {"model": "threshold", "closed_below": 0.3, "full_above": 0.6}
EVERYTHING = {
    "name": "</title><script>alert(1)</script>",
    "cautions": ['=HYPERLINK("x") <i>`odd`</i>'],
    "survey.sample_size": 60,
    "cases": [
        {"name": AWKWARD[0], "growth.heritability": 0.3},
        {"name": AWKWARD[1], "harvest.control": RAMP},
        {"name": AWKWARD[2], "harvest.min_length_mm": 535},
    ],
}
# Two limits at three rates. Only the higher passes at them all.
LIMITS = {
    "sweep": {"harvest.min_length_mm": [508, 762], "harvest.cf": [0.05, 0.3, 0.6]},
    "output.lengths_of_interest_mm": [762],
    "run.start": "equilibrium",
}
BASS = {
    "name": "Bass lake",
    "stock": {"max_age": 12},
    "growth": {"linf_in": 22.5, "k": 0.22, "t0": -0.3},
    "weight": {"log10_a": -5.316, "b": 3.191},
    "mortality": {"cm": 0.35},
    "recruitment": {"model": "constant", "r0": 1000},
    "output": {"lengths_of_interest_in": [20], "units": "us"},
    "harvest": {"u": 0.3, "min_length_in": 12},
    "sweep": {"harvest.u": [0.1, 0.3, 0.5], "mortality.cm": [0.3, 0.4, 0.5]},
    "cases": [{"name": "12 inch"}, {"name": "16 inch", "harvest.min_length_in": 16}],
}


class Seen:
    """A page's words, tables and figures."""

    def __init__(self, page, wording):
        self.html = page_html(page, wording)
        self.figures = {picture.name: picture for picture in page.pictures}
        self.lead = page.lead_picture
        body = self.html[self.html.index("<main>") :]
        self.text = self.words(body)
        self.first_screen = self.words(body[: body.index("</section>")])
        self.headings = [*map(self.words, re.findall("<h2>(.*?)</h2>", body))]
        self.answer = self.words("".join(re.findall(r'(?s)<p class="answer.*?</p>', body)))
        self.rows = [
            [*map(self.words, re.findall(r"(?s)<t[dh]\b.*?</t[dh]>", row))]
            for row in re.findall(r"(?s)<tr\b.*?</tr>", body)
        ]

    def row(self, start):
        return next(row for row in self.rows if row[0].startswith(start))

    def labels(self):
        """All the words in the figures."""
        figures = [picture.figure for picture in self.figures.values()]
        texts = [text for figure in figures for text in figure.findobj(matplotlib.text.Text)]
        return " ".join(" ".join(text.get_text() for text in texts).split())

    @staticmethod
    def words(markup):
        markup = re.sub("</?code>", "", markup)
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@pytest.fixture
def read(monkeypatch):
    """Call what writes a page, and get that page. Its figures are not rendered, which is slow."""
    pages = []
    start = Document.__init__

    def start_and_keep(document, *arguments, **options):
        start(document, *arguments, **options)
        if document.first_screen:
            pages.append(document)

    monkeypatch.setattr(Picture, "png", b"")
    monkeypatch.setattr(Document, "__init__", start_and_keep)
    monkeypatch.setattr("ibm.display.html._write", lambda *_: None)
    monkeypatch.setattr("ibm.report.page.save_figures", lambda *_: None)

    def call(write, *arguments, **options):
        write(*arguments, **options)
        return Seen(pages.pop(), options.get("wording", PYTHON))

    return call


@pytest.fixture
def command():
    return lambda *words: cli.main([*map(str, words)], standalone_mode=False)


def run(settings, folder):
    with warnings.catch_warnings(action="ignore", category=ibm.InputWarning):
        return ibm.run(SMALL, settings, out=folder, overwrite=True, workers=1)


@pytest.fixture
def simulate(tmp_path):
    return lambda settings=None: run(settings, tmp_path / "run")


@pytest.fixture
def bass():
    return ibm.load(BASS)


@pytest.fixture(scope="session")
def one_case(tmp_path_factory):
    return run({"run.years": 100}, tmp_path_factory.mktemp("one_case"))


@pytest.fixture(scope="session")
def limits(tmp_path_factory):
    return run(LIMITS, tmp_path_factory.mktemp("limits"))


@pytest.fixture(scope="session")
def everything(tmp_path_factory):
    """A run with a survey, evolution and a control rule, and with awkward names."""
    return run(EVERYTHING, tmp_path_factory.mktemp("everything"))

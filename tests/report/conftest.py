"""Small runs, and their pages read back as a reader would see them."""

import html
import re

import matplotlib
import pytest

import ibm
from ibm.report.page import Picture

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
    "survey.sample_size": 60,
    "cases": [
        {"name": AWKWARD[0], "growth.heritability": 0.3},
        {"name": AWKWARD[1], "harvest.control": RAMP},
        {"name": AWKWARD[2], "harvest.min_length_mm": 535},
    ],
}


class Seen:
    """A page's words and tables."""

    def __init__(self, path):
        self.html = path.read_text(encoding="utf-8")
        self.text = self.words(self.html[self.html.index("<main>") :])
        self.headings = [*map(self.words, re.findall("<h2>(.*?)</h2>", self.html))]
        self.answer = self.words("".join(re.findall(r'(?s)<p class="answer.*?</p>', self.html)))
        self.rows = [
            [*map(self.words, re.findall(r"(?s)<t[dh]\b.*?</t[dh]>", row))]
            for row in re.findall(r"(?s)<tr>.*?</tr>", self.html)
        ]

    def row(self, first):
        return next(row for row in self.rows if row[0] == first)

    @staticmethod
    def words(markup):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@pytest.fixture
def seen():
    return Seen


@pytest.fixture
def simulate(tmp_path):
    return lambda settings=None: ibm.run(SMALL, settings, out=tmp_path / "run", overwrite=True)


@pytest.fixture
def report(simulate):
    return lambda settings=None, **options: Seen(ibm.write_report(simulate(settings), **options))


@pytest.fixture
def words_only(monkeypatch):
    """Figures are made but not rendered, which is most of a page's time."""
    monkeypatch.setattr(Picture, "png", b"")


@pytest.fixture(scope="session")
def everything(tmp_path_factory):
    """A reported run that has every section but the sweep's, and awkward names."""
    results = ibm.run(SMALL, EVERYTHING, out=tmp_path_factory.mktemp("everything"))
    ibm.write_report(results)
    return results

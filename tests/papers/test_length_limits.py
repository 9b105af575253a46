"""Koch et al. (2009), Quist et al. (2002) and Boreman (1997): every result with a tolerance."""

import pytest

from analysis import DOCS, boreman, koch, quist
from analysis.rows import between, markdown, near, same


@pytest.mark.parametrize(("paper", "tested"), [(koch, 16), (quist, 11), (boreman, 8)])
def test_the_printed_results_are_reproduced_and_documented(paper, tested):
    rows = paper.rows()
    assert [row for row in rows if row.agrees is False] == []
    assert sum(row.agrees is True for row in rows) == tested
    page = (DOCS / "validation.md").read_text(encoding="utf-8")
    assert markdown(rows) in page, "Run python -m analysis.regenerate"


def test_a_row_can_fail():
    assert near("", [1, 2], [1, 2.2], 0.1).agrees is False
    assert near("", 1, float("nan"), 0.1).agrees is False
    assert near("", 100, 106, 0.05, relative=True).agrees is False
    assert between("", "", 3, 1, 2).agrees is False
    assert same("", "yes", "no").agrees is False

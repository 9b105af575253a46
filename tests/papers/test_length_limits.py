"""Koch et al. (2009), Quist et al. (2002) and Boreman (1997): every result with a tolerance."""

from collections import Counter

import pytest

from analysis import DOCS, boreman, koch, quist
from analysis.rows import Verdict, between, chosen_to_fit, markdown, near, same


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "agree", "chosen"), [(koch, 15, 2), (quist, 11, 0), (boreman, 8, 0)]
)
def test_the_printed_results_are_reproduced_and_documented(paper, agree, chosen):
    rows = paper.rows()
    assert [row for row in rows if row.verdict is Verdict.FAILS] == []
    verdicts = Counter(row.verdict for row in rows)
    assert (verdicts[Verdict.AGREES], verdicts[Verdict.CHOSEN_TO_FIT]) == (agree, chosen)
    page = (DOCS / "validation.md").read_text(encoding="utf-8")
    assert markdown(rows) in page, "Run python -m analysis.regenerate"


def test_a_row_can_fail():
    assert near("", [1, 2], [1, 2.2], 0.1).verdict is Verdict.FAILS
    assert near("", 1, float("nan"), 0.1).verdict is Verdict.FAILS
    assert near("", 100, 106, 0.05, relative=True).verdict is Verdict.FAILS
    assert between("", "", 3, 1, 2).verdict is Verdict.FAILS
    assert same("", "yes", "no").verdict is Verdict.FAILS
    assert chosen_to_fit(same("", "yes", "no"), "").verdict is Verdict.FAILS


def test_a_result_chosen_to_fit_is_not_said_to_agree():
    table = markdown([chosen_to_fit(same("A finding", "yes", "yes"), "Its age was chosen")])
    assert table.endswith("| **chosen to fit**. Its age was chosen |")

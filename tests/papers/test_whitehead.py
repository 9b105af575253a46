"""Whitehead (2004): every printed result that has a tolerance."""

import pytest

from analysis import whitehead
from analysis.rows import Verdict


@pytest.mark.slow
def test_printed_results():
    # One test, so that parallel workers do not each solve the four policies again.
    rows = whitehead.rows()
    assert [row for row in rows if row.verdict is Verdict.FAILS] == []
    verdicts = [row.verdict for row in rows]
    assert (verdicts.count(Verdict.AGREES), verdicts.count(Verdict.CHOSEN_TO_FIT)) == (10, 2)
    assert all(row.why for row in rows if row.verdict is not Verdict.AGREES)

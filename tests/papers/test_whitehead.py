"""Whitehead (2004): every printed result that has a tolerance."""

from analysis import whitehead


def test_printed_results():
    # One test, so that parallel workers do not each solve the four policies again.
    rows = whitehead.rows()
    assert [row for row in rows if row.agrees is False] == []
    assert sum(row.agrees is True for row in rows) == 12
    assert all(row.why for row in rows if row.agrees is None)

"""fishSimGTG, L3Assess, LBSPR and ypr."""

from analysis import DOCS, peers


def test_other_packages_give_our_results():
    found = peers.comparisons()
    assert [comparison for comparison in found if not comparison.agrees] == []
    assert [len(comparison.differences) for comparison in found] == [5, 2, 4, 5]
    page = (DOCS / "validation.md").read_text(encoding="utf-8")
    assert peers.markdown(found) in page, "Run python -m analysis.regenerate"

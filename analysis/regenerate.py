"""Redraw the four papers' figures, and rewrite the tables of docs/validation.md."""

from collections import Counter

from analysis import DOCS, FIGURES, boreman, koch, peers, quist, whitehead
from analysis.rows import Verdict, markdown
from analysis.study import between_markers

PAGE = DOCS / "validation.md"
PAPERS = {"koch": koch, "quist": quist, "boreman": boreman, "whitehead": whitehead}


def main() -> None:
    page, failed = PAGE.read_text(encoding="utf-8"), 0
    for name, paper in PAPERS.items():
        rows = paper.rows()
        page = between_markers(page, name, markdown(rows))
        paper.figures(FIGURES)
        verdicts = Counter(row.verdict for row in rows)
        failed += verdicts[Verdict.FAILS]
        print(f"{name}:", ", ".join(f"{n} {kind.value.strip('*')}" for kind, n in verdicts.items()))
    comparisons = peers.comparisons()
    failed += sum(not comparison.agrees for comparison in comparisons)
    page = between_markers(page, "peers", peers.markdown(comparisons))
    PAGE.write_text(page, encoding="utf-8", newline="\n")
    raise SystemExit(1 if failed else 0)


if __name__ == "__main__":
    main()

"""Redraw the four papers' figures, and rewrite their tables in docs/validation.md."""

from analysis import DOCS, FIGURES, boreman, koch, quist, whitehead
from analysis.rows import markdown
from analysis.study import between_markers

PAGE = DOCS / "validation.md"
PAPERS = {"koch": koch, "quist": quist, "boreman": boreman, "whitehead": whitehead}


def main() -> None:
    page, failed = PAGE.read_text(encoding="utf-8"), 0
    for name, paper in PAPERS.items():
        rows = paper.rows()
        page = between_markers(page, name, markdown(rows))
        paper.figures(FIGURES)
        verdicts = [row.agrees for row in rows]
        failed += verdicts.count(False)
        agree, differ, fail = map(verdicts.count, (True, None, False))
        print(f"{name}: {agree} agree, {differ} are known to differ, {fail} fail")
    PAGE.write_text(page, encoding="utf-8", newline="\n")
    raise SystemExit(1 if failed else 0)


if __name__ == "__main__":
    main()

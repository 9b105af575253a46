"""Redraw the four papers' figures, and rewrite their tables in docs/validation.md."""

import re

from analysis import DOCS, FIGURES, boreman, koch, quist, whitehead
from analysis.rows import Row, markdown

PAGE = DOCS / "validation.md"
PAPERS = {"koch": koch, "quist": quist, "boreman": boreman, "whitehead": whitehead}


def with_table(page: str, paper: str, rows: list[Row]) -> str:
    """The page with a new table between this paper's two markers."""
    start, end = f"<!-- {paper} -->", f"<!-- end {paper} -->"
    page, found = re.subn(
        f"{start}.*?{end}", lambda _: f"{start}\n\n{markdown(rows)}\n\n{end}", page, flags=re.S
    )
    if found != 1:
        raise ValueError(f"{PAGE} needs one {start} and one {end}.")
    return page


def main() -> None:
    page, failed = PAGE.read_text(encoding="utf-8"), 0
    for name, paper in PAPERS.items():
        rows = paper.rows()
        page = with_table(page, name, rows)
        paper.figures(FIGURES)
        verdicts = [row.agrees for row in rows]
        failed += verdicts.count(False)
        agree, differ, fail = map(verdicts.count, (True, None, False))
        print(f"{name}: {agree} agree, {differ} are known to differ, {fail} fail")
    PAGE.write_text(page, encoding="utf-8", newline="\n")
    raise SystemExit(1 if failed else 0)


if __name__ == "__main__":
    main()

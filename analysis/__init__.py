"""Studies, written as a user would write them. Run each with `python -m analysis.<name>`."""

from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
FIGURES = DOCS / "figures"

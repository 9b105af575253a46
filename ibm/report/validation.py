"""What `ibm validate` prints: the engine's means beside theory's values, and whether they agree."""

import pandas as pd

from ibm.batch.agreement import DISAGREES, TOO_FEW
from ibm.display.document import Document
from ibm.display.names import NamedCases
from ibm.display.tables import Cell, Column, Table, plain_cell, table_of_columns

MOST_CASES_IN_FULL = 4
MOST_CASES_SHOWN = 30
OUT_OF_TURN = 2  # added to a row's strain, it puts the row before any that agrees
NUMBER_HEADINGS = {
    "simulated": "Simulated",
    "theory": "Theory",
    "se": "Std. error",
    "tolerance": "Tolerance",
}


def validation_screen(comparisons: pd.DataFrame, cases: NamedCases) -> Document:
    """The most telling of the comparisons that `ibm.validate` returned, and then the verdict."""
    about = comparisons.attrs
    screen = Document()
    screen.text(f"Engine against theory: {about['replicates']:,} replicates, seed {about['seed']}.")
    for note in about["notes"]:
        screen.text(note)

    worst_first = _worst_first(comparisons)
    if comparisons["case"].max() < MOST_CASES_IN_FULL:
        shown = worst_first.drop_duplicates(["case", "measure"]).sort_index()
        screen.text("Every year is tested. A yearly measure is shown in its worst year.")
        for case, of_one_case in shown.groupby("case"):
            screen.text(cases.label_or_title(case))
            screen.table(_comparison_table(of_one_case))
    else:
        shown = worst_first.drop_duplicates("case").head(MOST_CASES_SHOWN).sort_index()
        screen.text(f"The worst comparison in each of {len(shown)} cases:")
        screen.table(_comparison_table(shown, cases))
    screen.text(_conclusion(comparisons))
    return screen


def count_disagreements(comparisons: pd.DataFrame) -> int:
    """In how many of the comparisons the engine and theory disagree."""
    return int((comparisons["verdict"] == DISAGREES).sum())


def _worst_first(comparisons: pd.DataFrame) -> pd.DataFrame:
    """Disagreements, then the rows nearest to their tolerance, and last those with too few fish."""
    gap = (comparisons["simulated"] - comparisons["theory"]).abs()
    strain = (gap / comparisons["tolerance"]).fillna(0)
    strain += OUT_OF_TURN * (comparisons["verdict"] == DISAGREES)
    strain -= OUT_OF_TURN * (comparisons["verdict"] == TOO_FEW)
    strained = comparisons.assign(strain=strain)
    strained.attrs = {}  # pandas would copy them at every step
    return strained.sort_values("strain", ascending=False, kind="stable")


def _comparison_table(comparisons: pd.DataFrame, cases: NamedCases | None = None) -> Table:
    """A row for each comparison. With `cases`, each row names its case."""
    columns = []
    if cases:
        columns.append(Column("Case", [cases.label(case) for case in comparisons["case"]]))
    columns.append(Column("Measure", comparisons["measure"].tolist()))
    columns.append(Column("Year", comparisons["year"].tolist(), _year_cell))
    for name, heading in NUMBER_HEADINGS.items():
        columns.append(Column(heading, comparisons[name].tolist(), _five_digit_cell))
    columns.append(Column("Verdict", comparisons["verdict"].tolist()))
    return table_of_columns(columns)


def _year_cell(year: int | None) -> Cell:
    """A value per recruit has no year."""
    return Cell("") if pd.isna(year) else plain_cell(year)


def _five_digit_cell(value: float) -> Cell:
    """A number to five digits. A large one is written out whole, unless it is vast."""
    is_large = 1e4 <= abs(value) < 1e15
    text = f"{value:,.0f}" if is_large else f"{value:.5g}"
    return Cell(text, value=value)


def _conclusion(comparisons: pd.DataFrame) -> str:
    disagreements = count_disagreements(comparisons)
    untested = int((comparisons["verdict"] == TOO_FEW).sum())
    tested = len(comparisons) - untested
    if disagreements:
        conclusion = f"Engine and theory DISAGREE in {disagreements:,} of {tested:,} comparisons."
    elif tested:
        conclusion = f"Engine and theory agree in all {tested:,} comparisons."
    else:
        conclusion = "Engine and theory could not be compared."
    if untested:
        conclusion += f" Another {untested:,} rest on too few fish to tell."
    return conclusion

"""`ibm validate`"""

from typing import TYPE_CHECKING, Any

import click

from ibm.cli.options import (
    replicates_option,
    scenario_argument,
    seed_option,
    set_option,
    workers_option,
)

if TYPE_CHECKING:
    import pandas as pd

CASES_IN_FULL = 4


@click.command("validate")
@scenario_argument
@set_option
@replicates_option
@seed_option
@workers_option
def command(scenario: str, settings: dict[str, Any], **options: Any) -> int:
    """Run the engine against theory. The status is 1 if they disagree."""
    from ibm.batch.agreement import DISAGREES, TOO_FEW
    from ibm.batch.validation import validate
    from ibm.display.lines import Block, as_text

    table = validate(scenario, settings, progress=True, **options)
    about = table.attrs
    blocks: list[Block] = [
        f"Engine against theory: {about['replicates']:,} replicates, seed {about['seed']}.",
        *about["notes"],
    ]
    table.attrs = {}
    wrong, untested = (int((table["verdict"] == word).sum()) for word in (DISAGREES, TOO_FEW))
    # The most telling rows first: disagreements, then those nearest to their tolerance.
    strain = ((table["simulated"] - table["theory"]).abs() / table["tolerance"]).fillna(0)
    strain += 2 * (table["verdict"] == DISAGREES) - 2 * (table["verdict"] == TOO_FEW)
    worst = table.assign(strain=strain).sort_values("strain", ascending=False, kind="stable")
    if table["case"].max() < CASES_IN_FULL:
        shown = worst.drop_duplicates(["case", "measure"]).sort_index()
        blocks.append("Every year is tested. A yearly measure is shown in its worst year.")
        for _, rows in shown.groupby("case"):
            blocks += [rows["label"].iloc[0], _table(rows)]
    else:
        shown = worst.drop_duplicates("case").head(30).sort_index()
        blocks += [f"The worst comparison in each of {len(shown)} cases:", _table(shown, "label")]
    tested = len(table) - untested
    verdict = f"agree in all {tested:,} comparisons" if tested else "could not be compared"
    if wrong:
        verdict = f"DISAGREE in {wrong:,} of {tested:,} comparisons"
    few = f" Another {untested:,} rest on too few fish to tell." if untested else ""
    click.echo(as_text([*blocks, f"Engine and theory {verdict}.{few}"]))
    return int(wrong > 0)


def _table(rows: "pd.DataFrame", *first: str) -> list[list[str]]:
    header = ["Measure", "Year", "Simulated", "Theory", "Std. error", "Tolerance", "Verdict"]
    cells = rows[[*first, "measure"]].assign(
        year=rows["year"].astype("string").fillna(""),
        **{name: rows[name].map(_number) for name in ("simulated", "theory", "se", "tolerance")},
        verdict=rows["verdict"],
    )
    return [["Case"] * len(first) + header, *cells.to_numpy().tolist()]


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.5g}"

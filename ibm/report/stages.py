"""What is said of a stage model: its matrix, and its optimal harvest. It draws no figure."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ibm.display.document import Document, FirstScreen
from ibm.display.tables import Cell, Table, number_cell, plain_cell, share_cell, table_of
from ibm.measures import measure
from ibm.messages import Command, Message, SectionName
from ibm.numerals import amount
from ibm.units import Units
from ibm.version import __version__

if TYPE_CHECKING:  # the matrix does without the optimiser's libraries
    from ibm.stages.matrix import Matrix
    from ibm.stages.optimum import Optimum

MADE_BY = f"Made by ibm {__version__}."
ROE = measure("roe_kg")
YEARS_SHOWN = [1, 10, 25, 50, 100, 200]  # of the projection, with its last year
ERRORS_IN_95_PERCENT = 1.96  # standard errors on each side of a mean
VARIANT_NAMES = {
    "spawning_interval": "a spawning interval of {:g}",
    "age_at_maturity": "maturity at age {:g}",
    "max_age": "a maximum age of {:g}",
}
RULE_NAMES = {
    "unharvested": "No harvest",
    "optimal": "Optimal policy",
    "best_fixed": "Best fixed rate",
    "fixed": "The scenario's rate",
}


# The matrix.


def matrix_screen(matrix: "Matrix", units: Units) -> Document:
    """What `ibm matrix` prints."""
    screen = Document()
    screen.title(matrix.summary["name"])
    screen.text(_growth_sentences(matrix))
    screen.table(_stage_table(matrix))
    screen.table(_transition_table(matrix))
    screen.table(_variant_table(matrix))
    screen.text(_largest_harvest_sentences(matrix))
    if matrix.summary["harvest_rate"]:
        screen.table(_projection_table(matrix, units))
    return screen


def _growth_sentences(matrix: "Matrix") -> str:
    growth_rate = matrix.summary["lambda"]
    trend = "grows" if growth_rate >= 1 else "shrinks"
    change = abs(growth_rate - 1)
    growth = (
        f"Lambda is {growth_rate:.4f}: with no harvest the stock {trend} by {change:.2%} a year."
    )
    recruitment = matrix.inputs.get("recruitment")
    if not recruitment:
        return growth
    most_gain = 1 / (1 - recruitment["shape"])
    return Message(
        f"{growth} The matrix has no density dependence. It leaves out ",
        SectionName("recruitment"),
        f", which gives a small stock up to {most_gain:.1f} times as many young; ",
        Command("optimize"),
        " includes it.",
    )


def _stage_table(matrix: "Matrix") -> Table:
    rows = []
    for stage in matrix.stages.itertuples():
        share = share_cell(stage.stable_share, 2)
        rows.append([Cell(stage.stage), share, _amount_cell(stage.reproductive_value)])
    return table_of(["Stage", "Stable share", "Reproductive value"], rows)


def _transition_table(matrix: "Matrix") -> Table:
    rows = []
    for transition in matrix.transitions.itertuples():
        row = [Cell(transition.from_stage), Cell(transition.to_stage)]
        row.append(Cell(f"{transition.value:.4g}", value=transition.value))
        row.append(Cell(f"{transition.sensitivity:.4g}", value=transition.sensitivity))
        row.append(number_cell(transition.elasticity, 3))
        rows.append(row)
    return table_of(["From", "To", "Matrix", "Sensitivity", "Elasticity"], rows)


def _variant_table(matrix: "Matrix") -> Table:
    rows = []
    for variant in matrix.summary["variants"]:
        name = VARIANT_NAMES[variant["variant"]].format(variant["value"])
        rows.append([Cell(name), number_cell(variant["lambda"], 4)])
    return table_of(["With", "Lambda"], rows)


def _largest_harvest_sentences(matrix: "Matrix") -> str:
    pooled = matrix.summary["largest_harvest_rate"]
    if pooled is None:
        return "No harvest keeps lambda at 1 or more."
    unpooled = matrix.summary["largest_harvest_rate_unpooled"]
    return (
        f"The largest harvest that keeps lambda at 1 is {pooled:.1%} of the spawners, if the catch "
        "is spread over all adults as in Whitehead's equation 3.14. "
        f"Counting the lost young of every spawner caught, it is {unpooled:.1%}."
    )


def _projection_table(matrix: "Matrix", units: Units) -> Table:
    years = matrix.projection["year"]
    shown = matrix.projection[years.isin([*YEARS_SHOWN, years.max()])]
    rows = []
    for stock in shown.itertuples():
        row = [plain_cell(stock.year), _amount_cell(stock.adults), _amount_cell(stock.harvested)]
        row.append(_amount_cell(ROE.convert(stock.roe_kg, units)))
        rows.append(row)
    title = (
        f"Taking {matrix.summary['harvest_rate']:.1%} of the spawners (harvest.rate) makes lambda "
        f"{matrix.summary['harvested_lambda']:.4f}"
    )
    header = ["Year", "Adult females", "Harvested", f"Roe, {ROE.symbol(units)}"]
    return table_of(header, rows, title)


def _amount_cell(value: float) -> Cell:
    return Cell(amount(value), value=value)


# The optimal harvest.


def first_screen_of_optimum(optimum: "Optimum", units: Units) -> FirstScreen:
    """The top of the screen, the page and the workbook."""
    sentences = _answer(optimum, units)
    table = _rule_table(optimum, units)
    return FirstScreen(
        title=optimum.summary["name"],
        subtitle="",
        headline=sentences[0],
        sentences=sentences[1:],
        table=replace(table, note=_method(optimum)),
        cautions=optimum.summary["warnings"],
    )


def _answer(optimum: "Optimum", units: Units) -> list[str]:
    """What the optimal policy gives, in three paragraphs. The first is the headline."""
    best = optimum.summary
    fixed = optimum.summary["best_fixed"]
    harvest = (
        f"The optimal policy takes {best['harvest_rate']:.1%} of the spawning females on average, "
        f"for {_roe_words(best['roe_kg'], units)} of roe a year."
    )
    stock = (
        f"It holds the stock near {best['adults']:,.0f} adult females, against "
        f"{best['unharvested_adults']:,.0f} with no harvest, and closes the fishery in "
        f"{best['closed_share']:.0%} of years."
    )
    alternative = (
        "The policy needs an exact count of the stock every year. The best fixed rate, "
        f"{fixed['harvest_rate']:.1%}, never closes and gives {_roe_words(fixed['roe_kg'], units)}."
    )
    return [harvest, stock, alternative]


def _rule_table(optimum: "Optimum", units: Units) -> Table:
    """Each rule's long-run means. The roe's margin of error is in small print."""
    rows = []
    for rule in optimum.rules.itertuples():
        row = [Cell(RULE_NAMES[rule.rule]), number_cell(rule.adults)]
        row.append(share_cell(rule.harvest_rate, 1))
        row.append(_roe_cell(rule.roe_kg, rule.roe_kg_se, units))
        row.append(share_cell(rule.closed_share))
        rows.append(row)
    roe_heading = f"Roe, {ROE.unit(units)}"
    header = ["Long-run mean", "Adult females", "Spawners taken", roe_heading, "Years closed"]
    return table_of(header, rows)


def _roe_cell(roe_kg: float, se_kg: float, units: Units) -> Cell:
    if roe_kg == 0:
        return number_cell(0)
    roe = number_cell(ROE.convert(roe_kg, units), 1)
    margin = f"± {ROE.convert(ERRORS_IN_95_PERCENT * se_kg, units):,.1f}"
    return replace(roe, detail=margin)


def _method(optimum: "Optimum") -> str:
    run = optimum.inputs["run"]
    return (
        f"Solved on {optimum.summary['states']:,} states. Means of {run['replicates']:,} "
        f"replicates, seed {run['seed']}; ± is the 95% interval of the mean."
    )


def _roe_words(roe_kg: float, units: Units) -> str:
    return f"{ROE.convert(roe_kg, units):,.1f} {ROE.symbol(units)}"

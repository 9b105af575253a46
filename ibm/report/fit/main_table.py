"""The one table of a fit's first screen: of the groups, the corrected fit, or the plain one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ibm.display.tables import MISSING, Cell, Table, number_cell, share_cell, table_of
from ibm.estimate.corrected.result import Corrected, FishedStock
from ibm.estimate.estimates import Estimates
from ibm.estimate.methods.growth import Curve
from ibm.estimate.result import FittedSample
from ibm.messages import Message, UsersText
from ibm.model.fishery import cf_from_f
from ibm.model.mortality import cm_from_m
from ibm.numerals import counted
from ibm.report.fit.labels import (
    CORRECTED,
    CURVE,
    WHOLE,
    Label,
    Quantity,
    curve_of,
    groups_of,
    percent_cell,
    quantities,
    values_of,
)
from ibm.units import Units

ValueName = tuple[str, str]  # the path to an estimate in JSON, and the name of one of its values

MOST_GROUPS = 9
MOST_VALUES_BY_GROUP = 3
BLANK = Cell("")


@dataclass(frozen=True)
class MainTable:
    """The table, and what the details therefore need not repeat.

    Attributes:
        table: It may have no rows.
        holds: The plain estimates that it gives, for the whole sample and for every group.
    """

    table: Table
    holds: Sequence[ValueName]


def main_table(result: FittedSample, units: Units) -> MainTable:
    """The table that goes with the answer."""
    estimates = result.whole.estimates
    if result.groups:
        return _of_groups(result, units)
    if result.corrected:
        table = corrected_table(result.corrected, estimates, units)
        return MainTable(table, _growth_values(estimates))
    return _of_whole_sample(result, units)


# The plain estimates.


def _of_whole_sample(result: FittedSample, units: Units) -> MainTable:
    """A row for each main value."""
    estimates = result.whole.estimates
    known = {(quantity.path, quantity.name): quantity for quantity in quantities(result, units)}
    wanted = _growth_values(estimates) + _values_after_growth(estimates)
    shown = [value for value in wanted if value in known]
    rows = []
    for value in shown:
        quantity = known[value]
        rows.append([Cell(_label(quantity, units)), quantity.cell, quantity.size_cell])
    return MainTable(table_of(["", "Estimate (SE)", "n"], rows), shown)


def _of_groups(result: FittedSample, units: Units) -> MainTable:
    """A row for each group, and a column for each of the first few values that some group has."""
    labels: dict[ValueName, str] = {}
    cells: dict[tuple[str | None, ValueName], Cell] = {}
    for quantity in quantities(result, units):
        value = (quantity.path, quantity.name)
        cells[quantity.group, value] = quantity.cell
        if quantity.group is not None:
            labels[value] = _label(quantity, units)

    # Each group has the best of its own curves, since one may be all aged and another not.
    def wanted_of(estimates: Estimates) -> list[ValueName]:
        path = _path_of_curve(estimates)
        return [(path, "linf_mm"), (path, "k"), *_values_after_growth(estimates)]

    wanted = {name: wanted_of(group.estimates) for name, group in groups_of(result).items()}
    headings = {}
    for place in range(len(wanted[None])):
        for name in result.groups:
            value = wanted[name][place]
            if (name, value) in cells:
                headings[place] = labels[value]
    places = list(headings)[:MOST_VALUES_BY_GROUP]

    rows = []
    groups = list(result.groups.items())[:MOST_GROUPS]
    for whose, group in [*groups, (None, result.whole)]:
        row = [Cell(WHOLE if whose is None else Message(UsersText(whose)))]
        row.append(number_cell(group.estimates.n))
        row += [cells.get((whose, wanted[whose][place]), MISSING) for place in places]
        rows.append(row)

    note = "SEs are in brackets. None of these is corrected for fishing."
    holds: list[ValueName] = []
    groups_left_out = len(result.groups) - len(groups)
    if groups_left_out:
        note += f" The details have {counted(groups_left_out, 'more group')}."
    else:
        for place in places:
            values_shown = {of_group[place] for of_group in wanted.values()}
            if len(values_shown) == 1:
                holds += values_shown
    by = Message(UsersText(result.whole.sample.by or ""))
    header = [by, "n", *[headings[place] for place in places]]
    return MainTable(table_of(header, rows, note=note), holds)


def _path_of_curve(estimates: Estimates) -> str:
    """That of the curve through both sexes."""
    return "growth_by_key" if estimates.used_key else "growth"


def _growth_values(estimates: Estimates) -> list[ValueName]:
    """Those of the curve that a scenario would get, or of each sex's."""
    paths = [_path_of_curve(estimates)]
    if estimates.growth_of_sexes:
        paths = ["growth_by_sex.female", "growth_by_sex.male"]
    return [(path, name) for path in paths for name in CURVE]


def _values_after_growth(estimates: Estimates) -> list[ValueName]:
    """The other main values, the most telling first."""
    method = "weighted_catch_curve" if estimates.mortality.weighted_catch_curve else "catch_curve"
    return [
        (f"mortality.{method}", "a"),
        ("size_structure", "psd"),
        ("relative_weight", "mean"),
        ("weight", "b"),
        ("sex_ratio", "female_fraction"),
    ]


def _label(quantity: Quantity, units: Units) -> str:
    """A value's name, without that of its method."""
    if quantity.path.startswith("mortality."):
        return "Dying each year"
    if quantity.path == "growth_by_key":
        return CURVE[quantity.name].words.format(mm=units.name("mm"))
    return quantity.label_alone


# The corrected fit.


def corrected_table(fit: Corrected, estimates: Estimates, units: Units) -> Table:
    """The corrected fit's growth, rates and SPR, beside the cross-check's and the plain curve."""
    rows = side_by_side(fit, estimates, units, list(CURVE))
    check = fit.cross_check

    def caught(stock: FishedStock) -> Cell:
        return percent_cell(float(cf_from_f(stock.f)), math.exp(-stock.f) * stock.f_se)

    checked_cf = caught(check) if check else BLANK
    rows.append([Cell("Fishing a year (cf)"), caught(fit), checked_cf, BLANK])
    cm = percent_cell(float(cm_from_m(fit.m)), math.exp(-fit.m) * fit.m_se)
    if not fit.setup.m_log_sd:
        cm = _marked(cm, "given")
    rows.append([Cell("Natural deaths a year (cm)"), cm, BLANK, BLANK])
    checked_spr = share_cell(check.spr) if check else BLANK
    rows.append([Cell("SPR"), share_cell(fit.spr), checked_spr, BLANK])
    note = (
        "The cross-check uses only the lengths at each age. The plain curve ignores past fishing."
    )
    return table_of(["Estimate (SE)", "Corrected", "Cross-check", "Plain"], rows, note=note)


def side_by_side(
    fit: Corrected, estimates: Estimates, units: Units, names: Sequence[str]
) -> list[list[Cell]]:
    """A row for each name: its label, the corrected fit, the cross-check and the plain fit."""
    check = fit.cross_check
    rows = []

    def add_row(name: str, label: Label, curves: Sequence[Curve | None]) -> None:
        corrected, checked, plain = (values_of(curve, {name: label}, units) for curve in curves)
        cell = corrected[0].cell
        if name == "m" and not fit.setup.m_log_sd:
            cell = _marked(cell, "given")
        elif name in fit.setup.held:
            cell = _marked(cell, "held")
        plain_cell = plain[0].cell if plain else BLANK
        checked_cell = checked[0].cell if checked else BLANK
        rows.append([Cell(corrected[0].label), cell, checked_cell, plain_cell])

    labels = CORRECTED | curve_of("females") if fit.male else CORRECTED
    for name in names:
        add_row(name, labels[name], [fit, check, estimates.growth_of_females])
    if estimates.growth_of_sexes:
        _, plain_males = estimates.growth_of_sexes
        checked_males = check.male if check else None
        for name, label in curve_of("males").items():
            if name in names:
                add_row(name, label, [fit.male, checked_males, plain_males])
    return rows


def _marked(cell: Cell, why: str) -> Cell:
    """A value that was not estimated."""
    return replace(cell, text=f"{cell.text} ({why})", says_more=True)

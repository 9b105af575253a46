"""What a fit comes to, in a sentence and a small table."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ibm.display.document import FirstScreen
from ibm.display.tables import Cell, Table, table_of
from ibm.estimate.corrected.result import Corrected
from ibm.estimate.estimates import Estimates
from ibm.estimate.methods.growth import Curve
from ibm.estimate.result import FittedSample
from ibm.messages import Message, UsersText, YearlyRate, listed
from ibm.model.fishery import cf_from_f
from ibm.model.reproduction import MatureAtLength
from ibm.numerals import level, percent
from ibm.report.fit.labels import (
    CORRECTED,
    CURVE,
    Label,
    curve_of,
    estimate_cell,
    quantities,
    units_for,
    values_of,
)
from ibm.units import Units

# What the small table has beside the growth curve, where there is no corrected fit.
_MAIN_PLAIN_VALUES = (
    ("weight", "b"),
    ("mortality.weighted_catch_curve", "z"),
    ("natural_mortality", "median"),
    ("sex_ratio", "female_fraction"),
    ("size_structure", "psd"),
)


def overview(result: FittedSample, units: str | Units | None = None) -> FirstScreen:
    """The first screen of a fit. Its cautions are every one of the fit's warnings."""
    units = units_for(result, units)
    estimates = result.whole.estimates
    fit = result.corrected
    if fit:
        sentences = [
            todays_spr(fit, units),
            against_threshold(fit),
            _bias(fit, estimates, units),
            assumptions(fit, units),
        ]
        table = side_by_side(fit, estimates, units, ("linf_mm", "k", "t0", "f", "m"))
    else:
        sentences = _plain_sentences(result, units)
        table = _plain_table(result, units)
    return FirstScreen(
        title=Message("Estimates from ", UsersText(result.source_name)),
        subtitle=f"From {result.whole.sample.rows_used:,} rows of the sample.",
        headline=sentences[0],
        sentences=sentences[1:],
        table=table if table.rows else None,
        cautions=list(result.notes),
    )


# With no corrected fit.


def _plain_sentences(result: FittedSample, units: Units) -> list[str]:
    """At least one sentence: on growth, on total mortality, and on why nothing is corrected."""
    estimates = result.whole.estimates
    sentences: list[str] = []
    curve = estimates.growth_of_females
    if curve:
        who = "Females" if estimates.growth_of_sexes else "The fish"
        sentences.append(f"{who} grow toward {_linf(curve, units)}, with K {curve.k:.3g}.")
    total = estimates.mortality.best_curve
    if total:
        causes = "with no fishing" if result.fishing.unfished else "of fishing and natural causes"
        sentences.append(f"From age {total.from_age}, {percent(total.a)} die a year, {causes}.")
    if "corrected" in result.reasons:
        sentences.append(Message("There is no corrected fit. ", result.reasons["corrected"]))
    return sentences or ["The sample gives neither a growth curve nor mortality."]


def _plain_table(result: FittedSample, units: Units) -> Table:
    """The whole sample's main values."""
    curve_path = _path_of_plain_curve(result.whole.estimates)
    wanted = [(curve_path, name) for name in CURVE] + list(_MAIN_PLAIN_VALUES)
    rows = []
    for quantity in quantities(result, units):
        if quantity.group is None and (quantity.path, quantity.name) in wanted:
            rows.append([Cell(quantity.label_alone), quantity.cell, quantity.size_cell])
    return table_of(["", "Estimate (SE)", "n"], rows)


def _path_of_plain_curve(estimates: Estimates) -> str:
    if estimates.growth_of_sexes:
        return "growth_by_sex.female"
    if estimates.used_key:
        return "growth_by_key"
    return "growth"


# With one.


def todays_spr(fit: Corrected, units: Units) -> str:
    """The headline: SPR under the rule that was named, and the fishing rate."""
    if fit.max_length_mm < math.inf:
        slot = f"{units.length(fit.limit_mm)} to {units.length(fit.max_length_mm)}"
        rule = f"a harvest slot of {slot}"
    elif fit.limit_mm:
        rule = f"the {units.length(fit.limit_mm)} limit"
    else:
        rule = "no length limit"
    interval = f"95% interval {percent(fit.spr_low)} to {percent(fit.spr_high)}"
    cf = YearlyRate("cf", round(float(cf_from_f(fit.f)), 2), link=" ")
    spr = f"Under {rule}, SPR is {percent(fit.spr)} ({interval})"
    return Message(spr, f", with F {fit.f:.2f} (", cf, ").")


def against_threshold(fit: Corrected) -> str:
    """On which side of the threshold the interval of SPR lies."""
    standard = fit.setup.population.standard
    threshold = level(fit.setup.population.output.spr_threshold)
    if standard.passes(fit.spr_low):
        return f"All of that interval is above the threshold of {threshold}."
    if standard.lacks_spr(fit.spr_high):
        return f"All of that interval is below the threshold of {threshold}."
    return f"The sample cannot tell on which side of the {threshold} threshold it lies."


def assumptions(fit: Corrected, units: Units) -> str:
    """What that SPR takes for granted."""
    assumed_keys = [key for key, value in fit.setup.values.items() if value.is_assumed]
    maturity = fit.setup.population.females.maturity
    assumed = []
    if fit.setup.m_log_sd:
        assumed.append("natural mortality")
    if "maturity.female_length_mm" in assumed_keys and isinstance(maturity, MatureAtLength):
        assumed.append(f"maturity at {units.length(maturity.length_mm)}")
    if "fecundity.model" in assumed_keys:
        assumed.append("eggs in proportion to weight")
    sentence = "SPR is for fish with no maximum age, under a rule and a rate that have long held."
    if assumed:
        sentence += f" It assumes {listed(assumed)}."
    return sentence


def side_by_side(fit: Corrected, estimates: Estimates, units: Units, names: Sequence[str]) -> Table:
    """The plain fit, the corrected one and the cross-check: a row for each name, and then SPR."""
    check = fit.cross_check
    rows = []

    def add_row(name: str, label: Label, curves: Sequence[Curve | None]) -> None:
        plain, corrected, checked = (values_of(curve, {name: label}, units) for curve in curves)
        cell = corrected[0].cell
        if name == "m" and not fit.setup.m_log_sd:
            cell = replace(cell, text=f"{cell.text} (given)", says_more=True)
        elif name in fit.setup.held:
            cell = replace(cell, text=f"{cell.text} (held)", says_more=True)
        plain_cell = plain[0].cell if plain else Cell("")
        checked_cell = checked[0].cell if checked else Cell("")
        rows.append([Cell(corrected[0].label), plain_cell, cell, checked_cell])

    for name in names:
        is_by_sex = fit.male is not None and name in CURVE
        label = curve_of("females")[name] if is_by_sex else CORRECTED[name]
        add_row(name, label, [estimates.growth_of_females, fit, check])
        if is_by_sex and estimates.growth_of_sexes:
            _, plain_males = estimates.growth_of_sexes
            checked_males = check.male if check else None
            add_row(name, curve_of("males")[name], [plain_males, fit.male, checked_males])

    interval = f"{percent(fit.spr)} ({percent(fit.spr_low)} to {percent(fit.spr_high)})"
    spr = Cell(interval, value=fit.spr, is_share=True, says_more=True)
    checked_spr = Cell(percent(check.spr), value=check.spr, is_share=True) if check else Cell("")
    rows.append([Cell("SPR (95% interval)"), Cell(""), spr, checked_spr])
    return table_of(["Estimate (SE)", "Plain", "Corrected", "Cross-check"], rows)


def _bias(fit: Corrected, estimates: Estimates, units: Units) -> str:
    """How far fishing has moved the plain L∞."""
    who = "the females" if fit.male else "the fish"
    plain = estimates.growth_of_females or fit
    return (
        f"Corrected for fishing, {who} grow toward {_linf(fit, units)}; the plain curve through "
        f"the survivors gives {_linf(plain, units)}."
    )


def _linf(curve: Curve, units: Units) -> str:
    return f"{estimate_cell(units.convert(curve.linf_mm, 'mm')).text} {units.name('mm')}"

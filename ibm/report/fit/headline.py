"""What a fit comes to, in a sentence and a small table."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ibm.estimate.corrected.result import Corrected
from ibm.estimate.estimates import Estimates
from ibm.estimate.methods.growth import Curve
from ibm.messages import listed
from ibm.model.reproduction import MatureAtLength
from ibm.numerals import level, percent
from ibm.report.fit.labels import (
    CORRECTED,
    CURVE,
    TOPICS,
    Section,
    quantities,
    units_for,
    values_of,
    with_error,
)
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.estimate.result import FittedSample

_WITHOUT_A_LIMIT = (
    "weight.b",
    "mortality.weighted_catch_curve.z",
    "natural_mortality.median",
    "sex_ratio.female_fraction",
    "size_structure.psd",
)


@dataclass(frozen=True)
class Overview:
    headline: str
    sentences: list[str]
    table: Section
    cautions: list[str]  # every warning


def overview(result: "FittedSample", units: str | Units | None = None) -> Overview:
    units, estimates = units_for(result, units), result.whole.estimates
    if fit := result.corrected:
        headline = todays_spr(fit, units)
        sentences = [against_threshold(fit), _bias(fit, estimates, units), assumptions(fit, units)]
        table = side_by_side(fit, estimates, units, ("linf_mm", "k", "t0", "f", "m"))
        return Overview(headline, sentences, table, list(result.notes))

    sentences = []
    if curve := plain_curve(estimates):
        who = "Females" if estimates.growth_of_sexes else "The fish"
        sentences.append(f"{who} grow toward {_length(curve, units)}, with K {curve.k:.3g}.")
    if total := estimates.mortality.best_curve:
        causes = "with no fishing" if result.fishing.unfished else "of fishing and natural causes"
        sentences.append(f"From age {total.from_age}, {percent(total.a)} die a year, {causes}.")
    if "corrected" in result.reasons:
        sentences.append(f"There is no corrected fit. {result.reasons['corrected']}")
    wanted = {*_WITHOUT_A_LIMIT, *(f"{_plain_path(estimates)}.{name}" for name in CURVE)}
    rows = [
        ["Weight: b" if each.label == "b" else each.label, each.text, each.size]
        for each in quantities(result, units)
        if each.group is None and f"{each.path}.{each.name}" in wanted
    ]
    headline, *sentences = sentences or ["The sample gives neither a growth curve nor mortality."]
    table = Section("", ["", "Estimate (SE)", "n"], rows)
    return Overview(headline, sentences, table, list(result.notes))


def plain_curve(estimates: Estimates) -> Curve | None:
    """The uncorrected curve that a scenario would take: the females', if the sexes differ."""
    return estimates.growth_of_sexes[0] if estimates.growth_of_sexes else estimates.best_growth


def todays_spr(fit: Corrected, units: Units) -> str:
    if fit.max_length_mm < math.inf:
        rule = (
            f"a harvest slot of {units.length(fit.limit_mm)} to {units.length(fit.max_length_mm)}"
        )
    else:
        rule = f"the {units.length(fit.limit_mm)} limit" if fit.limit_mm else "no length limit"
    return (
        f"Under {rule}, SPR is {percent(fit.spr)} (95% interval {percent(fit.spr_low)} to "
        f"{percent(fit.spr_high)}), with F {fit.f:.2f} (cf {-math.expm1(-fit.f):.2f})."
    )


def against_threshold(fit: Corrected) -> str:
    threshold = fit.setup.population.output.spr_threshold
    if fit.spr_low >= threshold:
        return f"All of that interval is above the threshold of {level(threshold)}."
    if fit.spr_high < threshold:
        return f"All of that interval is below the threshold of {level(threshold)}."
    return f"The sample cannot tell on which side of the {level(threshold)} threshold it lies."


def assumptions(fit: Corrected, units: Units) -> str:
    keys = [key for key, value in fit.setup.values.items() if value.is_assumed]
    maturity, assumed = fit.setup.population.females.maturity, []
    if fit.setup.m_log_sd:
        assumed.append("natural mortality")
    if "maturity.female_length_mm" in keys and isinstance(maturity, MatureAtLength):
        assumed.append(f"maturity at {units.length(maturity.length_mm)}")
    if "fecundity.model" in keys:
        assumed.append("eggs in proportion to weight")
    sentence = "SPR is for fish with no maximum age, under a rule and a rate that have long held."
    return f"{sentence} It assumes {listed(assumed)}." if assumed else sentence


def side_by_side(
    fit: Corrected, estimates: Estimates, units: Units, names: tuple[str, ...]
) -> Section:
    """The plain fit, the corrected one and the cross-check. `names` come before SPR."""
    check, labels = fit.cross_check, TOPICS[CORRECTED]
    section = Section(CORRECTED, ["Estimate (SE)", "Plain", "Corrected", "Cross-check"])

    def add_row(name: str, label: str, *fits: Curve | None) -> None:
        columns = [list(values_of(one, {name: label}, units)) if one else [] for one in fits]
        cells = [column[0].text if column else "" for column in columns]
        if name == "m" and not fit.setup.m_log_sd:
            cells[1] += " (given)"
        elif name in fit.setup.held:
            cells[1] += " (held)"
        section.rows.append([columns[1][0].label, *cells])

    for name in names:
        whose = ", females" if fit.male and name in CURVE else ""
        add_row(name, labels["corrected"][name] + whose, plain_curve(estimates), fit, check)
        if whose and estimates.growth_of_sexes:
            males = (estimates.growth_of_sexes[1], fit.male, check.male if check else None)
            add_row(name, labels["corrected.male"][name], *males)
    interval = f"{percent(fit.spr)} ({percent(fit.spr_low)} to {percent(fit.spr_high)})"
    section.rows.append(["SPR (95% interval)", "", interval, percent(check.spr) if check else ""])
    return section


def _bias(fit: Corrected, estimates: Estimates, units: Units) -> str:
    who = "the females" if fit.male else "the fish"
    plain = plain_curve(estimates) or fit
    return (
        f"Corrected for fishing, {who} grow toward {_length(fit, units)}; the plain curve through "
        f"the survivors gives {_length(plain, units)}."
    )


def _length(curve: Curve, units: Units) -> str:
    return f"{with_error(units.convert(curve.linf_mm, 'mm'))} {units.name('mm')}"


def _plain_path(estimates: Estimates) -> str:
    if estimates.growth_of_sexes:
        return "growth_by_sex.female"
    return "growth_by_key" if estimates.used_key else "growth"

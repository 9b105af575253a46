"""The one account of a run or an equilibrium: its brief, and then the details behind it.

The screen prints it with --details, the page adds its figures, and the workbook's first sheet
starts with it. `names` are always the names of measures.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Enum

import numpy as np
import pandas as pd

from ibm.advice.change import changes_of, eggs_column, first_year_count, product_of
from ibm.advice.lee import SIGNIFICANT
from ibm.display.document import Document, Picture
from ibm.display.findings import ShownFindings
from ibm.display.names import key_in_a_sentence, spread
from ibm.display.tables import MISSING, Cell, Table, measure_cell, table_of
from ibm.measures import Measure, measure
from ibm.messages import KeyName, Message, YearlyRate, joined
from ibm.numerals import counted, level, percent
from ibm.report.brief import tables
from ibm.report.brief.brief import MOST_TIPPING_POINTS, Brief
from ibm.report.brief.terms import terms_of
from ibm.report.brief.tipping import tipping_table
from ibm.report.brief.wording import fill
from ibm.report.catch import SPLITS, catch_note, split_table
from ibm.theory.omissions import CONTROL
from ibm.theory.start import start_of
from ibm.units import Units

MOST_ROWS = 1000  # of any table
MOST_RATES = 6  # that get a column each
MOST_RULES_DESCRIBED = 12
EXAMPLES_OF_MANY_RULES = 3  # that are described, where there are more than that

# What is listed of one case, with the big fish and the risks. The workbook has every measure.
MEASURES_IN_DETAIL = (
    *("cf", "f", "u", "entry_age", "spr", "spr_no_max_age", "relative_eggs", "eggs_per_recruit"),
    *("yield_kg", "roe_kg", "yield_per_recruit_g", "harvested_per_recruit"),
    *("caught", "released", "harvested", "release_deaths"),
    *("mean_harvest_length_mm", "mean_harvest_weight_g", "recruits", "abundance", "biomass_kg"),
    *("psd", "psd_p", "psd_m", "psd_t", "extinct"),
)
CONTROL_MEASURES = ("cf", "closed_share", "yield_cv")


class Part(Enum):
    """The sections below the first screen, in order, each with its heading."""

    TIPPING = "Every tipping point"
    TODAY = "The change from today"
    RULES = "The rules"
    CASES = "The figures in full"
    DIFFERENCES = "Replicate by replicate"
    UNKNOWNS = "Which unknowns matter"
    YEARS = "Years, lengths and ages"
    CONTROL = "The control rule at work"
    SELECTION = "Selective harvest"
    TERMS = "Method and definitions"


def account_of(
    brief: Brief,
    lead_picture: Picture | None = None,
    pictures_of: Callable[[Part], Iterable[Picture | None]] | None = None,
    parts: Iterable[Part] = Part,
) -> Document:
    """The first screen, and then each of these parts that has something to tell."""
    account = Document(brief.first_screen, lead_picture)
    if brief.is_empty:
        return account
    for part in parts:
        account.heading(part.value)
        for table in TABLES_OF.get(part, _no_tables)(brief):
            account.table(table)
        for picture in pictures_of(part) if pictures_of else ():
            account.picture(picture)
    account.terms(terms_of(brief.findings))
    return account


def _no_tables(_: Brief) -> list[Table | None]:
    return []


def _tipping(brief: Brief) -> list[Table | None]:
    points = brief.findings.tipping_points(brief.featured_case)
    if len(points) <= MOST_TIPPING_POINTS:
        return []
    return [tipping_table(brief.findings, brief.featured_case, points)]


# The change from today.


def change_table(brief: Brief) -> Table | None:
    """What each rule of the first screen costs at first. None unless they start from today."""
    if not brief.starts_from_today:
        return None
    findings = brief.findings
    product = measure(product_of(findings))
    first_years = counted(first_year_count(findings), "year")
    egg_targets = findings.egg_thresholds[:1] if findings.has("relative_eggs") else []

    header = ["Case", f"{product.words} lost in {first_years} ({product.symbol(findings.units)})"]
    header += [f"Yearly {product.words.lower()} back in", "Loss repaid in"]
    header += [f"Eggs above {level(target)} of unfished from" for target in egg_targets]
    rows = []
    changes = changes_of(findings, brief.shown_cases, over_draws=findings.has_draws)
    for change in changes.to_dict("records"):
        row = [Cell(findings.cases.label_or_title(change["case"])), *_cost_cells(findings, change)]
        rows.append(row + [_year_cell(change, eggs_column(target)) for target in egg_targets])

    intervals = ""
    if findings.has_draws:
        intervals = f"With each figure is the range of {findings.spread_words}."
    elif findings.replicates(0) > 1:
        intervals = "With each figure is its 95% interval."
    return table_of(
        header, rows, "What each costs at first", joined([intervals, _implied_rate(brief)])
    )


def _cost_cells(findings: ShownFindings, change: Mapping[str, float]) -> list[Cell]:
    if change["case"] == change["reference_case"]:
        return [replace(MISSING, detail="the reference"), MISSING, MISSING]
    lost_kg = change["yield_lost_kg"]
    if math.isnan(lost_kg):
        return [
            replace(MISSING, detail="" if findings.results else "needs a run"),
            MISSING,
            MISSING,
        ]

    product = measure(product_of(findings))
    text = product.text(abs(lost_kg), findings.units)
    if not math.isnan(change["yield_lost_share"]):
        text += f" ({percent(abs(change['yield_lost_share']))})"
    ends_kg = [change["yield_lost_kg_low"], change["yield_lost_kg_high"]]
    if lost_kg < 0:
        text = f"gains {text}"
        ends_kg = [-end_kg for end_kg in reversed(ends_kg)]
    span = ""
    if ends_kg[0] < ends_kg[1]:
        span = " to ".join(product.text(end_kg, findings.units) for end_kg in ends_kg)
    loss = replace(measure_cell(product, lost_kg, findings.units, span), text=text, says_more=True)

    recoveries = []
    for column in ("year_yield_back", "year_loss_repaid"):
        never_lower = Cell("never lower", value=1, says_more=True)
        recoveries.append(never_lower if change[column] == 1 else _year_cell(change, column))
    return [loss, *recoveries]


def _year_cell(change: Mapping[str, float], column: str) -> Cell:
    year = change[column]
    earliest = change[f"{column}_low"]
    latest = change[f"{column}_high"]
    span = ""
    if not math.isnan(earliest) and earliest != latest:
        span = f"{earliest:.0f} to " + ("after the run" if math.isnan(latest) else f"{latest:.0f}")
    text = "not within the run" if math.isnan(year) else f"year {year:.0f}"
    return Cell(text, span, value=year, says_more=True)


def _implied_rate(brief: Brief) -> Message:
    """So that a biologist can check the rate that was found for today.relative_eggs."""
    population = brief.findings.scenario.typical().population(brief.shown_cases[0])
    if population.start_relative_eggs is None:
        return Message()
    implied_cf = float(start_of(population).cf)
    if math.isnan(implied_cf):
        return Message()
    return fill(
        "Today's {eggs} of unfished eggs implies {rate}.",
        eggs=level(population.start_relative_eggs),
        rate=YearlyRate("cf", round(implied_cf, 2), in_percent=True),
    )


# The rules.


def rule_meanings(brief: Brief) -> Table | None:
    """Each rule in plain words, where there are several. Rules that read the same share a row."""
    cases = brief.findings.cases
    if not cases.rule_keys:
        return None
    # The highest rate stands for a rule, since at a rate of 0 nothing is taken.
    example_by_rule: dict[int, int] = {}
    for case in np.concatenate(cases.panels)[:, -1].tolist():
        example_by_rule.setdefault(cases.first_with_same_rule[case], case)
    examples = sorted(example_by_rule.values())
    heading = "Rule"
    if len(examples) > MOST_RULES_DESCRIBED:
        examples = spread(examples, EXAMPLES_OF_MANY_RULES)
        heading = "Some of the rules"

    names_by_meaning: dict[Message, list[Message]] = {}
    for case in examples:
        names_by_meaning.setdefault(brief.rule_in_words(case), []).append(cases.rule_name(case))
    rows = [[joined(names, "; "), meaning] for meaning, names in names_by_meaning.items()]
    return table_of([heading, "What it means"], rows)


def rule_table(brief: Brief) -> Table | None:
    """A row a rule, with its verdict at each fishing rate, since the true rate is seldom known."""
    findings = brief.findings
    cases = findings.cases
    rules = [rule for rules in brief.comparison.outcomes for rule in rules]
    if not (cases.rate and findings.is_judged) or len(rules) == 1:
        return None
    rate_columns = spread(range(len(rules[0].cases)), MOST_RATES)
    header = [Cell("Rule"), Cell("Passes up to")]
    header += [Cell(cases.rate_label(rules[0].cases[column])) for column in rate_columns]

    rows = []
    for rule in rules[:MOST_ROWS]:
        row = [Cell(cases.label(rule.cases[0], without=[cases.rate]))]
        row.append(tables.passes_up_to(findings, rule))
        for column in rate_columns:
            case = rule.cases[column]
            spr = fill("{SPR} {spr}", spr=findings.text(case, "spr"))
            row.append(replace(tables.verdict_cell(findings, case), detail=spr))
        rows.append(row)
    note = tables.left_out(len(rows), len(rules), "rows")
    return Table("How much fishing each rule can stand", header, rows, note)


# The figures in full.


def _cases(brief: Brief) -> list[Table | None]:
    findings = brief.findings
    splits = [split_table(findings, by) for by in SPLITS]
    if len(findings.cases) == 1:
        return [_every_measure(findings), *splits]
    every_case = range(min(len(findings.cases), MOST_ROWS))
    return [case_table(findings, every_case), _reasons(brief, every_case), *splits]


def _every_measure(findings: ShownFindings) -> Table:
    at_lengths = [name for name in findings.names if measure(name).length_mm]
    names = []
    for name in [*MEASURES_IN_DETAIL, *at_lengths, *findings.risks]:
        if findings.has(name) and name not in findings.hidden and findings.value(0, name) > 0:
            names.append(name)
    if (
        findings.value(0, "spr_no_max_age") == findings.value(0, "spr")
        and "spr_no_max_age" in names
    ):
        names.remove("spr_no_max_age")

    header = ["Measure", findings.figure_words]
    if findings.has_draws or findings.results:
        header.append(findings.spread_words)
    has_means = findings.results is not None and not findings.has_draws
    if has_means:
        header += ["95% interval", "Deterministic"]
    rows = []
    for name in names:
        figure = findings.cell(0, name)
        spread_of_figures = replace(figure, text=findings.spread(0, name), says_more=True)
        interval = replace(figure, text=findings.span(0, name, "ci_low", "ci_high"), says_more=True)
        in_theory = findings.statistic("deterministic", name)[0]
        row = [Cell(measure(name).label(findings.units)), figure, spread_of_figures, interval]
        row.append(measure_cell(measure(name), in_theory, findings.units))
        rows.append(row[: len(header)])
    notes = [catch_note(findings.scenario, names), tables.note_on_left_out(findings, [0], names)]
    return table_of(header, rows, note=joined(notes))


def case_table(
    findings: ShownFindings, cases: Sequence[int], names: Sequence[str] | None = None
) -> Table:
    """A row a case: its verdict, and each figure with its spread in small print."""
    if names is None:
        further_names = ["relative_eggs", *findings.risks[-1:], "mean_harvest_length_mm"]
        names = list(dict.fromkeys([*tables.main_measures(findings), *further_names]))
    names = [name for name in names if findings.has(name)]
    for name in names:
        findings.values(name, cases)  # all at once, which is quicker where there are draws

    header = ["Case", "Verdict"] if findings.is_judged else ["Case"]
    header += [measure(name).label(findings.units) for name in names]
    has_spread = findings.has_draws or findings.replicates(0) > 1
    rows = []
    for case in cases:
        row = [Cell(findings.cases.label_or_title(case))]
        if findings.is_judged:
            row.append(tables.verdict_cell(findings, case))
        for name in names:
            spread_of_figures = findings.spread(case, name) if has_spread else ""
            row.append(replace(findings.cell(case, name), detail=spread_of_figures))
        rows.append(row)

    notes = [
        f"With each figure is the range of {findings.spread_words}." if has_spread else "",
        tables.note_on_left_out(findings, cases, names),
        tables.left_out(len(rows), len(findings.cases), "cases"),
    ]
    return table_of(header, rows, "Case by case", joined(notes))


def _reasons(brief: Brief, cases: Sequence[int]) -> Table | None:
    """What holds for every case is on the first screen, and is not said again."""
    if not brief.findings.is_judged:
        return None
    said_already = set(brief.first_screen.cautions)
    rows = []
    for case in cases:
        judgement = brief.judgements[case]
        cautions = [caution for caution in judgement.cautions if caution not in said_already]
        rows.append([brief.findings.cases.label(case), joined([judgement.reason, *cautions])])
    return table_of(["Case", "Reason, and what could change it"], rows, "Why")


# What only a run has.


def _differences(brief: Brief) -> list[Table | None]:
    """Each case less its reference case, once the run has reached them all."""
    findings = brief.findings
    results = findings.results
    cases = findings.cases
    if not results or findings.has_draws or len(cases) == 1:
        return []
    if not findings.replicates(len(cases) - 1):
        return []
    wanted = [*findings.products[:1], *findings.first_known(["relative_eggs", "abundance"]), "spr"]
    measures = [measure(name) for name in wanted if findings.has(name)]

    header = [Cell("Case"), Cell("Compared with")]
    for compared in measures:
        header.append(Cell(compared.label(findings.units), "points" if compared.is_share else ""))
        header.append(Cell("Higher in"))
    references = results.cases["reference_case"].to_numpy()
    compared_cases = cases.compared_with(references)
    differences = results.summary_of("differences", compared_cases).set_index(["case", "measure"])
    rows = []
    for case in compared_cases:
        row = [Cell(cases.label(case)), Cell(cases.label(references[case]))]
        for compared in measures:
            row += _difference_cells(compared, differences.loc[case, compared.name], findings.units)
        rows.append(row)
    note = (
        "Every case meets the same good and bad years, so their differences are precise. With "
        "each is its 95% interval. differences.csv has every case and measure."
    )
    return [table_of(header, rows, note=note)]


def _difference_cells(compared: Measure, difference: pd.Series, units: Units) -> list[Cell]:
    """The mean difference with its interval, and the share of replicates that gain."""
    ever_differs = difference["replicates"] > 0 and difference["share_tied"] < 1
    interval = ""
    if ever_differs and not math.isnan(difference["ci_low"]):
        low = compared.difference(difference["ci_low"], units)
        high = compared.difference(difference["ci_high"], units)
        interval = f"{low} to {high}"
    mean = measure_cell(compared, difference["mean"], units, interval)
    mean = replace(mean, text=compared.difference(difference["mean"], units))
    if not ever_differs:
        return [mean, MISSING]
    share_better = difference["share_better"]
    return [mean, Cell(percent(share_better), value=share_better, is_share=True)]


def _unknowns(brief: Brief) -> list[Table | None]:
    """How much each uncertain key moves the main measures: the median over the cases shown."""
    findings = brief.findings
    if not findings.results:
        return []
    names = [*findings.products[:1], "spr", "relative_eggs"]
    sensitivity = findings.results.summary_of("sensitivity", brief.shown_cases)
    sensitivity = sensitivity[sensitivity["measure"].isin(names)]
    if sensitivity.empty:
        return []
    medians = sensitivity.groupby(["key", "measure"])[["correlation", "se"]].median()
    is_clear = medians["correlation"].abs() > 2 * medians["se"]
    medians = medians["correlation"].where(is_clear).unstack().filter(names)
    strongest_first = medians.abs().sum(axis=1).sort_values(ascending=False).index

    header = ["Input"] + [measure(name).title(findings.units) for name in medians]
    rows = []
    for key, effects in medians.loc[strongest_first].iterrows():
        name = Message(key_in_a_sentence(key), KeyName(key, after_label=True))
        rows.append([Cell(name), *(_effect_cell(effect) for effect in effects)])
    note = (
        "Near +1 or −1, knowing the input would settle the result; near 0, it hardly matters. "
        "A dash is an effect that these replicates cannot tell from none."
    )
    return [table_of(header, rows, note=note)]


def _effect_cell(effect: float) -> Cell:
    if math.isnan(effect):
        return MISSING
    return Cell(f"{effect:+.2f}".replace("-", "−"), value=effect, decimals=2)


def _control(brief: Brief) -> list[Table | None]:
    findings = brief.findings
    if not findings.results or not findings.omissions.cases[CONTROL].any():
        return []
    return [replace(case_table(findings, brief.shown_cases, CONTROL_MEASURES), title="")]


def lee_table(brief: Brief) -> Table:
    """A row a case, with Lee's slope in its last survey."""
    findings = brief.findings
    lee_slope = measure("lee_slope")
    units = findings.units
    header = [
        Cell("Case"),
        Cell("Lee's slope", f"{lee_slope.unit(units)}; 95% interval"),
        Cell("Samples that show it", f"a fall, p < {SIGNIFICANT}"),
        Cell("Year"),
    ]
    rows = []
    for slope in brief.lee_slopes[:MOST_ROWS]:
        span = ""
        if slope.samples > 1:
            low = lee_slope.difference(slope.low, units)
            span = f"{low} to {lee_slope.difference(slope.high, units)}"
        mean = measure_cell(lee_slope, slope.mean, units, span)
        count_showing = f"{slope.showing:,} of {slope.samples:,}"
        rows.append(
            [
                Cell(findings.cases.label_or_title(slope.case)),
                replace(mean, text=lee_slope.difference(slope.mean, units)),
                Cell(percent(slope.power), count_showing, value=slope.power, is_share=True),
                Cell(str(slope.year), value=slope.year),
            ]
        )
    note = (
        "A fishery that takes the fast growers makes the slope fall, and so can a survey net that "
        "misses small fish. The slope alone does not prove that harvest is the cause."
    )
    return Table("", header, rows, note)


TABLES_OF: dict[Part, Callable[[Brief], list[Table | None]]] = {
    Part.TIPPING: _tipping,
    Part.TODAY: lambda brief: [change_table(brief)],
    Part.RULES: lambda brief: [rule_meanings(brief), rule_table(brief)],
    Part.CASES: _cases,
    Part.DIFFERENCES: _differences,
    Part.UNKNOWNS: _unknowns,
    Part.CONTROL: _control,
    Part.SELECTION: lambda brief: [lee_table(brief)],
}

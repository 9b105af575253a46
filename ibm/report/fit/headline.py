"""The first screen of a fit: how the sheet was read, the answer, one table, and the cautions."""

import math

from ibm.display.document import FirstScreen
from ibm.display.tables import Tone
from ibm.estimate.corrected.doubts import what_would_narrow
from ibm.estimate.corrected.result import Corrected
from ibm.estimate.doubts import DoubtKind
from ibm.estimate.methods.growth import SIGNIFICANT
from ibm.estimate.result import FittedSample
from ibm.messages import Message, UsersText, as_message, joined, listed
from ibm.model.reproduction import MatureAtLength
from ibm.numerals import counted, level, percent
from ibm.report.fit.labels import units_for
from ibm.report.fit.main_table import main_table
from ibm.sheets.fish import Sample
from ibm.sheets.messages import Caution, first_few, quoted
from ibm.units import Units

MOST_UNUSED = 5  # columns that are named; the details have the rest
LINES_OF_DOUBTS = 7  # a lesser doubt is shown only while they all fit in so many
LETTERS_IN_A_LINE = 90


def overview(result: FittedSample, units: str | Units | None = None) -> FirstScreen:
    """What a reader sees first, on the screen, the page and the workbook, and in the app."""
    units = units_for(result, units)
    cautions, lesser_doubts = sorted_doubts(result)
    tone: Tone = ""
    sentences = []
    if result.corrected:
        has_grave_doubt = any(isinstance(note, Caution) for note in result.notes)
        answer, tone = _against_threshold(result.corrected, has_grave_doubt)
        sentences += [answer, _todays_spr(result.corrected, units)]
        if any(note.kind is DoubtKind.WIDE_INTERVAL for note in result.notes):
            sentences.append(f"{what_would_narrow(result.corrected)} would narrow that.")
        cautions.insert(0, _assumptions(result.corrected, units))
    elif not result.fishing.unfished:
        tone = "doubt"
        sentences += _no_spr(result)
    else:
        sentences += _unfished_stock(result, units)

    differences = _differences(result)
    if result.fishing.legal_mm:
        sentences.append(differences)
    elif differences:  # the user has asked about the groups, and not about SPR
        sentences = [differences, why_no_spr(result)]
        tone = ""

    crowded_out = [doubt for doubt in lesser_doubts if doubt.kind is not DoubtKind.SLIGHT]
    if crowded_out:
        cautions.append(f"The details have {counted(len(crowded_out), 'more doubt')}.")
    table = main_table(result, units).table
    return FirstScreen(
        title=Message("Estimates from ", UsersText(result.source_name)),
        subtitle=_how_it_was_read(result.whole.sample),
        headline=sentences[0],
        tone=tone,
        sentences=[sentence for sentence in sentences[1:] if sentence],
        table=table if table.rows else None,
        cautions=cautions,
    )


# How the sheet was read. A misread sheet gives a confident wrong answer, so this is never left out.


def _how_it_was_read(sample: Sample) -> Message:
    """The rows, and then the columns."""
    source = ""
    if len(sample.reading.sheets) > 1:
        source = Message(" of sheet ", quoted(sample.reading.sheet))
    rows = counted(sample.rows_read, "row")
    if sample.left_out:
        rows = f"{sample.rows_used:,} of {rows}"
    sentences = [Message(rows, source, f", read as {sample.reading.shape_words}.")]

    left_out = []
    for reason, row_numbers in sample.left_out.items():
        left_out.append(Message(f"{len(row_numbers):,} where ", reason))
    if left_out:
        sentences.append(Message("Left out: ", joined(left_out, "; "), "."))

    columns = [_column_taken(sample, role) for role in sample.headings]
    sentences.append(Message("Columns: ", joined(columns, ", "), "."))
    unused = unused_columns(sample)
    if unused:
        sentences.append(Message("Not used: ", first_few(unused, MOST_UNUSED), "."))
    return joined(sentences)


def _column_taken(sample: Sample, role: str) -> Message:
    """As in "FL as length in mm". A heading that is the role's own name needs no "as"."""
    heading = sample.headings[role]
    role_words = role.replace("_", " ")
    words = Message(UsersText(heading))
    if heading.casefold() != role_words:
        words += f" as {role_words}"
    if role in sample.units:
        words += f" in {unit_taken(sample, role)}"
    return words


def unit_taken(sample: Sample, role: str) -> str:
    """The unit that a column was read in, if it has one, and whether that is only assumed."""
    unit = sample.units.get(role, "")
    if unit == "in":
        unit = "inches"
    return f"{unit} (assumed)" if role in sample.assumed_units else unit


def unused_columns(sample: Sample) -> list[str]:
    """Their headings. Those of numbers come first, as the likelier to have been overlooked."""
    unused = sample.reading.unused(numeric=True) + sample.reading.unused(numeric=False)
    chosen_by = [as_message(selection).pieces[0] for selection in sample.selections]
    return [name for name in unused if name != sample.by and UsersText(name) not in chosen_by]


# The answer.


def _against_threshold(fit: Corrected, has_grave_doubt: bool) -> tuple[str, Tone]:
    """On which side of the threshold the whole interval of SPR lies."""
    standard = fit.setup.population.standard
    threshold = f"the {level(fit.setup.population.output.spr_threshold)} threshold"
    if standard.passes(fit.spr_low):
        if has_grave_doubt:
            return f"SPR seems to be above {threshold}.", "maybe-pass"
        return f"SPR is above {threshold}.", "pass"
    if standard.lacks_spr(fit.spr_high):
        if has_grave_doubt:
            return f"SPR seems to be below {threshold}.", "maybe-fail"
        return f"SPR is below {threshold}.", "fail"
    return f"The sample cannot tell whether SPR is above or below {threshold}.", "doubt"


def _todays_spr(fit: Corrected, units: Units) -> str:
    """SPR under the rule that was named."""
    if fit.max_length_mm < math.inf:
        slot = f"{units.length(fit.limit_mm)} to {units.length(fit.max_length_mm)}"
        rule = f"a harvest slot of {slot}"
    elif fit.limit_mm:
        rule = f"the {units.length(fit.limit_mm)} limit"
    else:
        rule = "no length limit"
    interval = f"95% interval {percent(fit.spr_low)} to {percent(fit.spr_high)}"
    return f"With {rule}, SPR is {percent(fit.spr)} ({interval})."


def _no_spr(result: FittedSample) -> list[str]:
    """That there is no SPR, and why."""
    why = why_no_spr(result)
    if not result.whole.estimates.best_growth:
        return ["The sample gives no growth curve, and so cannot tell SPR.", why]
    if why:
        return ["The sample cannot tell SPR, because there is no corrected fit.", why]
    return ["The sample cannot tell SPR until you say how the stock has been fished."]


def why_no_spr(result: FittedSample) -> str:
    """Why there is no growth curve, or else no corrected fit. It is empty if neither failed."""
    estimates = result.whole.estimates
    if not estimates.best_growth:
        return estimates.reasons["growth_by_key" if estimates.used_key else "growth"]
    return result.reasons.get("corrected", "")


def _unfished_stock(result: FittedSample, units: Units) -> list[str]:
    """With nobody fishing, the questions are how the fish grow and how fast they die."""
    estimates = result.whole.estimates
    sentences = []
    total = estimates.mortality.best_curve
    if total:
        dying = f"{percent(total.a)} of the fish die each year"
        sentences.append(f"With no fishing, {dying}, from age {total.from_age}.")
    curve = estimates.growth_of_females
    if curve:
        who = "Females" if estimates.growth_of_sexes else "The fish"
        sentences.append(f"{who} grow toward {units.length(round(curve.linf_mm))}.")
    else:
        sentences += ["The sample gives no growth curve.", why_no_spr(result)]
    return sentences


def _differences(result: FittedSample) -> str:
    """In what the groups differ. It is empty if nothing could be tested."""
    comparisons = result.comparisons
    if not comparisons:
        return ""
    p_by_subject = {}
    if comparisons.length_at_age:
        p_by_age = [anova.p for anova in comparisons.length_at_age.ages.values()]
        # Bonferroni's allowance, since one age among many would often differ by luck.
        p_by_subject["length at age"] = min(p_by_age) * len(p_by_age)
    tests = {
        "size structure": comparisons.size_structure,
        "relative weight": comparisons.relative_weight,
        "sex ratio": comparisons.sex_ratio,
    }
    for subject, test in tests.items():
        if test:
            p_by_subject[subject] = test.p

    groups = Message("The groups by ", UsersText(result.whole.sample.by or ""))
    differing = [subject for subject, p in p_by_subject.items() if p < SIGNIFICANT]
    if differing:
        return groups + f" differ in {listed(differing)}."
    if p_by_subject:
        return groups + f" show no clear difference in {listed(p_by_subject, 'or')}."
    return ""


# What could change it.


def sorted_doubts(result: FittedSample) -> tuple[list[str], list[Message]]:
    """The notes for the first screen, the gravest first, and those that are left for the details.

    Any that could overturn the answer, or that is about the reading of the sheet, is shown however
    many there are. Those that the answer itself gives are in neither list.
    """
    shown: list[str] = []
    lesser = []
    for note in result.notes:
        if note.kind in (DoubtKind.WIDE_INTERVAL, DoubtKind.NO_CORRECTED_FIT):
            continue
        if isinstance(note, Caution) or note in result.whole.sample.reading.doubts:
            shown.append(note)
        elif note != why_no_spr(result):
            lesser.append(note)

    left = []
    for note in lesser:
        lines = sum(math.ceil(len(doubt) / LETTERS_IN_A_LINE) for doubt in [*shown, note])
        if note.kind is DoubtKind.SLIGHT or lines > LINES_OF_DOUBTS:
            left.append(note)
        else:
            shown.append(note)
    return shown, left


def _assumptions(fit: Corrected, units: Units) -> str:
    """What SPR rests on that neither the sample nor the user has told."""
    keys = [key for key, value in fit.setup.values.items() if value.is_assumed]
    maturity = fit.setup.population.females.maturity
    has_illegal_fish = fit.limit_mm > 0 or fit.max_length_mm < math.inf
    releases_fish = has_illegal_fish or fit.setup.rule.legal_released > 0

    assumed = ["a random sample", "a rule and a rate that have long held", "no maximum age"]
    if fit.setup.m_log_sd:
        assumed.append("natural mortality from rules of thumb")
    if "maturity.female_length_mm" in keys and isinstance(maturity, MatureAtLength):
        assumed.append(f"maturity at {units.length(maturity.length_mm)}")
    if "fecundity.model" in keys:
        size = "length cubed" if "weight.b" in keys else "weight"
        assumed.append(f"eggs in proportion to {size}")
    if "harvest.release_mortality" in keys and releases_fish:
        assumed.append("no release deaths")
    if "harvest.illegal_kept" in keys and has_illegal_fish:
        assumed.append("no illegal harvest")
    return f"SPR assumes {listed(assumed)}."

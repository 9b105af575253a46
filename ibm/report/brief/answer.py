"""The sentences at the top of a brief: the verdict and its reason, and then what follows it.

They tell of one rule. The table below them has the others.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ibm.advice.change import first_year_count, product_of
from ibm.advice.judging import ENOUGH_SPR, FAILING, Verdict
from ibm.advice.lee import SurveyedSlope
from ibm.advice.panels import Comparison, Standing
from ibm.advice.tipping import Change
from ibm.display.findings import VERDICT_TONES, VERDICT_WORDS, ShownFindings
from ibm.display.names import in_a_sentence, short_name
from ibm.display.tables import Tone
from ibm.measures import Better, measure
from ibm.messages import Message, SectionName, joined, listed
from ibm.numerals import counted, percent
from ibm.report.brief.reasons import reasons_in_words
from ibm.report.brief.wording import agreeing, fill, named, quoted

NO_VERDICT = fill(
    "Whether enough eggs are left is not judged: that takes {maturity} and {fecundity}.",
    maturity=SectionName("maturity"),
    fecundity=SectionName("fecundity"),
)


@dataclass(frozen=True)
class BriefAnswer:
    """The top of a brief.

    Attributes:
        headline: The answer, in a sentence or two.
        tone: Its colour and sign.
        sentences: What follows it. Any that are empty are not shown.
    """

    headline: Message
    tone: Tone = ""
    sentences: Sequence[Message] = ()


def verdict_answer(findings: ShownFindings, comparison: Comparison) -> BriefAnswer:
    """Whether the rule passes, or which rules do; and why."""
    answer = _answer_of_those_judged(findings, comparison)
    unjudged_names = [
        _name(findings, standing)
        for standing in comparison.standings
        if findings.need_a_run[standing.deciding_case]
    ]
    if not unjudged_names:
        return answer
    left_out = Message(" That leaves out ", named(unjudged_names), ", which only a run can judge.")
    return replace(answer, headline=answer.headline + left_out)


def _answer_of_those_judged(findings: ShownFindings, comparison: Comparison) -> BriefAnswer:
    standing = comparison.featured
    case = standing.deciding_case
    if not findings.is_judged and not findings.has("spr"):
        return BriefAnswer(_catch_headline(findings), sentences=[NO_VERDICT])
    has_one_rule = len(comparison.standings) == 1
    if not findings.is_judged or (has_one_rule and not findings.cases.rate):
        return BriefAnswer(
            _outcome(findings, case), _tone(findings, case), [_reason(findings, case)]
        )

    if standing.first_miss is None:
        return _answer_of_a_pass(findings, comparison)

    miss = standing.first_miss
    if has_one_rule and standing.last_pass is not None:
        headline = Message("Passes only up to ", findings.cases.rate_label(case), ".")
    else:
        headline = _none_passes(findings, comparison)
    nearest = Message() if has_one_rule else _nearest_miss(findings, standing)
    conditions = _conditions(findings, miss)
    subject = Message("At ", conditions, " it") if conditions else "It"
    why = joined([_outcome(findings, miss, subject), _reason(findings, miss)])
    tone = _tone(findings, miss) if standing.last_pass is None else "doubt"
    return BriefAnswer(headline, tone, [joined([nearest, why])])


# One case.


def _outcome(findings: ShownFindings, case: int, subject: str = "") -> Message:
    """The verdict, with the one thing that must be read with it.

    With a `subject`, such as "At cf 30% it", it is a sentence about that.
    """
    judgement = findings.judgements[case]
    verdict = judgement.verdict
    lacks_spr = findings.standard_of(case).lacks_spr(findings.value(case, "spr"))

    faults: list[str] = []
    is_plain_failure = verdict in FAILING and not judgement.often_collapses
    if is_plain_failure or (verdict in FAILING and lacks_spr and judgement.collapse < 1):
        faults.append(fill("{SPR} is too low"))
    if judgement.often_collapses:
        faults.append(_collapse_words(findings, case))
    ending: str = "."
    if faults and not subject:  # after a subject, the reason says so at once
        ending = Message(": ", joined(faults, ", and "), ".")

    if verdict is Verdict.PASSES_BUT_DEPLETED:
        is_firm = not judgement.is_counted or judgement.chance >= findings.standard.confidence
        verdict = Verdict.PASSES if is_firm else Verdict.LIKELY_PASSES
        ending = ", but leaves the stock depleted."
    elif verdict in ENOUGH_SPR:
        ending = _unless_fish_live_on(findings, case) or "."

    words = VERDICT_WORDS[verdict]
    if not subject:
        return Message(words, ending)
    verb = "is " if verdict in (Verdict.UNCERTAIN, Verdict.NOT_JUDGED) else ""
    return Message(subject, f" {verb}{words.lower()}", ending)


def _collapse_words(findings: ShownFindings, case: int) -> str:
    judgement = findings.judgements[case]
    if judgement.does_not_recover:
        does_not = "does not" if judgement.collapse == 1 else "may not"
        return f"the stock starts collapsed, and {does_not} recover within the run"
    if judgement.collapse == 1:
        return "the stock collapses"
    return f"the chance that the stock collapses is {percent(judgement.collapse)}"


def _unless_fish_live_on(findings: ShownFindings, case: int) -> str:
    """The end of a sentence, if a pass turns on the oldest age. Otherwise it is empty."""
    verdict = findings.judgements[case].verdict
    if verdict not in ENOUGH_SPR:
        return ""
    for point in findings.tipping_points(case, Change.LIVING_ON):
        # If today's stock would then be gone, that tells against the inputs, and not the rule.
        if point.judgement.verdict.rank > verdict.rank and not point.judgement.is_held_back:
            return f", provided that no fish lives past age {point.nudge.assumed}."
    return ""


def _reason(findings: ShownFindings, case: int) -> Message:
    return reasons_in_words(findings.judgements[case], findings.standard_of(case))


def _tone(findings: ShownFindings, case: int) -> Tone:
    return VERDICT_TONES[findings.judgements[case].verdict]


def _conditions(findings: ShownFindings, case: int) -> Message:
    """Its fishing rate, and any facts that are not part of its name."""
    cases = findings.cases
    return cases.label(case, without=[*cases.rule_keys, *cases.survey_keys])


def case_as_object(findings: ShownFindings, case: int) -> Message:
    """Such as on “685 mm” at cf 30%. It is empty if there is only one case."""
    if findings.cases.rule_keys:
        return "on " + case_as_subject(findings, case)
    conditions = _conditions(findings, case)
    return Message("at ", conditions) if conditions else Message()


def case_as_subject(findings: ShownFindings, case: int) -> Message:
    """The start of a sentence about one case, such as “685 mm” at cf 30%, or It."""
    conditions = _conditions(findings, case)
    if findings.cases.rule_keys:
        return joined([quoted(findings.cases.rule_name(case)), conditions], " at ")
    return Message("At ", conditions, ", it") if conditions else Message("It")


# Several cases, of which the featured rule passes in all of its own.


def _answer_of_a_pass(findings: ShownFindings, comparison: Comparison) -> BriefAnswer:
    """The reason that is given is that of the rule's closest call."""
    standings = comparison.standings
    passing = [standing for standing in standings if standing.passes_always]
    case = comparison.featured.deciding_case
    name = quoted(_name(findings, comparison.featured))
    everywhere = _everywhere(findings, standings)
    conditions = _conditions(findings, case)
    why = _reason(findings, case)
    if conditions:
        whose = "Its" if findings.cases.rule_keys else "The"
        why = Message(whose, " closest call is at ", conditions, ": ", why)

    is_chosen = comparison.best is not None and not findings.is_about_the_survey

    if len(standings) == 1:
        headline = Message("Passes", everywhere)
    elif len(passing) == 1:
        headline = Message("Only ", name, " passes", everywhere)
    elif is_chosen and len(findings.cases.panels) == 1 and not comparison.rivals:
        headline = Message(name, " is the best rule. It passes", everywhere)
        why = joined([_why_best(findings, comparison, passing, "it"), why])
    else:
        # There is a tie, or each set of facts has a best rule of its own.
        headline = Message(_how_many(findings, len(passing), len(standings)), " pass", everywhere)
        if is_chosen:
            why = joined([_why_best(findings, comparison, passing, name), why])
        elif findings.cases.rule_keys:
            subject = case_as_subject(findings, case)
            why = Message("The closest call is ", subject, ": ", _reason(findings, case))
    ending = _unless_fish_live_on(findings, case) or "."
    return BriefAnswer(headline + ending, "pass", [why])


def _why_best(
    findings: ShownFindings, comparison: Comparison, passing: Sequence[Standing], name: str
) -> Message:
    cases = findings.cases
    if not (comparison.best and findings.objective):
        return Message()
    most = _the_most(findings, findings.objective)
    sentence = Message("Of the rules that pass, ", name, f" gives {most}")
    if cases.rate:
        sentence += " over those rates"
    if len(cases.panels) > 1 and cases.facts_label(comparison.best.cases[0]):
        sentence += Message(", at ", cases.facts_label(comparison.best.cases[0]))
    rivals = [cases.rule_name(rule.cases[0]) for rule in comparison.rivals]
    if rivals:
        verb = agreeing(len(rivals), "does", "do")
        sentence += Message("; ", named(rivals), f" {verb} about as well")
    closures = [_name(findings, other) for other in passing if other.takes_next_to_nothing]
    if closures:
        verb = agreeing(len(closures), "takes", "take")
        sentence += Message(
            ". That leaves out ", named(closures), f", which {verb} next to nothing"
        )
    return sentence + "."


def _how_many(findings: ShownFindings, count: int, total: int) -> str:
    if count < total:
        return f"{count:,} of the {total:,} {_noun(findings)}s"
    return f"Both {_noun(findings)}s" if total == 2 else f"All {total:,} {_noun(findings)}s"


# Several cases, where no rule that takes anything passes in all of its own.


def _none_passes(findings: ShownFindings, comparison: Comparison) -> Message:
    nearest = comparison.featured
    case = nearest.deciding_case
    judgement = findings.judgements[case]
    everywhere = _everywhere(findings, comparison.standings)
    closures = [_name(findings, other) for other in comparison.standings if other.passes_always]
    if closures:
        who_passes = agreeing(len(closures), " passes", " pass")
        who_takes = agreeing(len(closures), "it takes", "they take")
        return Message(
            "Only ", named(closures), who_passes, everywhere, f", and {who_takes} next to nothing."
        )

    headline = Message(
        "No fishing rate tried" if len(comparison.standings) == 1 else f"No {_noun(findings)}"
    )
    if comparison.passes_somewhere:
        return Message(headline, " passes", everywhere, ".")
    headline += " passes." if judgement.verdict in FAILING else " clearly passes."
    if judgement.often_collapses:
        headline += f" Even in the nearest, {_collapse_words(findings, case)}."
    return headline


def _nearest_miss(findings: ShownFindings, standing: Standing) -> Message:
    sentence = Message(quoted(_name(findings, standing)), " comes nearest")
    if standing.last_pass is not None:
        sentence += Message(", passing up to ", findings.cases.rate_label(standing.last_pass))
    return sentence + "."


# Parts of those sentences.


def _noun(findings: ShownFindings) -> str:
    """They are rules only if there is a choice between them at equal facts."""
    has_choice = any(len(panel) > 1 for panel in findings.cases.panels)
    return "rule" if has_choice and not findings.is_about_the_survey else "case"


def _everywhere(findings: ShownFindings, standings: Sequence[Standing]) -> Message:
    """Such as " at every fishing rate and cm tried". Empty if a rule is only one case."""
    cases = findings.cases
    tried: list[str] = ["fishing rate"] if cases.rate else []
    if cases.rule_keys and any(len(standing.outcomes) > 1 for standing in standings):
        tried += [short_name(key) for key in cases.stock_fact_keys]
    return Message(" at every ", listed(tried), " tried") if tried else Message()


def _name(findings: ShownFindings, standing: Standing) -> Message:
    case = standing.outcomes[0].cases[0]
    cases = findings.cases
    return cases.rule_name(case) if cases.rule_keys else cases.facts_label(case)


def _the_most(findings: ShownFindings, name: str) -> str:
    """Such as "the most yield", or "the highest mean weight of fish kept"."""
    declared = measure(name)
    extreme = "most" if declared.grows_with_stock else "highest"
    if declared.better is Better.LOWER:
        extreme = "lowest"
    return f"the {extreme} {in_a_sentence(declared.title(findings.units))}"


# With no SPR.


def _catch_headline(findings: ShownFindings) -> Message:
    """What the rule gives, or which rule gives most, at the usual facts and fishing rate."""
    cases = findings.cases
    rules = cases.panels[cases.usual_panel][:, cases.usual_rate].tolist()
    name = findings.objective or "harvested_per_recruit"
    declared = measure(name)
    scores = declared.better.value * findings.values(name, rules)
    if np.isnan(scores).all() or not findings.is_ever_above_zero("harvested_per_recruit"):
        return Message("Nothing is harvested.")

    case = rules[int(np.nanargmax(scores))]
    figure = joined([findings.text(case, name), declared.unit(findings.units)])
    conditions = cases.conditions_label(case)
    at_conditions = Message(", at ", conditions) if conditions else ""
    if len(rules) == 1:
        return Message(declared.title(findings.units), ": ", figure, at_conditions, ".")
    if np.nanmin(scores) == np.nanmax(scores):
        return Message("The rules give the same: ", figure, at_conditions, ".")
    who = quoted(cases.rule_name(case))
    return Message(who, " gives ", _the_most(findings, name), ": ", figure, at_conditions, ".")


# What follows the verdict.


def change_sentence(findings: ShownFindings, case: int, change: Mapping[str, float]) -> Message:
    """What a new rule costs at first. `change` is its row of `ibm.change_from_today`."""
    lost_share = change["yield_lost_share"]
    if math.isnan(lost_share):  # as under a control rule with no run, or with no yield today
        return Message()
    cases = findings.cases
    reference = int(cases.references[case])
    product = measure(product_of(findings)).words.lower()

    how_much = f"{percent(abs(lost_share))} {'less' if lost_share > 0 else 'more'} {product} than"
    if lost_share == 0:
        how_much = f"the same {product} as"
    has_same_rate = cases.rate_label(case) == cases.rate_label(reference)
    shared_keys = [*cases.fact_keys, cases.rate if has_same_rate else None]
    shared_words = cases.conditions_label(case) if has_same_rate else cases.facts_label(case)
    sentence = fill(
        "{start} the first {years}, {rule} gives {how_much} {reference}.",
        start=Message("At ", shared_words, ", in") if shared_words else "In",
        years=counted(first_year_count(findings), "year"),
        rule=quoted(cases.label(case, without=shared_keys)),
        how_much=how_much,
        reference=(
            "today's rule"
            if cases.keeps_today[reference]
            else quoted(cases.label(reference, without=shared_keys))
        ),
    )

    year_back = change["year_yield_back"]
    year_repaid = change["year_loss_repaid"]
    if year_back == 1:
        return sentence
    earliest_year_back = change["year_yield_back_low"]
    if math.isnan(year_back) and not (findings.has_draws or math.isnan(earliest_year_back)):
        return sentence + f" From year {earliest_year_back:.0f}, the two are about the same."
    if math.isnan(year_back):
        later = (
            f"Yearly {product} is not back within the run."
            if lost_share > 0
            else "The gain does not last."
        )
        return sentence + f" {later}"
    if year_repaid == 1:  # the total is never behind
        return sentence + f" Yearly {product} dips under it, and is back in year {year_back:.0f}."
    sentence += f" Yearly {product} is back in year {year_back:.0f}"
    if math.isnan(year_repaid):
        return sentence + ", but the loss is not repaid within the run."
    return sentence + f", and the loss is repaid in year {year_repaid:.0f}."


def lee_sentence(slopes: Sequence[SurveyedSlope]) -> Message:
    """How often one sample would show Lee's phenomenon, with fishing and without."""
    fished = [slope for slope in slopes if not slope.is_unfished]
    unfished = [slope for slope in slopes if slope.is_unfished]
    start = "Lee's phenomenon (older fish were smaller when young) shows in"
    if not fished:
        return Message(f"{start} {_powers(unfished)} of samples, with no fishing to cause it.")
    sentence = f"{start} {_powers(fished)} of samples"
    if unfished:
        sentence += f" with fishing, and falsely in {_powers(unfished)} with none"
    return Message(sentence + ".")


def _powers(slopes: Sequence[SurveyedSlope]) -> str:
    lowest = percent(min(slope.power for slope in slopes))
    highest = percent(max(slope.power for slope in slopes))
    return lowest if lowest == highest else f"{lowest.removesuffix('%')} to {highest}"

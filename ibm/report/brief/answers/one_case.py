"""The answer where there is only one case."""

from ibm.advice.headroom import TRIED, highest_passing_rate, only_rate
from ibm.advice.judging import ENOUGH_SPR, Verdict
from ibm.display.findings import VERDICT_TONES, ShownFindings
from ibm.display.names import key_words, limits_as_subject
from ibm.measures import measure
from ibm.messages import Message, listed
from ibm.model.fishery import FishingRate
from ibm.model.population import Population
from ibm.report.brief.reasons import reasons_in_words
from ibm.report.brief.rules import further_details
from ibm.report.brief.wording import BriefAnswer, fill

MUCH_LOWER = 0.9  # a rate under this share of another is worth telling apart from it
CLEARLY_FEWER_EGGS = 0.02  # the gap under SPR from which the stock's eggs are explained

HEADLINES = {
    Verdict.PASSES: "{rule} passes {threshold}{unless}.",
    Verdict.LIKELY_PASSES: "{rule} is likely to pass {threshold}{unless}.",
    Verdict.PASSES_BUT_DEPLETED: "{rule} meets {threshold}, but leaves the stock depleted.",
    Verdict.UNCERTAIN: "{rule} is not shown to pass {threshold}: the verdict is uncertain.",
    Verdict.LIKELY_FAILS: "{rule} is likely to fail.",
    Verdict.FAILS: "{rule} fails.",
    Verdict.NOT_JUDGED: "{rule} is not judged against {threshold}.",
}
PRODUCTS = {
    "yield_kg": "of fish a year",
    "roe_kg": "of roe a year",
    "yield_per_recruit_g": "of fish a recruit",
    "roe_per_recruit_g": "of roe a recruit",
}


def answer(findings: ShownFindings, rule_in_words: Message) -> BriefAnswer:
    """The verdict and its reason, and then what the rule is, can stand and gives."""
    judgement = findings.judgements[0]
    population = findings.scenario.typical().population()
    rule_name = _rule_with_its_rate(findings, population)
    headline = fill(
        HEADLINES[judgement.verdict],
        rule=rule_name or "This rule",
        threshold=findings.threshold_words,
        unless=_unless_fish_live_on(findings, population),
    )
    sentences = [reasons_in_words(judgement, findings.standard_of(0))]
    if not rule_name or further_details(population.rules[0], findings.units):
        sentences.append(rule_in_words)  # which says more than the headline has
    if judgement.verdict is Verdict.PASSES:
        sentences.append(_headroom(findings, population))
    if judgement.verdict is not Verdict.NOT_JUDGED:
        sentences.append(_yield_sentence(findings))
    if judgement.verdict in ENOUGH_SPR:
        sentences.append(_eggs_sentence(findings))
    return BriefAnswer(headline, VERDICT_TONES[judgement.verdict], sentences)


def gains(findings: ShownFindings, case: int) -> Message:
    """What a case's fishery gives, such as "2,100 kg of fish a year". Empty if it gives nothing."""
    taken = [name for name in findings.products if findings.value(case, name) > 0]
    return listed([f"{with_unit(findings, case, name)} {PRODUCTS[name]}" for name in taken])


def with_unit(findings: ShownFindings, case: int, name: str) -> str:
    """A case's mean of a measure, such as "2,100 kg"."""
    return f"{findings.text(case, name)} {measure(name).symbol(findings.units)}".strip()


def _rule_with_its_rate(findings: ShownFindings, population: Population) -> Message:
    """Such as "A minimum length of 685 mm at cf 0.3". Empty if the rule is not that simple."""
    limits = limits_as_subject(population, findings.units)
    rate = only_rate(population)
    is_uncertain = any(key.startswith("harvest.") for key in findings.scenario.uncertainty)
    if not limits or not rate or is_uncertain:
        return Message()
    return Message(limits, " at ", _spelled_like(rate, rate.value, findings))


def _spelled_like(rate: FishingRate, value: object, findings: ShownFindings) -> Message:
    return key_words(f"harvest.{rate.spelling}", value, findings.units)


def _unless_fish_live_on(findings: ShownFindings, population: Population) -> str:
    standard = findings.standard_of(0)
    long_run = findings.long_run.iloc[0]
    if standard.passes(long_run["spr"]) and standard.lacks_spr(long_run["spr_no_max_age"]):
        return f", but not if fish live past age {population.max_age}"
    return ""


def _headroom(findings: ShownFindings, population: Population) -> Message:
    """How much more fishing the rule could stand, where theory can say."""
    rate = only_rate(population)
    if not rate or not rate.value or findings.omissions.more_than_chance[0]:
        return Message()
    assert not isinstance(rate.value, tuple)  # `only_rate` gives none that depends on age
    standard = findings.standard_of(0)
    highest_tried = TRIED[rate.spelling][-1]
    highest = min(highest_passing_rate(population, standard), highest_tried)
    limit = _spelled_like(rate, float(max(highest, rate.value)), findings)
    if highest == highest_tried:
        limit += " at least"
    if population.knows("max_age"):
        highest_living_on = highest_passing_rate(population.without_max_age(), standard)
        if highest_living_on < MUCH_LOWER * highest:
            lower_limit = _spelled_like(rate, highest_living_on, findings)
            limit += Message(", or ", lower_limit, " if fish live on")
    return fill(
        "With no bad years it would pass up to {limit}. That is a limit, not a rate to aim for.",
        limit=limit,
    )


def _yield_sentence(findings: ShownFindings) -> Message:
    if not findings.products:
        return Message()
    taken = gains(findings, 0)
    if not taken:
        return Message("Nothing is harvested.")
    sentence = Message("The fishery yields about ", taken)
    assumption = findings.assumption_mark(findings.products[0])
    if assumption:
        sentence += f", which {assumption}"
    return sentence + "."


def _eggs_sentence(findings: ShownFindings) -> Message:
    """SPR and the stock's eggs are both shares of unfished, and are easily taken for each other."""
    relative_eggs = findings.value(0, "relative_eggs")
    if not 0 < relative_eggs < findings.value(0, "spr") - CLEARLY_FEWER_EGGS:
        return Message()
    return fill(
        "The whole stock lays {eggs} of its unfished eggs: less than {SPR}, because it also has "
        "fewer young fish. The {SPR} threshold does not apply to that.",
        eggs=findings.text(0, "relative_eggs"),
    )

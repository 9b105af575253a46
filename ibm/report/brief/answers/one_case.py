"""The answer where there is only one case."""

import numpy as np

from ibm.advice.headroom import TRIED, highest_passing_rate, only_rate
from ibm.advice.judging import ENOUGH_SPR, NOT_JUDGED, PASSES, Standard, Verdict
from ibm.display.findings import ShownFindings
from ibm.display.names import key_words
from ibm.measures import measure
from ibm.messages import listed
from ibm.model.population import Population
from ibm.numerals import NONE
from ibm.report.brief.rules import short_rule_name
from ibm.report.brief.wording import Answer

MUCH_LOWER = 0.9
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


def answer(found: ShownFindings, rule: str) -> Answer:
    """`rule` is the harvest rule in words."""
    judgement, population = found.judgements[0], found.scenario.typical().population()
    name, rate = short_rule_name(population, found.units), only_rate(population)
    is_named = bool(name and rate) and not any(
        k.startswith("harvest.") for k in found.scenario.uncertainty
    )
    if is_named and rate:
        name += f" at {key_words(f'harvest.{rate.spelling}', rate.value, found.units)}"
    headline = HEADLINES[judgement.verdict].format(
        rule=name if is_named else "This rule",
        threshold=found.threshold_words,
        unless=_unless(found),
    )
    sentences = [judgement.reason]
    if not is_named or rule.count(". "):  # or else the headline has said it all
        sentences.append(rule)
    if judgement.verdict is PASSES:
        sentences.append(_headroom(found, population))
    if judgement.verdict is not NOT_JUDGED:
        sentences.append(yield_sentence(found, 0))
    if judgement.verdict in ENOUGH_SPR:
        sentences.append(_eggs_sentence(found))
    return Answer(headline, judgement.verdict.tone, list(filter(None, sentences)))


def gains(found: ShownFindings, case: int) -> str:
    """Such as "2,100 kg of fish a year". Empty if nothing is taken."""
    taken = [name for name in found.products if found.value(case, name) > 0]
    return listed([f"{with_unit(found, case, name)} {PRODUCTS[name]}" for name in taken])


def with_unit(found: ShownFindings, case: int, name: str) -> str:
    return f"{found.text(case, name)} {measure(name).symbol(found.units)}".strip()


def yield_sentence(found: ShownFindings, case: int) -> str:
    if not found.products:
        return ""
    if not (taken := gains(found, case)):
        return "Nothing is harvested."
    mark = found.assumption_mark(found.products[0])
    return f"The fishery yields about {taken}" + (f", which {mark}." if mark else ".")


def _unless(found: ShownFindings) -> str:
    spr, living_on = found.long_run[["spr", "spr_no_max_age"]].iloc[0]
    if not living_on < found.thresholds[0] <= spr:
        return ""
    return f", but not if fish live past age {found.populations[0][1].max_age}"


def _headroom(found: ShownFindings, population: Population) -> str:
    rate = only_rate(population)
    if not rate or found.omissions.more_than_chance[0] or not rate.value:
        return ""
    standard = Standard(found.thresholds[0], found.egg_thresholds[-1])

    def words(value: object) -> str:
        return key_words(f"harvest.{rate.spelling}", value, found.units)

    highest = min(highest_passing_rate(population, standard), TRIED[rate.spelling][-1])
    reach = f"up to {words(float(np.maximum(highest, rate.value)))}"
    if highest == TRIED[rate.spelling][-1]:
        reach += " at least"
    if population.knows("max_age"):
        living_on = highest_passing_rate(population.without_max_age(), standard)
        if living_on < MUCH_LOWER * highest:
            reach += f", or {words(living_on)} if fish live on"
    return f"With no bad years it would pass {reach}. That is a limit, not a rate to aim for."


def _eggs_sentence(found: ShownFindings) -> str:
    """SPR and the stock's eggs are both shares of unfished, and are easily taken for each other."""
    eggs = found.text(0, "relative_eggs")
    if eggs == NONE or not 0 < found.value(0, "relative_eggs") < found.value(0, "spr") - 0.02:
        return ""
    return (
        f"The whole stock lays {eggs} of its unfished eggs: less than SPR, because it also has "
        "fewer young fish. The SPR threshold does not apply to that."
    )

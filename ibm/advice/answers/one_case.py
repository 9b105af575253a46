"""The answer where there is only one case."""

from ibm.advice.findings import Findings
from ibm.advice.judging import ENOUGH_SPR, Verdict
from ibm.advice.wording import Answer
from ibm.measures import measure
from ibm.numerals import NONE, listed

HEADLINES = {
    Verdict.PASSES: "This rule passes {}.",
    Verdict.LIKELY_PASSES: "This rule is likely to pass {}, but that is not certain.",
    Verdict.PASSES_BUT_DEPLETED: "This rule meets {}, but it leaves the stock depleted.",
    Verdict.UNCERTAIN: "It is uncertain whether this rule passes {}.",
    Verdict.LIKELY_FAILS: "This rule is likely to fail.",
    Verdict.FAILS: "This rule fails.",
    Verdict.NOT_JUDGED: "This rule is not judged against {}.",
}
PRODUCTS = {
    "yield_kg": "of fish a year",
    "roe_kg": "of roe a year",
    "yield_per_recruit_g": "of fish a recruit",
    "roe_per_recruit_g": "of roe a recruit",
}


def answer(found: Findings, rule: str) -> Answer:
    """`rule` is the harvest rule in words."""
    judgement = found.judgements[0]
    headline = HEADLINES[judgement.verdict].format(found.threshold_words)
    sentences = [judgement.reason, rule]
    if judgement.verdict is not Verdict.NOT_JUDGED:
        sentences.append(yield_sentence(found, 0))
    if judgement.verdict in ENOUGH_SPR:
        sentences.append(_eggs_sentence(found))
    return Answer(headline, judgement.verdict.tone, list(filter(None, sentences)))


def gains(found: Findings, case: int) -> str:
    """Such as "2,100 kg of fish a year". Empty if nothing is taken."""
    taken = [name for name in found.products if found.value(case, name) > 0]
    return listed([f"{with_unit(found, case, name)} {PRODUCTS[name]}" for name in taken])


def with_unit(found: Findings, case: int, name: str) -> str:
    return f"{found.text(case, name)} {measure(name).symbol(found.units)}".strip()


def yield_sentence(found: Findings, case: int) -> str:
    if not found.products:
        return ""
    if not (taken := gains(found, case)):
        return "Nothing is harvested."
    mark = found.assumption_mark(found.products[0])
    return f"The fishery yields about {taken}" + (f" (this {mark})." if mark else ".")


def _eggs_sentence(found: Findings) -> str:
    """SPR and the stock's eggs are both shares of unfished, and are easily taken for each other."""
    eggs = found.text(0, "relative_eggs")
    if eggs == NONE or not 0 < found.value(0, "relative_eggs") < found.value(0, "spr") - 0.02:
        return ""
    return (
        f"SPR counts the eggs of one fish. The whole stock lays less, {eggs} of its unfished "
        "eggs, because it also has fewer young fish; the SPR threshold does not apply to that."
    )

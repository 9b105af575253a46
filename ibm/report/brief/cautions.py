"""The cautions of `ibm.advice.cautions`, in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ibm.advice import cautions
from ibm.advice.judging import Verdict
from ibm.arrays import Flags
from ibm.display.findings import ShownFindings, key_in_a_sentence, share_text
from ibm.messages import KeyName, Message, SectionName, UsersText, capitalised, joined
from ibm.numerals import counted, level
from ibm.report.brief.wording import MOST_NAMED, and_more, fill, first_few, quoted
from ibm.results.record import unfinished

MOST_KEYS_NAMED = 5  # a longer list of assumed keys would hide the other cautions

STARTS_AT_FULL_RATE = fill(
    'With {start} = "equilibrium", a control rule starts from the stock that its full rate would '
    "leave, which may be few fish or none. Describe the start under {today}.",
    start=KeyName("run.start"),
    today=SectionName("today"),
)
DIFFERENT_STARTS = fill(
    "The cases start from different stocks, each from the equilibrium of its own first rule, so "
    "their early years and times to recover cannot be compared. To start them all from the same "
    "stock, write the present rule under {today}.",
    today=SectionName("today"),
)


@dataclass(frozen=True)
class WordedCaution:
    """One caution, as a reader sees it.

    Attributes:
        cases: Whether it bears on each case.
        sentence: Its words for a reader of all the cases.
        sentence_by_case: Its words for one case's row, where those differ.
    """

    cases: Flags
    sentence: Message
    sentence_by_case: Mapping[int, Message] = field(default_factory=dict)

    def for_case(self, case: int) -> Message:
        """Its words for one of the cases that it bears on."""
        return self.sentence_by_case.get(case, self.sentence)


def caution_in_words(findings: ShownFindings, caution: cautions.VerdictCaution) -> WordedCaution:
    """Word a caution of any kind."""
    match caution:
        case cautions.OldestAgeDecides():
            return _oldest_age(findings, caution)
        case cautions.NotSettled():
            return _not_settled(caution)
        case cautions.AssumedValues():
            return _assumed_values(findings, caution)
    return WordedCaution(caution.cases, _same_for_every_case(findings, caution))


def _same_for_every_case(findings: ShownFindings, caution: cautions.VerdictCaution) -> Message:
    match caution:
        case cautions.UnfinishedRun():
            return Message(unfinished(caution.record))
        case cautions.FilesOwnCaution():
            return Message(UsersText(caution.text))
        case cautions.DoubtfulInput():
            return caution.warning.without_origin()
        case cautions.NoStockToday():
            return _no_stock_today(findings, caution)
        case cautions.StartsAtFullRate():
            return STARTS_AT_FULL_RATE
        case cautions.DifferentStarts():
            return DIFFERENT_STARTS
        case cautions.FewReplicates():
            return Message(
                f"With only {counted(caution.count, 'replicate')}, risks are rough and ranges too "
                f"narrow. Run {cautions.FEW_REPLICATES} replicates or more before deciding."
            )
        case cautions.LimitOfTheory():
            sentence = capitalised(caution.warning.without_origin())
            if caution.spares_verdict:
                sentence += " That holds for the figures only: the verdict allows for their range."
            return sentence
    raise TypeError(f"{type(caution).__name__} has no words.")


def _no_stock_today(findings: ShownFindings, caution: cautions.NoStockToday) -> Message:
    conditions = findings.cases.conditions_label(caution.example_case)
    if caution.cases.all():
        where = Message()
    elif conditions:
        where = Message(" in some cases, such as at ", conditions)
    else:
        where = Message(" in some cases")
    return fill(
        "Today's rule leaves no stock{where}, so there is nothing to start from. If there are "
        "fish today, that fishing rate is too high or the steepness too low.",
        where=where,
    )


def _oldest_age(findings: ShownFindings, caution: cautions.OldestAgeDecides) -> WordedCaution:
    sentence_by_case = {}
    for case in np.flatnonzero(caution.cases).tolist():
        threshold = findings.thresholds[case]
        sentence_by_case[case] = fill(
            "The oldest age decides this verdict: if fish live on past age {age:d}{key}, {SPR} "
            "{is_or_may_be} {spr}, {side} the {threshold} threshold.",
            age=caution.max_age[case],
            key=KeyName("stock.max_age", after_label=True),
            is_or_may_be="may be as low as" if caution.is_lowest_possible[case] else "is",
            spr=share_text(caution.spr_living_on[case], threshold),
            side="under" if caution.would_fail else "above",
            threshold=level(threshold),
        )
    if len(findings.cases) == 1:
        return WordedCaution(caution.cases, sentence_by_case[0])
    sentence = fill(
        "The oldest age decides some verdicts: if fish live on past {key}, {SPR} {crosses} "
        "{threshold} for {rules}.",
        key=KeyName("stock.max_age"),
        crosses="falls under" if caution.would_fail else "rises above",
        threshold=findings.threshold_words,
        rules=_rules_among(findings, caution.cases),
    )
    return WordedCaution(caution.cases, sentence, sentence_by_case)


def _rules_among(findings: ShownFindings, is_chosen: Flags) -> Message:
    """The rules of some cases, each from its lowest such rate.

    Those that pass most often come first, since they are the ones that tempt.
    """
    cases = findings.cases
    passes = np.array([judgement.verdict is Verdict.PASSES for judgement in findings.judgements])
    tempts = passes & is_chosen
    rules = [rule for rule in np.concatenate(cases.panels) if is_chosen[rule].any()]
    rules.sort(key=lambda rule: -tempts[rule].sum())
    names = []
    for rule in rules[:MOST_NAMED]:
        lowest_case = rule[is_chosen[rule]][0]
        label = cases.label(lowest_case, without=[cases.rate])
        name = quoted(label) if label else "this rule"
        names.append(joined([name, cases.rate_label(lowest_case)], " from "))
    return and_more(names, total=len(rules))


def _not_settled(caution: cautions.NotSettled) -> WordedCaution:
    def sentence(where: str) -> Message:
        return fill(
            "The run has not settled{where}: in the years averaged the stock is still changing, so "
            "its figures are not yet those of the long run. Raise {years}.",
            where=where,
            years=KeyName("run.years"),
        )

    if caution.cases.all():
        return WordedCaution(caution.cases, sentence(""))
    unsettled_cases = np.flatnonzero(caution.cases).tolist()
    in_some = sentence(f" in {len(unsettled_cases):,} of the {len(caution.cases):,} cases")
    return WordedCaution(caution.cases, in_some, dict.fromkeys(unsettled_cases, sentence("")))


def _assumed_values(findings: ShownFindings, caution: cautions.AssumedValues) -> WordedCaution:
    sentence_by_case: dict[int, Message] = {}
    for name_place, keys in enumerate(caution.keys_by_name):
        if keys != caution.keys:
            cases = np.flatnonzero(findings.cases.places["name"] == name_place)
            sentence_by_case |= dict.fromkeys(cases.tolist(), _what_is_assumed(findings, keys))
    return WordedCaution(caution.cases, _what_is_assumed(findings, caution.keys), sentence_by_case)


def _what_is_assumed(findings: ShownFindings, keys: cautions.AssumedKeys) -> Message:
    sentences = []
    if keys.under_verdict:
        names = _keys_in_words(keys.under_verdict)
        sentences.append(fill("The verdict rests on assumed values: {names}.", names=names))
    if keys.under_totals:
        weights = "Pounds" if findings.units.pounds else "Kilograms"
        names = _keys_in_words(keys.under_totals)
        sentences.append(Message(weights, " and numbers of fish rest on assumed ", names, "."))
    if keys.others:
        start = "Also assumed" if sentences else "Assumed"
        sentences.append(Message(start, ", not measured: ", _keys_in_words(keys.others), "."))
    return joined(sentences)


def _keys_in_words(keys: Sequence[str]) -> Message:
    names = [Message(key_in_a_sentence(key), KeyName(key, after_label=True)) for key in keys]
    return first_few(names, MOST_KEYS_NAMED)

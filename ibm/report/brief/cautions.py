"""The cautions of `ibm.advice.cautions`, in words."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ibm.advice import cautions
from ibm.arrays import Flags
from ibm.display.findings import ShownFindings, share_text
from ibm.display.names import in_a_sentence
from ibm.measures import measure
from ibm.messages import KeyName, Message, SectionName, UsersText, capitalised
from ibm.numerals import counted, level, percent
from ibm.report.brief.wording import fill, named, quoted
from ibm.results.record import unfinished

MOST_CASES_NAMED = 3  # in one caution

PLAIN_CAUTIONS = {
    cautions.StartsAtFullRate: fill(
        "A control rule starts from the stock that its full rate would leave{start}, which may be "
        "few fish or none. Describe the start under {today}.",
        start=KeyName("run.start", after_label=True),
        today=SectionName("today"),
    ),
    cautions.DifferentStarts: fill(
        "The cases start from different stocks, so their early years cannot be compared. To start "
        "them alike, write the present rule under {today}.",
        today=SectionName("today"),
    ),
    cautions.DifferentTodays: fill(
        "The change from today cannot be told, since each rule starts from a stock of its own. "
        "Give under {today} what they differ in, such as the fishing rate.",
        today=SectionName("today"),
    ),
    cautions.NothingKeepsToday: Message(
        "To see what the change from today costs, add a case that keeps today's rule and rate."
    ),
    cautions.AssumptionsNotTried: Message(
        "Some values are assumed, and under a control rule only another run can show what they "
        "decide."
    ),
}


@dataclass(frozen=True)
class WordedCaution:
    """One caution, as a reader sees it.

    Attributes:
        about: The caution, which knows the cases that it bears on.
        sentence: Its words for a reader of all the cases.
        sentence_by_case: Its words for one case's row, where those differ.
    """

    about: cautions.VerdictCaution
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
        case cautions.ScarceMales():
            return _scarce_males(findings, caution)
    return WordedCaution(caution, _same_for_every_case(findings, caution))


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
        case cautions.CloseCall():
            return fill(
                "It is a close call{where}: another {count:,} draws might give another verdict.",
                where=_in_which_cases(findings, caution.cases),
                count=len(findings.theory.draws),
            )
        case cautions.UnknownObjective():
            objective = in_a_sentence(measure(caution.name).title(findings.units))
            return Message(f"These results have no {objective}, so it cannot choose the best rule.")
        case cautions.FewReplicates():
            return Message(
                f"With only {counted(caution.count, 'replicate')}, risks are rough and ranges too "
                f"narrow. Run {caution.needed:,} or more before deciding."
            )
        case cautions.LimitOfTheory():
            return capitalised(caution.warning.without_origin())
    return PLAIN_CAUTIONS[type(caution)]


def _in_which_cases(findings: ShownFindings, flags: Flags) -> Message:
    """Their names, or of many their number. It is empty if there is only one case."""
    cases = np.flatnonzero(flags).tolist()
    if len(flags) == 1:
        return Message()
    if len(cases) > MOST_CASES_NAMED:
        return Message(f" in {len(cases):,} of the {len(flags):,} cases")
    return Message(" for ", named([findings.cases.label(case) for case in cases]))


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
        return WordedCaution(caution, sentence_by_case[0])

    crosses = "may fall under" if caution.is_lowest_possible[caution.cases].any() else "falls under"
    ages = set(caution.max_age[caution.cases].tolist())
    sentence = fill(
        "If fish live on past {age}, {SPR} {crosses} the threshold{where}.",
        age=f"age {ages.pop()}" if len(ages) == 1 else "their oldest age",
        crosses=crosses if caution.would_fail else "rises above",
        where=_in_which_cases(findings, caution.cases),
    )
    return WordedCaution(caution, sentence, sentence_by_case)


def _scarce_males(findings: ShownFindings, caution: cautions.ScarceMales) -> WordedCaution:
    def sentence(share: float, where: Message) -> Message:
        return fill(
            "Males are scarce{where}: only {share} of the spawners. {SPR} counts eggs, and takes "
            "it that all are fertilised.",
            where=where,
            share=percent(share),
        )

    scarce_cases = np.flatnonzero(caution.cases).tolist()
    by_case = {case: sentence(caution.male_share[case], Message()) for case in scarce_cases}
    worst_case = min(scarce_cases, key=lambda case: caution.male_share[case])
    if len(findings.cases) == 1:
        return WordedCaution(caution, by_case[0])
    where = f" in {len(scarce_cases):,} of the {len(findings.cases):,} cases, most of all in "
    in_some = Message(where, quoted(findings.cases.label(worst_case)))
    return WordedCaution(caution, sentence(caution.male_share[worst_case], in_some), by_case)


def _not_settled(caution: cautions.NotSettled) -> WordedCaution:
    def sentence(where: str) -> Message:
        return fill(
            "The stock is still changing in the years averaged{where}, so the run has not settled. "
            "Simulate more years{years}.",
            where=where,
            years=KeyName("run.years", after_label=True),
        )

    if caution.cases.all():
        return WordedCaution(caution, sentence(""))
    unsettled_cases = np.flatnonzero(caution.cases).tolist()
    in_some = sentence(f" in {len(unsettled_cases):,} of the {len(caution.cases):,} cases")
    return WordedCaution(caution, in_some, dict.fromkeys(unsettled_cases, sentence("")))

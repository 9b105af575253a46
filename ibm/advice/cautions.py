"""Whatever could overturn a verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ibm.advice import assumptions
from ibm.advice.findings import Findings
from ibm.advice.judging import PASSES, TIE, spr_text
from ibm.messages import Message, listed
from ibm.numerals import counted, level
from ibm.report.brief.wording import MOST_NAMED, capitalised, quoted
from ibm.results.record import unfinished
from ibm.scenario.layers import overlap
from ibm.theory.omissions import UNCERTAINTY, Effect

FEW_FUTURES = 40  # with fewer, not one is expected outside each end of a 95% range


@dataclass(frozen=True)
class Caution:
    sentence: str  # for a reader of all the cases
    cases: NDArray[np.bool_] | None = None  # those that it bears on, if not all
    for_case: dict[int, str] = field(default_factory=dict)  # the words for one case's row

    def of(self, case: int) -> str:
        if self.cases is not None and not self.cases[case]:
            return ""
        return self.for_case.get(case, self.sentence)


def cautions_of(found: Findings) -> list[Caution]:
    """The most pressing first."""
    kinds = (
        _unfinished,
        _inputs,
        _today,
        _max_age,
        _start,
        _unsettled,
        _few_futures,
        _theory,
        _assumed,
    )
    return [caution for kind in kinds for caution in kind(found)]


def _unfinished(found: Findings) -> Iterator[Caution]:
    if found.results and not found.results.complete:
        yield Caution(unfinished(found.results.record))


def _inputs(found: Findings) -> Iterator[Caution]:
    scenario = found.scenario
    yield from map(Caution, scenario.cautions)
    bears_on = [None] * len(scenario.notes)
    flags = [_flags(found, doubt.cases) for doubt in scenario.doubtful]
    yield from map(Caution, map(str, scenario.warnings), [*bears_on, *flags])


def _today(found: Findings) -> Iterator[Caution]:
    is_empty = found.cases.has_no_stock_today
    if not is_empty.any():
        return
    lowest = next(
        rule[is_empty[rule]][0] for p in found.cases.panels for rule in p if is_empty[rule].any()
    )
    at = ", ".join(filter(None, [found.cases.rate_label(lowest), found.cases.facts_label(lowest)]))
    where = "" if is_empty.all() else f" in some cases, such as at {at}" if at else " in some cases"
    yield Caution(
        f"Today's rule leaves no stock{where}, so there is nothing to start from. If there are "
        "fish today, that fishing rate is too high or the steepness too low.",
        is_empty,
    )


def _max_age(found: Findings) -> Iterator[Caution]:
    spr, living_on = found.long_run[["spr", "spr_no_max_age"]].to_numpy(float).T
    # Theory fishes at a control rule's full rate, so its drop in SPR is the most there can be.
    controlled = found.omissions.with_effect(Effect.NO_THEORY, in_long_run=True)
    simulated = found.column("mean", "spr") if found.results else np.full(len(spr), np.nan)
    living_on = np.where(controlled, living_on * simulated / np.maximum(spr, TIE), living_on)
    spr = np.where(controlled, simulated, spr)
    ages = np.zeros(len(spr), int)
    for cases, population in found.populations:
        ages[cases] = population.max_age
    limit = found.thresholds - TIE
    for change, crosses in {
        "falls under": (spr >= limit) & (living_on < limit),
        "rises above": (spr < limit) & (living_on >= limit),
    }.items():
        own = {
            c: _max_age_sentence(ages[c], living_on[c], found.thresholds[c], controlled[c])
            for c in np.flatnonzero(crosses).tolist()
        }
        if own and len(spr) == 1:
            yield Caution(own[0])
        elif own:
            sentence = (
                "The oldest age decides some verdicts: if fish live on past stock.max_age, SPR "
                f"{change} {found.threshold_words} for {_rules_of(found, crosses)}."
            )
            yield Caution(sentence, crosses, own)


def _rules_of(found: Findings, chosen: NDArray[np.bool_]) -> str:
    """Each rule from its lowest chosen rate. Those that pass most come first: they tempt."""
    cases, passes = found.cases, np.array([one.verdict is PASSES for one in found.judgements])
    rules = [rule for panel in cases.panels for rule in panel if chosen[rule].any()]
    rules.sort(key=lambda rule: -(passes & chosen)[rule].sum())
    words = []
    for rule in rules[:MOST_NAMED]:
        first = rule[chosen[rule]][0]
        name, rate = cases.label(first, [cases.rate]), cases.rate_label(first)
        words.append(" from ".join(filter(None, [quoted(name) if name else "this rule", rate])))
    return listed([*words, f"{len(rules) - len(words):,} more"] if rules[MOST_NAMED:] else words)


def _max_age_sentence(age: int, living_on: float, threshold: float, controlled: bool) -> str:
    side = "under" if living_on < threshold else "above"
    return (
        f"The oldest age decides this verdict: if fish live on past age {age} (stock.max_age), "
        f"SPR {'may be as low as' if controlled else 'is'} {spr_text(living_on, threshold)}, "
        f"{side} the {level(threshold)} threshold."
    )


def _start(found: Findings) -> Iterator[Caution]:
    """With start = "equilibrium" and no [today], each case starts from its own first rule."""
    own_start, full_rate = np.zeros((2, len(found.cases)), bool)
    for cases, population in found.populations:
        own_start[cases] = population.start == "equilibrium" and not population.knows("today")
        full_rate[cases] = own_start[cases] & any(rule.control for rule in population.rules_in(1))
    if full_rate.any():
        yield Caution(
            'With run.start = "equilibrium", a control rule starts from the stock that its full '
            "rate would leave, which may be few fish or none. Describe the start under [today].",
            full_rate,
        )
    differs = np.zeros(len(found.cases), bool)
    changes_rule = any(len(population.change_years) > 1 for _, population in found.populations)
    written_as_change = any(model.harvest.changes for _, model in found.scenario.case_blocks)
    if found.results or changes_rule or written_as_change:
        for panel in found.cases.panels:
            differs[panel] = own_start[panel].all() and _start_apart(found, panel[:, -1])
    if differs.any():
        yield Caution(
            "The cases start from different stocks, each from the equilibrium of its own first "
            "rule, so their early years and times to recover cannot be compared. To start them "
            "all from the same stock, write the present rule under [today].",
            differs,
        )


def _start_apart(found: Findings, cases: NDArray[np.int64]) -> bool:
    def first_rules(case: int) -> list[object]:
        rules = found.scenario.population(case).rules_in(0)
        return [replace(rule, control=None) for rule in rules if not rule.is_closed]

    first = first_rules(cases[0])
    return any(first_rules(case) != first for case in cases[1:])


def _unsettled(found: Findings) -> Iterator[Caution]:
    if found.settled.all():
        return
    own = (
        "The run has not settled: in the years averaged the stock is still changing, so its "
        "figures are not yet those of the long run. Raise run.years."
    )
    unsettled = ~found.settled
    some = f" in {unsettled.sum():,} of the {len(unsettled):,} cases:"
    sentence = own if unsettled.all() else own.replace(":", some, 1)
    yield Caution(sentence, unsettled, dict.fromkeys(np.flatnonzero(unsettled).tolist(), own))


def _few_futures(found: Findings) -> Iterator[Caution]:
    futures = found.futures(0)
    if 0 < futures < FEW_FUTURES:
        yield Caution(
            f"With only {counted(futures, 'future')}, risks are rough and ranges too narrow. "
            f"Run {FEW_FUTURES} replicates or more before deciding."
        )


def _theory(found: Findings) -> Iterator[Caution]:
    if found.results:
        return
    for warning in found.equilibrium.warnings:
        sentence = capitalised(warning.removeprefix(f"{found.scenario.label}: "))
        if isinstance(warning, Message) and warning.key == UNCERTAINTY.key and found.has("spr"):
            sentence += " That holds for the figures only: the verdict allows for their range."
        yield Caution(sentence)


def _assumed(found: Findings) -> Iterator[Caution]:
    if not found.assumed:
        return
    own: dict[int, str] = {}
    a_name = len(found.cases) // found.scenario.shape[0]
    for place, keys in enumerate(found.scenario.cases.values()):
        left = [key for key in found.assumed if not any(overlap(key, other) for other in keys)]
        if left != found.assumed:
            cases = range(place * a_name, (place + 1) * a_name)
            own |= dict.fromkeys(cases, _assumed_sentence(found, left))
    if sentence := _assumed_sentence(found, found.assumed):
        yield Caution(sentence, None, own)


def _assumed_sentence(found: Findings, assumed: Sequence[str]) -> str:
    under_verdict = []
    if found.has("spr"):
        controlled, simulated = (
            bool(found.omissions.with_effect(Effect.NO_THEORY).any()),
            found.results is not None,
        )
        under_verdict = assumptions.under_verdict(
            assumed, controlled=controlled, simulated=simulated
        )
    size = [key for key in assumed if key.startswith(assumptions.SIZE)]
    if not found.results:
        assumed = [key for key in assumed if not key.startswith(assumptions.NOISE)]
    others = [key for key in assumed if key not in (*under_verdict, *size)]
    sentences = []
    if under_verdict:
        sentences.append(
            f"The verdict rests on assumed values: {assumptions.in_words(under_verdict)}."
        )
    if size:
        totals = "Pounds" if found.units.pounds else "Kilograms"
        sentences.append(
            f"{totals} and numbers of fish rest on assumed {assumptions.in_words(size)}."
        )
    if others and not under_verdict:
        also = "Also assumed" if sentences else "Assumed"
        sentences.append(f"{also}, not measured: {assumptions.in_words(others)}.")
    return " ".join(sentences)


def _flags(found: Findings, cases: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.isin(np.arange(len(found.cases)), cases)

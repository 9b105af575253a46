"""Whatever could overturn a verdict. Each kind of caution is a class, which holds its figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ibm.advice import assumptions
from ibm.advice.findings import Findings
from ibm.arrays import Flags, Floats, Integers
from ibm.messages import Message
from ibm.model.fishery import Rule
from ibm.model.standard import TIE
from ibm.results.record import Record
from ibm.scenario.layers import overlap
from ibm.theory.omissions import UNCERTAINTY, Effect

FEW_REPLICATES = 40  # with fewer, not one is expected outside each end of a 95% range


@dataclass(frozen=True)
class VerdictCaution:
    """What every caution has.

    Attributes:
        cases: Whether it bears on each case.
    """

    cases: Flags = field(repr=False)


@dataclass(frozen=True)
class UnfinishedRun(VerdictCaution):
    """The run was stopped early.

    Attributes:
        record: Its record, which says how much is stored.
    """

    record: Record


@dataclass(frozen=True)
class FilesOwnCaution(VerdictCaution):
    """One of the scenario's own `cautions`.

    Attributes:
        text: As it was written.
    """

    text: str


@dataclass(frozen=True)
class DoubtfulInput(VerdictCaution):
    """An input is valid, but may not be what was meant.

    Attributes:
        warning: The scenario's warning of it.
    """

    warning: Message


@dataclass(frozen=True)
class NoStockToday(VerdictCaution):
    """The rule under [today] leaves next to no fish to start from.

    Attributes:
        example_case: One of the cases, at the lowest fishing rate that does so under its facts.
    """

    example_case: int


@dataclass(frozen=True)
class OldestAgeDecides(VerdictCaution):
    """SPR would be on the other side of the threshold if fish lived on past the oldest age.

    Attributes:
        would_fail: Whether SPR would fall under the threshold. Otherwise it would rise above it.
        max_age: Each case's oldest age, in years.
        spr_living_on: Each case's SPR with no oldest age.
        is_lowest_possible: Where that SPR is only a lower bound, as under a control rule.
    """

    would_fail: bool
    max_age: Integers
    spr_living_on: Floats
    is_lowest_possible: Flags


class StartsAtFullRate(VerdictCaution):
    """A control rule starts from the equilibrium of its full rate, which may have few fish."""


class DifferentStarts(VerdictCaution):
    """Rules that are compared start from different stocks, so their early years are not alike."""


class NotSettled(VerdictCaution):
    """The stock is still changing in the years that are averaged."""


@dataclass(frozen=True)
class FewReplicates(VerdictCaution):
    """There are too few replicates to trust a risk or a range.

    Attributes:
        count: How many there are.
    """

    count: int


@dataclass(frozen=True)
class LimitOfTheory(VerdictCaution):
    """The deterministic model cannot follow all of the scenario.

    Attributes:
        warning: Theory's warning of it.
        spares_verdict: Whether only the figures suffer, since the verdict allows for it.
    """

    warning: Message
    spares_verdict: bool


@dataclass(frozen=True)
class AssumedKeys:
    """Assumed keys, by what rests on them.

    Attributes:
        under_verdict: Those that the verdict rests on.
        under_totals: Those that set the size of the stock.
        others: The rest. They are left out if the verdict rests on any, so as not to hide those.
    """

    under_verdict: list[str]
    under_totals: list[str]
    others: list[str]

    def __bool__(self) -> bool:
        return bool(self.under_verdict or self.under_totals or self.others)


@dataclass(frozen=True)
class AssumedValues(VerdictCaution):
    """Some values were assumed, and not measured.

    Attributes:
        keys: Those of the scenario.
        keys_by_name: Those of each named case, which does not assume what it sets for itself.
    """

    keys: AssumedKeys
    keys_by_name: list[AssumedKeys]


def cautions_of(findings: Findings) -> list[VerdictCaution]:
    """Every caution that applies, the most pressing first."""
    checks = (
        _unfinished_run,
        _doubts_about_inputs,
        _no_stock_today,
        _oldest_age,
        _starting_stocks,
        _not_settled,
        _few_replicates,
        _limits_of_theory,
        _assumed_values,
    )
    cautions: list[VerdictCaution] = []
    for check in checks:
        cautions += check(findings)
    return cautions


def too_few_replicates(count: int) -> bool:
    """Whether a run of so many replicates has only rough risks. With none, it has no risks."""
    return 0 < count < FEW_REPLICATES


def _every_case(findings: Findings) -> Flags:
    return np.ones(len(findings.cases), bool)


def _unfinished_run(findings: Findings) -> Iterator[VerdictCaution]:
    if findings.results and not findings.results.complete:
        yield UnfinishedRun(_every_case(findings), findings.results.record)


def _doubts_about_inputs(findings: Findings) -> Iterator[VerdictCaution]:
    scenario = findings.scenario
    for text in scenario.cautions:
        yield FilesOwnCaution(_every_case(findings), text)
    # The warnings are the notes, which bear on every case, and then one for each doubt.
    cases_by_warning = [_every_case(findings) for _ in scenario.notes]
    for doubt in scenario.doubtful:
        cases_by_warning.append(np.isin(np.arange(len(findings.cases)), doubt.cases))
    for cases, warning in zip(cases_by_warning, scenario.warnings, strict=True):
        yield DoubtfulInput(cases, warning)


def _no_stock_today(findings: Findings) -> Iterator[VerdictCaution]:
    has_no_stock = findings.cases.has_no_stock_today
    if has_no_stock.any():
        by_rising_rate = np.concatenate(findings.cases.panels).ravel()
        example_case = by_rising_rate[has_no_stock[by_rising_rate]][0]
        yield NoStockToday(has_no_stock, int(example_case))


def _oldest_age(findings: Findings) -> Iterator[VerdictCaution]:
    spr = findings.long_run["spr"].to_numpy(float)
    spr_living_on = findings.long_run["spr_no_max_age"].to_numpy(float)
    # Where only a run gives SPR, it is lowered by the same share as theory's. Theory fishes at the
    # full rate, so that drop is the most there can be.
    needs_run = findings.omissions.with_effect(Effect.NO_THEORY, in_long_run=True)
    simulated_spr = findings.column("mean", "spr") if findings.results else np.nan
    lowered_spr = spr_living_on * simulated_spr / np.maximum(spr, TIE)
    spr_living_on = np.where(needs_run, lowered_spr, spr_living_on)
    spr = np.where(needs_run, simulated_spr, spr)

    max_age = np.zeros(len(spr), np.intp)
    for cases, population in findings.populations:
        max_age[cases] = population.max_age
    standard = findings.standard
    would_fail = standard.passes(spr) & standard.lacks_spr(spr_living_on)
    would_pass = standard.lacks_spr(spr) & standard.passes(spr_living_on)
    decides = partial(
        OldestAgeDecides, max_age=max_age, spr_living_on=spr_living_on, is_lowest_possible=needs_run
    )
    if would_fail.any():
        yield decides(would_fail, would_fail=True)
    if would_pass.any():
        yield decides(would_pass, would_fail=False)


def _starting_stocks(findings: Findings) -> Iterator[VerdictCaution]:
    """With start = "equilibrium" and no [today], each case starts from its own first rule."""
    has_own_start = np.zeros(len(findings.cases), bool)
    starts_at_full_rate = np.zeros(len(findings.cases), bool)
    for cases, population in findings.populations:
        if population.start == "equilibrium" and not population.knows("today"):
            has_own_start[cases] = True
            starts_at_full_rate[cases] = any(rule.control for rule in population.rules_in(1))
    if starts_at_full_rate.any():
        yield StartsAtFullRate(starts_at_full_rate)

    if not _early_years_matter(findings):
        return
    starts_apart = np.zeros(len(findings.cases), bool)
    for panel in findings.cases.panels:
        if has_own_start[panel].all():
            starts_apart[panel] = _first_rules_differ(findings, panel[:, -1])
    if starts_apart.any():
        yield DifferentStarts(starts_apart)


def _early_years_matter(findings: Findings) -> bool:
    """They do in any run, and wherever a rule changes or is written as a change."""
    if findings.results:
        return True
    if any(len(population.change_years) > 1 for _, population in findings.populations):
        return True
    return any(inputs.harvest.changes for _, inputs in findings.scenario.case_blocks)


def _first_rules_differ(findings: Findings, cases: Integers) -> bool:
    def rules_before_year_1(case: int) -> list[Rule]:
        rules = findings.scenario.population(case).rules_in(0)
        return [replace(rule, control=None) for rule in rules if not rule.is_closed]

    of_first_case = rules_before_year_1(cases[0])
    return any(rules_before_year_1(case) != of_first_case for case in cases[1:])


def _not_settled(findings: Findings) -> Iterator[VerdictCaution]:
    if not findings.settled.all():
        yield NotSettled(~findings.settled)


def _few_replicates(findings: Findings) -> Iterator[VerdictCaution]:
    if too_few_replicates(findings.replicates(0)):
        yield FewReplicates(_every_case(findings), findings.replicates(0))


def _limits_of_theory(findings: Findings) -> Iterator[VerdictCaution]:
    if findings.results:
        return
    for warning in findings.equilibrium.warnings:
        spares_verdict = warning.key == UNCERTAINTY.key and findings.has("spr")
        yield LimitOfTheory(_every_case(findings), warning, spares_verdict)


def _assumed_values(findings: Findings) -> Iterator[VerdictCaution]:
    if not findings.assumed:
        return
    keys = _by_what_rests_on_them(findings, findings.assumed)
    if not keys:
        return
    keys_by_name = []
    settings_by_name = list(findings.scenario.cases.values()) or [{}]  # there may be no names
    for case_settings in settings_by_name:
        still_assumed = []
        for key in findings.assumed:
            if not any(overlap(key, set_key) for set_key in case_settings):
                still_assumed.append(key)
        keys_by_name.append(_by_what_rests_on_them(findings, still_assumed))
    name_assumes_any = np.array([bool(keys_of_name) for keys_of_name in keys_by_name])
    yield AssumedValues(name_assumes_any[findings.cases.places["name"]], keys, keys_by_name)


def _by_what_rests_on_them(findings: Findings, assumed: Sequence[str]) -> AssumedKeys:
    is_simulated = findings.results is not None
    under_totals = [key for key in assumed if key.startswith(assumptions.SIZE)]
    if findings.has("spr"):
        needs_run = findings.omissions.with_effect(Effect.NO_THEORY)
        under_verdict = assumptions.under_verdict(
            assumed, size_matters=bool(needs_run.any()), is_simulated=is_simulated
        )
        if under_verdict:
            return AssumedKeys(under_verdict, under_totals, others=[])
    others = [key for key in assumed if key not in under_totals]
    if not is_simulated:  # theory has no good or bad years
        others = [key for key in others if not key.startswith(assumptions.NOISE)]
    return AssumedKeys([], under_totals, others)

"""Whatever could overturn a verdict. Each kind of caution is a class, which holds its figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ibm.advice.findings import Findings
from ibm.advice.judging import Verdict, is_close_call, replicates_for_a_pass
from ibm.arrays import Flags, Floats, Integers
from ibm.messages import Message
from ibm.model.standard import TIE
from ibm.results.record import Record
from ibm.theory.omissions import UNCERTAINTY, Effect

FEW_REPLICATES = 40  # with fewer, not one is expected outside each end of a 95% range
SCARCE_MALES = 0.1  # as a share of the spawners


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


class DifferentTodays(VerdictCaution):
    """The rules take different things for [today], so none of them shows a change from today."""


class NotSettled(VerdictCaution):
    """The stock is still changing in the years that are averaged."""


@dataclass(frozen=True)
class FewReplicates(VerdictCaution):
    """There are too few replicates to trust a risk or a range.

    Attributes:
        count: How many there are.
        needed: How many would do.
    """

    count: int
    needed: int


@dataclass(frozen=True)
class LimitOfTheory(VerdictCaution):
    """The deterministic model cannot follow all of the scenario.

    Attributes:
        warning: Theory's warning of it.
    """

    warning: Message


@dataclass(frozen=True)
class ScarceMales(VerdictCaution):
    """So few males spawn that the eggs may not all be fertilised, which SPR does not allow for.

    Attributes:
        male_share: In each case, the males' share of the spawners.
    """

    male_share: Floats


class NothingKeepsToday(VerdictCaution):
    """There is a [today], but no case to measure the change from it against."""


@dataclass(frozen=True)
class UnknownObjective(VerdictCaution):
    """The results lack the measure by which the best rule was to be chosen.

    Attributes:
        name: That measure's.
    """

    name: str


class CloseCall(VerdictCaution):
    """As many other draws of the uncertain inputs might give another verdict."""


class AssumptionsNotTried(VerdictCaution):
    """Theory cannot judge the case, so no tipping point of an assumed value can be found."""


def cautions_of(findings: Findings) -> list[VerdictCaution]:
    """Every caution that applies, the most pressing first."""
    checks = (
        _unfinished_run,
        _no_stock_today,
        _doubts_about_inputs,
        _scarce_males,
        _oldest_age,
        _starting_stocks,
        _not_settled,
        _few_replicates,
        _few_draws,
        _limits_of_theory,
        _unknown_objective,
        _change_from_today,
        _assumptions_not_tried,
    )
    cautions: list[VerdictCaution] = []
    for check in checks:
        cautions += check(findings)
    return cautions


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
    """It is at the median inputs, and so is quick for any number of cases."""
    spr = findings.long_run["spr"].to_numpy(float)
    spr_living_on = findings.long_run["spr_no_max_age"].to_numpy(float)
    # Where only a run gives SPR, it is lowered by the same share as theory's. Theory fishes at the
    # full rate, so that drop is the most there can be.
    needs_run = findings.omissions.with_effect(Effect.NO_THEORY, in_long_run=True)
    simulated_spr = findings.rough("spr") if findings.results else np.nan
    lowered_spr = spr_living_on * simulated_spr / np.maximum(spr, TIE)
    spr_living_on = np.where(needs_run, lowered_spr, spr_living_on)
    spr = np.where(needs_run, simulated_spr, spr)

    max_age = np.zeros(len(spr), np.intp)
    for cases, population in findings.populations:
        max_age[cases] = population.max_age
    standard = findings.standard
    fails = np.array([judgement.verdict is Verdict.FAILS for judgement in findings.judgements])
    would_fail = standard.passes(spr) & standard.lacks_spr(spr_living_on) & ~fails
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
            starts_apart[panel] = findings.cases.first_rules_differ(panel[:, -1])
    if starts_apart.any():
        yield DifferentStarts(starts_apart)


def _early_years_matter(findings: Findings) -> bool:
    """They do in any run, and wherever a rule changes or is written as a change."""
    if findings.results:
        return True
    if any(len(population.change_years) > 1 for _, population in findings.populations):
        return True
    return any(inputs.harvest.changes for _, inputs in findings.scenario.case_blocks)


def _not_settled(findings: Findings) -> Iterator[VerdictCaution]:
    if not findings.settled.all():
        yield NotSettled(~findings.settled)


def _few_replicates(findings: Findings) -> Iterator[VerdictCaution]:
    needed = FEW_REPLICATES
    if findings.omissions.more_than_chance.any():  # the replicates that pass are then counted
        needed = max(needed, replicates_for_a_pass(findings.standard.confidence))
    if 0 < findings.replicates(0) < needed:
        yield FewReplicates(_every_case(findings), findings.replicates(0), needed)


def _few_draws(findings: Findings) -> Iterator[VerdictCaution]:
    if findings.results or not findings.has_draws:
        return
    confidence = findings.standard.confidence
    count = len(findings.theory.draws)
    is_close = [is_close_call(judged, confidence, count) for judged in findings.judgements]
    if any(is_close):
        yield CloseCall(np.array(is_close))


def _limits_of_theory(findings: Findings) -> Iterator[VerdictCaution]:
    if findings.results:
        return
    for warning in findings.equilibrium.warnings:
        if warning.key != UNCERTAINTY.key:  # which the findings allow for, draw by draw
            yield LimitOfTheory(_every_case(findings), warning)


def _scarce_males(findings: Findings) -> Iterator[VerdictCaution]:
    """A scenario whose recruits are nearly all female has left the males out on purpose."""
    male_share = 1 - findings.rough("spawner_female_share")
    male_recruits = 1 - findings.cases.each(lambda inputs: inputs.stock.female_fraction)
    are_scarce = (male_share < SCARCE_MALES) & (male_share < male_recruits / 2)
    if are_scarce.any():
        yield ScarceMales(are_scarce, male_share)


def _unknown_objective(findings: Findings) -> Iterator[VerdictCaution]:
    stated = findings.scenario.output.objective
    if stated and not findings.objective and findings.names:
        yield UnknownObjective(_every_case(findings), stated)


def _change_from_today(findings: Findings) -> Iterator[VerdictCaution]:
    cases = findings.cases
    if not all(population.knows("today") for _, population in findings.populations):
        return
    if findings.starts_apart.any():
        yield DifferentTodays(findings.starts_apart)
        return
    is_own_reference = cases.references == np.arange(len(cases))
    has_reference = findings.scenario.output.reference_case and not is_own_reference.all()
    if not (cases.keeps_today.any() or has_reference):
        yield NothingKeepsToday(_every_case(findings))


def _assumptions_not_tried(findings: Findings) -> Iterator[VerdictCaution]:
    needs_run = findings.omissions.with_effect(Effect.NO_THEORY, in_long_run=True)
    if findings.results and findings.assumed and findings.is_judged and needs_run.any():
        yield AssumptionsNotTried(needs_run)

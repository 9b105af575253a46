"""Tipping points: the values of assumed keys at which a verdict would change.

Each assumed key is nudged by itself to both ends of its plausible range, and the case is judged
again in theory. Where the verdict then differs, halving the way there finds where it changes. A
key that cannot matter changes nothing, and so is never named.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

import numpy as np

from ibm.advice.evidence import outcomes_of
from ibm.advice.fates import Fates, fate_of
from ibm.advice.judging import Judgement, Verdict, judge
from ibm.advice.long_run import ScenarioTheory
from ibm.arrays import Flags
from ibm.errors import InputError
from ibm.model.standard import TIE
from ibm.scenario import Scenario
from ibm.scenario.inputs import fishery_key
from ibm.scenario.keys import Key, key_of
from ibm.scenario.layers import flatten, overlap
from ibm.scenario.settings import JointColumn

OLDEST_AGE = "stock.max_age"
RECRUITMENT_MODEL = "recruitment.model"
STEEPNESS = "recruitment.steepness"
STOCK_SIZE = ("recruitment.r0", "recruitment.recruits")
ZEROS_OF_A_FIT = ("release_mortality", "illegal_kept")  # of which a sample says nothing

# How far a value may plausibly be out: by this factor, either way.
FACTOR_OF_RATES = 3.0  # rules of thumb for natural mortality miss by nearly as much
FACTOR_OF_TIMES = 1.5  # ages, intervals and K
FACTOR_OF_THE_REST = 1.25  # lengths, and the coefficients of equations
RATES = ("cf", "f", "u", "cm", "m", "compensation_ratio", "egg_survival")

HIGHEST_SHARE = 0.9  # of the fish caught or dying in a year
SMALL_SHARES_REACH = 0.3  # a share such as release mortality may be anything from 0 to this
STEEPNESS_RANGE = (0.3, 0.95)
T0_YEARS_EITHER_WAY = 1.0
FEWEST_STEPS = 20  # from the assumed value to the end of its range


class Change(Enum):
    """What a nudge does to a key."""

    VALUE = auto()  # gives it another number
    FACTOR = auto()  # multiplies each number of its list
    LIVING_ON = auto()  # lets the fish live on past the oldest age
    FEWER_RECRUITS = auto()  # lets constant recruits follow the eggs, by Beverton and Holt's curve
    OTHER_CURVE = auto()  # swaps Beverton and Holt's curve for Ricker's, or the reverse


@dataclass(frozen=True)
class Nudge:
    """One way in which one assumed key may be wrong.

    Attributes:
        key: The dotted key, in mm.
        assumed: Its value in the scenario.
        change: What is done to it.
        values: The values, factors or steepnesses to try, from the nearest to the furthest.
    """

    key: str
    assumed: Any
    change: Change
    values: list[Any] = field(repr=False)

    def settings(self, value: Any) -> dict[str, Any]:
        """The keys that give the scenario one of those values."""
        if self.change is Change.FACTOR:
            return {self.key: [value * entry for entry in self.assumed]}
        if self.change is Change.FEWER_RECRUITS:
            return {self.key: "beverton_holt", STEEPNESS: value}
        return {self.key: value}


@dataclass(frozen=True)
class TippingPoint:
    """The nearest value of one key at which a verdict changes.

    Attributes:
        nudge: The key, and which way it is moved.
        value: The first value tried that changes the verdict.
        distance: How far that lies towards the end of the plausible range, from 0 to 1.
        judgement: Theory's judgement there.
        spr: Its SPR there: with draws, their median.
    """

    nudge: Nudge
    value: Any
    distance: float
    judgement: Judgement
    spr: float

    @property
    def is_higher(self) -> bool:
        """Whether the value lies above the assumed one."""
        if self.nudge.change is Change.FACTOR:
            return bool(self.value > 1)
        return self.nudge.change is Change.VALUE and self.value > self.nudge.assumed


def assumed_keys(scenario: Scenario) -> list[str]:
    """The keys that are taken on trust. One that is swept or uncertain is tried, and so is not."""
    keys = list(scenario.assumed)
    if _is_fitted(scenario):
        for name, fishery in scenario.typical().inputs().all_fisheries().items():
            zeros = [zero for zero in ZEROS_OF_A_FIT if getattr(fishery, zero) == 0]
            keys += [f"{fishery_key(name)}.{zero}" for zero in zeros]
    return [key for key in dict.fromkeys(keys) if not _is_tried(key, scenario)]


def tipping_points(
    theory: ScenarioTheory, case: int, in_run: Verdict | None, only: Change | None = None
) -> list[TippingPoint]:
    """Those of one case, the nearest first. `in_run` is its verdict in a run, if there is one."""
    search = _Search(theory, case, in_run)
    if search.in_theory is Verdict.NOT_JUDGED:
        return []
    points = []
    for nudge in nudges_of(theory.scenario, case):
        point = search.along(nudge) if only in (None, nudge.change) else None
        if point:
            points.append(point)
    return sorted(points, key=lambda point: point.distance)


def _is_fitted(scenario: Scenario) -> bool:
    """Only `ibm fit` notes the values at which its joint draws were made."""
    columns = [
        column for column in scenario.uncertainty.values() if isinstance(column, JointColumn)
    ]
    return any(column.fitted is not None for column in columns)


def _is_tried(key: str, scenario: Scenario) -> bool:
    return any(overlap(key, tried) for tried in [*scenario.sweep, *scenario.uncertainty])


# What is plausible.


def nudges_of(scenario: Scenario, case: int) -> Iterator[Nudge]:
    """Every way in which a case's assumed keys may be wrong. The oldest age is always doubted."""
    given = dict(flatten(scenario.typical().inputs(case).model_dump(exclude_none=True)))
    if OLDEST_AGE in given and not _is_tried(OLDEST_AGE, scenario):
        yield Nudge(OLDEST_AGE, given[OLDEST_AGE], Change.LIVING_ON, [False])

    for name in assumed_keys(scenario):
        key = key_of(name)
        if not key or name not in given or key.role == "setting":
            continue
        if name == RECRUITMENT_MODEL:
            yield from _other_recruitment(given[name])
        elif key.limits:
            yield from _other_numbers(key, given[name])


def _other_recruitment(model: str) -> Iterator[Nudge]:
    other_curves = {"beverton_holt": "ricker", "ricker": "beverton_holt"}
    if model == "constant":  # which is a steepness of 1
        steepnesses = _round_values(1.0, STEEPNESS_RANGE[0])
        yield Nudge(RECRUITMENT_MODEL, model, Change.FEWER_RECRUITS, steepnesses)
    elif model in other_curves:
        yield Nudge(RECRUITMENT_MODEL, model, Change.OTHER_CURVE, [other_curves[model]])


def _other_numbers(key: Key, assumed: float | list[float]) -> Iterator[Nudge]:
    assert key.limits is not None
    if isinstance(assumed, list):
        if not key.limits.whole:
            for end in (1 / _factor_of(key), _factor_of(key)):
                yield Nudge(key.name, assumed, Change.FACTOR, _round_values(1.0, end))
        return

    lowest, highest = plausible_range(key, assumed)
    ends = [lowest] if key.name == OLDEST_AGE else [lowest, highest]  # living on covers the rest
    for end in ends:
        values = _round_values(assumed, end, whole=key.limits.whole)
        if values:
            yield Nudge(key.name, assumed, Change.VALUE, values)


def plausible_range(key: Key, assumed: float) -> tuple[float, float]:
    """The lowest and the highest value that an assumed number might well have."""
    assert key.limits is not None
    last_part = key.name.rpartition(".")[2]
    if last_part == "t0":
        return assumed - T0_YEARS_EITHER_WAY, assumed + T0_YEARS_EITHER_WAY
    if key.name == STEEPNESS:
        return min(STEEPNESS_RANGE[0], assumed), max(STEEPNESS_RANGE[1], assumed)
    if key.limits.fraction and last_part not in RATES:
        return 0.0, max(SMALL_SHARES_REACH, 2 * assumed)

    lowest, highest = sorted([assumed / _factor_of(key), assumed * _factor_of(key)])
    if key.limits.fraction:
        highest = max(min(highest, HIGHEST_SHARE), assumed)
    return lowest, highest


def _factor_of(key: Key) -> float:
    if key.name.rpartition(".")[2] in RATES:
        return FACTOR_OF_RATES
    return FACTOR_OF_TIMES if key.unit in ("years", "a year") else FACTOR_OF_THE_REST


def _round_values(start: float, end: float, whole: bool = False) -> list[float]:
    """Evenly spaced round numbers, from the first beyond `start` to the nearest to `end`."""
    if start == end:
        return []
    decimals = 0 if whole else -math.floor(math.log10(abs(end - start) / FEWEST_STEPS))
    step = math.copysign(10.0**-decimals, end - start)
    first = math.floor(start / step + TIE) + 1
    last = round(end / step)
    values = [round(number * step, decimals) + 0.0 for number in range(first, last + 1)]
    return [int(value) for value in values] if whole else values


# Finding where the verdict changes.


@dataclass(frozen=True)
class _Trial:
    """One case, judged in theory under some settings.

    Attributes:
        drawn_fates: Its fate in each draw.
        judgement: Its judgement.
        spr: Its SPR: with draws, their median.
    """

    drawn_fates: Fates
    judgement: Judgement
    spr: float


class _Search:
    """Looks for one case's tipping points.

    Attributes:
        in_theory: The case's verdict in theory, with nothing nudged.
    """

    def __init__(self, theory: ScenarioTheory, case: int, in_run: Verdict | None) -> None:
        self._theory = theory
        self._case = case
        self._in_run = in_run
        self._standard = theory.standard_of(case)
        self._as_given = self._judged(theory.fates[case], theory.drawn_fates[:, case])
        self.in_theory = self._as_given.judgement.verdict

    def along(self, nudge: Nudge) -> TippingPoint | None:
        """Where this nudge changes the verdict, if it does."""

        def is_refused(value: Any) -> bool:
            return self._fate(self._theory.scenario.typical(), nudge.settings(value)) is None

        # Another key may cut the range short, as L95 does that of L50.
        values = nudge.values
        if is_refused(values[-1]):
            values = values[: bisect_left(values, True, key=is_refused)]
        if not values or not self._leads_towards_a_change(nudge.settings(values[-1])):
            return None

        every_draw = np.ones(len(self._theory.draws), bool)
        near = self._as_given
        far = self._trial(nudge.settings(values[-1]), near, every_draw)
        if not self._is_changed(far):
            return None

        near_place = -1
        far_place = len(values) - 1
        while far_place - near_place > 1:
            middle_place = (near_place + far_place) // 2
            middle = self._trial(
                nudge.settings(values[middle_place]), near, self._differ(near, far)
            )
            if self._is_changed(middle):
                far = middle
                far_place = middle_place
            else:
                near = middle
                near_place = middle_place
        distance = far_place / len(nudge.values)
        return TippingPoint(nudge, values[far_place], distance, far.judgement, far.spr)

    def _is_changed(self, trial: _Trial) -> bool:
        """A run is never better than theory, so only a turn for the worse is sure to change it.

        Only theory can firmly fail a run, though, so a turn for the better lifts that too.
        """
        verdict = trial.judgement.verdict
        if verdict is Verdict.NOT_JUDGED:
            return False
        if self._in_run is None or self.in_theory is Verdict.FAILS:
            return verdict is not self.in_theory
        return verdict.rank > max(self._in_run.rank, self.in_theory.rank)

    def _leads_towards_a_change(self, settings: dict[str, Any]) -> bool:
        """A quick look at the median inputs, which spares trying every draw to no purpose."""
        if not self._theory.draws:
            return True
        before = self._theory.fates[self._case]
        after = self._fate(self._theory.scenario.typical(), settings)
        assert after is not None
        gains = np.array([after[name] - before[name] for name in ("spr", "relative_eggs")])
        may_improve = self.in_theory is not Verdict.PASSES and np.any(gains > TIE)
        may_worsen = self.in_theory is not Verdict.FAILS and np.any(gains < -TIE)
        stock_is_gone = before["dies_out"] and after["dies_out"]  # so the medians show nothing
        return bool(may_improve or may_worsen or stock_is_gone)

    def _differ(self, near: _Trial, far: _Trial) -> Flags:
        """The draws whose outcome changes somewhere between two trials."""

        def outcomes(fates: Fates) -> list[Flags]:
            # A draw that fails at both ends for different reasons may do otherwise between them.
            return [*outcomes_of(self._standard, fates), self._standard.passes(fates["spr"])]

        differs = np.not_equal(outcomes(near.drawn_fates), outcomes(far.drawn_fates))
        return np.asarray(differs.any(axis=0))

    def _trial(self, settings: dict[str, Any], near: _Trial, is_open: Flags) -> _Trial:
        """Only the open draws are worked out again. The others keep their outcomes from `near`."""
        draws = self._theory.draws
        drawn_fates = near.drawn_fates.copy()
        for row in np.unique(draws.rows[is_open]):
            fate = self._fate(draws.scenarios[row], settings)
            if fate is not None:
                drawn_fates[draws.rows == row] = fate
        fate = self._fate(self._theory.scenario.typical(), settings)
        return near if fate is None else self._judged(fate, drawn_fates)

    def _judged(self, fate: np.void, drawn_fates: Fates) -> _Trial:
        evidence = self._theory.evidence_from(self._case, fate, drawn_fates)
        spr = evidence.draws.median_spr if evidence.draws else evidence.spr
        return _Trial(drawn_fates, judge(self._standard, evidence), spr)

    def _fate(self, scenario: Scenario, settings: dict[str, Any]) -> np.void | None:
        """None if the scenario would be refused."""
        try:
            return fate_of(scenario.population(self._case, settings))
        except InputError:
            return None

"""The sections of a scenario that say how much to simulate, what to report and what is uncertain.

Each class is a section, and each of its fields is a key. `values` tells how a key is declared.
"""

import math
from typing import Annotated, Any, Literal

from ibm.model.standard import CONFIDENCE
from ibm.scenario.values import (
    LENGTH,
    NumberList,
    NumberRange,
    Section,
    Words,
    Year,
    Years,
    setting,
)

MAX_REPLICATES = 10_000_000

# The values that these keys take.

Replicates = Annotated[int, NumberRange(1, MAX_REPLICATES, whole=True)]
ReplicatesOrZero = Annotated[int, NumberRange(0, MAX_REPLICATES, whole=True)]
Seed = Annotated[int, NumberRange(0, 2**63 - 1, whole=True)]

LEVEL = NumberRange(0, 1, open_low=True, open_high=True, fraction=True)
Level = Annotated[float, LEVEL]
Levels = Annotated[list[float], NumberList(LEVEL)]
LevelsOrEmpty = Annotated[list[float], NumberList(LEVEL, may_be_empty=True)]
LengthsOrEmpty = Annotated[list[float], NumberList(LENGTH, may_be_empty=True)]

AnyNumber = Annotated[float, NumberRange(-1e15, 1e15)]
PositiveNumber = Annotated[float, NumberRange(0, 1e15, open_low=True)]


class Run(Section):
    """[run]: how much is simulated, and from what start."""

    years: Year = setting(
        label="Years",
        help="The years that are simulated.",
        default=100,
    )
    replicates: Replicates = setting(
        label="Replicates",
        help="How many times each case is simulated.",
        default=200,
    )
    seed: Seed | None = setting(
        label="Seed",
        help="The same seed gives the same fish. Left out, one is drawn and recorded.",
        default=None,
    )
    start: Literal["unfished", "equilibrium", "empty"] = setting(
        label="Starting stock",
        help="Unfished, in equilibrium under year 1's rule, or empty. [today] replaces it.",
        default="unfished",
    )


class Output(Section):
    """[output]: what is recorded, and what it is judged against."""

    record_ages_at: Years | None = setting(
        label="Years with ages",
        help='The years in ages/: a list, or "all". Left out, the last.',
        default=None,
    )
    record_fish_at: Years | None = setting(
        label="Years with fish",
        help='The years in fish/: a list, or "all". Left out, the last.',
        default=None,
    )
    fish_replicates: ReplicatesOrZero = setting(
        label="Replicates with fish",
        help="How many replicates go into fish/.",
        default=1,
    )
    summary_last_years: Year | None = setting(
        label="Years summarised",
        help="The last years that the summary averages. Left out, half of all.",
        default=None,
    )
    egg_thresholds: Levels = setting(
        label="Egg thresholds",
        help="The levels of relative_eggs for the risks.",
        default=[0.4, 0.2],
    )
    spr_threshold: Level = setting(
        label="SPR threshold",
        help="The SPR that a regulation must keep to pass.",
        default=0.4,
    )
    confidence: Level = setting(
        label="Confidence",
        help="The chance of passing that a rule needs, where the outcome is uncertain.",
        default=CONFIDENCE,
    )
    objective: Words | None = setting(
        label="Objective",
        help="The measure that the best rule gives most of, such as harvested. "
        "Left out, yield or roe.",
        default=None,
    )
    reference_case: Words | None = setting(
        label="Reference case",
        help="The case that the others are compared with.",
        default=None,
    )
    lengths_of_interest_mm: LengthsOrEmpty = setting(
        label="Lengths of interest",
        help="The results give the fish that reach each, and their catch.",
        default=[],
    )
    units: Literal["metric", "us"] = setting(
        label="Units",
        help="us shows inches and pounds wherever a person reads. Tables stay metric.",
        default="metric",
    )


class ReferencePoints(Section):
    """[reference_points]: the rates and limits that are solved for."""

    spr: Levels = setting(
        label="SPR levels",
        help="The SPR of each reference point.",
        default=[0.2, 0.3, 0.4, 0.5],
    )
    up_to_cf: Level = setting(
        label="Highest rate",
        help="The highest cf that a limit must withstand.",
        default=0.9,
    )
    age0_survival_losses: LevelsOrEmpty = setting(
        label="Losses to offset",
        help="Losses of age-0 survival, each to be offset by a cut in F.",
        default=[],
    )


class Distribution(Section):
    """One key's table in [uncertainty]. Its numbers are in that key's own units.

    Attributes:
        distribution: Its shape. `variation.DISTRIBUTION_KEYS` says which numbers each one needs.
        low: The lowest value. It also cuts off a normal or a lognormal.
        high: The highest value, likewise.
        mode: The likeliest value of a triangular.
        mean: The mean of the values themselves, even for a lognormal.
        sd: Their standard deviation.
        values: For a list, the values, which are equally likely.
    """

    distribution: Literal["uniform", "normal", "lognormal", "beta", "triangular", "list"]
    low: AnyNumber | None = None
    high: AnyNumber | None = None
    mode: AnyNumber | None = None
    mean: AnyNumber | None = None
    sd: PositiveNumber | None = None
    values: list[Any] | None = None

    @property
    def ends(self) -> tuple[float, float]:
        """`low` and `high`. Left out, they are 0 and 1 for a beta, and otherwise infinite."""
        is_beta = self.distribution == "beta"
        low = 0.0 if is_beta else -math.inf
        high = 1.0 if is_beta else math.inf
        if self.low is not None:
            low = self.low
        if self.high is not None:
            high = self.high
        return low, high


class JointColumn(Distribution):
    """One key's values in the rows of [uncertainty.joint]. A replicate draws a whole row.

    Attributes:
        fitted: The key's own value when the rows were drawn, if that is known.
    """

    fitted: float | None = None

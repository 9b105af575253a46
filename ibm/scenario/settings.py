"""The sections that say how much to simulate and what to report."""

import math
from typing import Annotated, Any, Literal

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
THRESHOLD = NumberRange(0, 1, open_low=True, open_high=True, fraction=True)

Thresholds = Annotated[list[float], NumberList(THRESHOLD)]


class Run(Section):
    years: Year = setting("Years", "The years that are simulated.", 100)
    replicates: Annotated[int, NumberRange(1, MAX_REPLICATES, whole=True)] = setting(
        "Replicates", "How many times each case is simulated.", 200
    )
    seed: Annotated[int, NumberRange(0, 2**63 - 1, whole=True)] | None = setting(
        "Seed", "The same seed gives the same fish. Left out, one is drawn and recorded.", None
    )
    start: Literal["unfished", "equilibrium", "empty"] = setting(
        "Starting stock",
        "Unfished, in equilibrium under year 1's rule, or empty. [today] replaces it.",
        "unfished",
    )


class Output(Section):
    record_ages_at: Years | None = setting(
        "Years with ages", 'The years in ages/: a list, or "all". Left out, the last.', None
    )
    record_fish_at: Years | None = setting(
        "Years with fish", 'The years in fish/: a list, or "all". Left out, the last.', None
    )
    fish_replicates: Annotated[int, NumberRange(0, MAX_REPLICATES, whole=True)] = setting(
        "Replicates with fish", "How many replicates go into fish/.", 1
    )
    summary_last_years: Year | None = setting(
        "Years summarised", "The last years that the summary averages. Left out, half of all.", None
    )
    egg_thresholds: Thresholds = setting(
        "Egg thresholds", "The levels of relative_eggs for the risks.", [0.4, 0.2]
    )
    spr_threshold: Annotated[float, THRESHOLD] = setting(
        "SPR threshold", "The SPR that a regulation must keep to pass.", 0.4
    )
    reference_case: Words | None = setting(
        "Reference case", "The case that the others are compared with. Left out, the first.", None
    )
    lengths_of_interest_mm: Annotated[list[float], NumberList(LENGTH, may_be_empty=True)] = setting(
        "Lengths of interest", "The results give the fish that reach each, and their catch.", []
    )
    units: Literal["metric", "us"] = setting(
        "Units", "us shows inches and pounds wherever a person reads. Tables stay metric.", "metric"
    )


class ReferencePoints(Section):
    spr: Thresholds = setting(
        "SPR levels", "The SPR of each reference point.", [0.2, 0.3, 0.4, 0.5]
    )
    up_to_cf: Annotated[float, THRESHOLD] = setting(
        "Highest rate", "The highest cf that a limit must withstand.", 0.9
    )
    age0_survival_losses: Annotated[list[float], NumberList(THRESHOLD, may_be_empty=True)] = (
        setting(
            "Losses to offset", "Losses of age-0 survival, each to be offset by a cut in F.", []
        )
    )


Value = Annotated[float, NumberRange(-1e15, 1e15)]
Positive = Annotated[float, NumberRange(0, 1e15, open_low=True)]


class Distribution(Section):
    """What is known of an uncertain key. `low` and `high` also cut off a normal or lognormal."""

    distribution: Literal["uniform", "normal", "lognormal", "beta", "triangular", "list"]
    low: Value | None = None
    high: Value | None = None
    mode: Value | None = None
    mean: Value | None = None
    sd: Positive | None = None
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
    """One key's values in the rows of `[uncertainty.joint]`. A replicate draws a whole row."""

    fitted: float | None = None  # the key's own value when the rows were drawn

"""The sections that say how much to simulate and what to report."""

from typing import Annotated, Any, Literal

from ibm.scenario.values import LENGTH, Number, Numbers, Section, Words, Year, Years

MAX_REPLICATES = 10_000_000
THRESHOLD = Number(0, 1, open_low=True, open_high=True, fraction=True)

Thresholds = Annotated[list[float], Numbers(THRESHOLD)]


class Run(Section):
    years: Year = 100
    replicates: Annotated[int, Number(1, MAX_REPLICATES, whole=True)] = 200
    seed: Annotated[int, Number(0, 2**63 - 1, whole=True)] | None = None
    start: Literal["unfished", "equilibrium", "empty"] = "unfished"


class Output(Section):
    record_ages_at: Years | None = None
    record_fish_at: Years | None = None
    fish_replicates: Annotated[int, Number(0, MAX_REPLICATES, whole=True)] = 1
    summary_last_years: Year | None = None
    egg_thresholds: Thresholds = [0.4, 0.2]  # noqa: RUF012 (pydantic copies defaults)
    spr_threshold: Annotated[float, THRESHOLD] = 0.4
    reference_case: Words | None = None
    lengths_of_interest_mm: Annotated[list[float], Numbers(LENGTH, may_be_empty=True)] = []  # noqa: RUF012


class ReferencePoints(Section):
    spr: Thresholds = [0.2, 0.3, 0.4, 0.5]  # noqa: RUF012
    up_to_cf: Annotated[float, THRESHOLD] = 0.9
    age0_survival_losses: Annotated[list[float], Numbers(THRESHOLD, may_be_empty=True)] = []  # noqa: RUF012


Value = Annotated[float, Number(-1e15, 1e15)]
Positive = Annotated[float, Number(0, 1e15, open_low=True)]


class Distribution(Section):
    """What is known of an uncertain key. `low` and `high` also cut off a normal or lognormal."""

    distribution: Literal["uniform", "normal", "lognormal", "beta", "triangular", "list"]
    low: Value | None = None
    high: Value | None = None
    mode: Value | None = None
    mean: Value | None = None
    sd: Positive | None = None
    values: list[Any] | None = None

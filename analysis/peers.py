"""Four other per-recruit models, each an R package: their results beside ours.

Each row holds the inputs that vary, and then what the package computed from them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log, log10
from warnings import catch_warnings

import numpy as np

import ibm

EGGS_AS_WEIGHT = {"model": "weight", "a": 0, "b": 1}
CUBE = {"log10_a": -5, "b": 3}

# Maturity's L95, minimum, maximum, legal_released, release_mortality; then SPR, grams per recruit,
# share of recruits harvested. 365 steps a year, and 13 growth groups whose CV is 0.0912.
FISHSIMGTG = (
    (670, 0, 10000, 0, 0, 0.178108, 443.1887, 0.2341287),
    (670, 600, 10000, 0, 0.1, 0.2970634, 431.7417, 0.1177148),
    (670, 550, 750, 0, 0.1, 0.4108915, 299.6256, 0.1166361),
    (670, 600, 10000, 0.6, 0.1, 0.5102563, 267.7211, 0.06449995),
    (810, 600, 10000, 0, 0.1, 0.3123203, 431.7417, 0.1177148),
)
# Minimum; then the females' SPR on birthdays, grams per recruit, the females' part of those,
# females and males harvested per recruit.
L3ASSESS = (
    (1300, 0.1022029, 4877.915, 2228.395, 0.1136689, 0.1348209),
    (1800, 0.2816741, 3773.137, 1763.778, 0.05019521, 0.06005178),
)
# length_power, maturity's L50 and L95; then SPR. 1 mm bins, and no spread of growth.
LBSPR = (
    (0, 660, 700, 0.2340202),
    (-1, 660, 700, 0.262454),
    (0, 600, 800, 0.2901195),
    (0, 660, 660.5, 0.2330153),
)
# cf, minimum, maximum, illegal_kept, legal_released, release_mortality, Beverton-Holt or Ricker;
# then SPR, recruits, and per recruit: harvested, grams, caught, caught from 800 mm.
YPR = (
    (0.2, 0, 10000, 0, 0.6, 0, 1, 0.668884, 0.876243, 0.123088, 383.07, 0.307719, 0.0470415),
    (0.08, 0, 10000, 0, 0, 0, 1, 0.668884, 0.876243, 0.123088, 383.07, 0.123088, 0.0188166),
    (0.4, 550, 750, 0.05, 0, 0.1, 1, 0.336746, 0.507601, 0.234326, 593.11, 0.413419, 0.018867),
    (0.4, 550, 750, 0.05, 0.6, 0.1, 1, 0.543189, 0.789755, 0.12895, 357.364, 0.541185, 0.0645443),
    (0.4, 550, 750, 0.05, 0, 0.1, 0, 0.336746, 0.961326, 0.234326, 593.11, 0.413419, 0.018867),
)

Pairs = Iterator[tuple[list[float], list[float]]]  # each case's results: ours, and theirs


@dataclass(frozen=True)
class Comparison:
    package: str
    covers: str
    results: str
    differences: list[float]  # each case's largest, as a share of their value
    tolerance: float
    why: str

    @property
    def agrees(self) -> bool:
        return all(difference <= self.tolerance for difference in self.differences)


def comparisons() -> list[Comparison]:
    return [
        Comparison(
            "fishSimGTG 1.0.9",
            "spread of L∞, gear curve, minimum, slot, legal fish released, logistic maturity",
            "SPR, yield, harvest",
            _differences(_fishsimgtg()),
            0.0015,
            "It spawns all year, and has 13 normally spread growth groups",
        ),
        Comparison(
            "L3Assess 0.1.0",
            "growth by sex, release mortality",
            "SPR, yield and harvest by sex",
            _differences(_l3assess()),
            0.00013,
            "It takes daily steps",
        ),
        Comparison(
            "LBSPR 0.1.9",
            "M by length, logistic maturity, gear curve",
            "SPR",
            _differences(_lbspr()),
            0.0031,
            "It spawns all year and has no maximum age; ours is run at K 0.05, to age 200",
        ),
        Comparison(
            "ypr 0.6.0.9014",
            "`after_spawning`, slot, legal fish released, compensation ratio",
            "SPR, recruits, yield, harvest, catch, catch of big fish",
            _differences(_ypr()),
            0.0002,
            "Its curves are logistic in log length",
        ),
    ]


def markdown(found: list[Comparison]) -> str:
    lines = [
        "| Package | Cases | Covers | Results compared | Largest difference | How it differs |"
    ]
    lines.append("|---" * 6 + "|")
    for one in found:
        largest = f"{100 * max(one.differences):.2g}%" + ("" if one.agrees else " **fails**")
        cells = (one.package, len(one.differences), one.covers, one.results, largest, one.why)
        lines.append("| " + " | ".join(map(str, cells)) + " |")
    return "\n".join(lines)


def _differences(pairs: Pairs) -> list[float]:
    # The packages' examples fish from age 0, and write 10,000 mm for no maximum.
    with catch_warnings(action="ignore", category=ibm.InputWarning):
        return [float(np.max(np.abs(np.divide(ours, theirs) - 1))) for ours, theirs in pairs]


def _logistic_gear(l50_mm: float, l95_mm: float) -> dict[str, object]:
    return {"model": "logistic", "l50_mm": l50_mm, "l95_mm": l95_mm}


def _fishsimgtg() -> Pairs:
    for l95_mm, least_mm, most_mm, released, dying, *theirs in FISHSIMGTG:
        scenario = {
            "stock": {"max_age": 60},
            "growth": {"linf_mm": 1000, "k": 0.2, "linf_cv": 0.0912},
            "weight": CUBE,
            "mortality": {"m": 0.3},
            "maturity": {"female_l50_mm": 660, "female_l95_mm": l95_mm},
            "fecundity": EGGS_AS_WEIGHT,
            "harvest": {
                "f": 0.3,
                "min_length_mm": least_mm,
                "max_length_mm": most_mm,
                "legal_released": released,
                "release_mortality": dying,
                "selectivity": _logistic_gear(400, 500),
            },
        }
        ours = ibm.equilibrium(scenario).iloc[0]
        yield [ours["spr"], ours["yield_per_recruit_g"], ours["harvested_per_recruit"]], theirs


def _l3assess() -> Pairs:
    males = {"linf_mm": 2300, "k": 0.06, "t0": -0.6}
    for least_mm, *theirs in L3ASSESS:
        scenario = {
            "stock": {"max_age": 200},
            "growth": {"linf_mm": 2640, "k": 0.04, "t0": -0.94, "male": males},
            "weight": {"log10_a": log10(0.02) - 2.72, "b": 2.72},  # 0.02 is for centimetres
            "mortality": {"m": 0.06},
            "maturity": {"female_l50_mm": 1750, "female_l95_mm": 1750 + log(19) / 0.02},
            "fecundity": EGGS_AS_WEIGHT,
            "harvest": {
                "f": 0.1,
                "min_length_mm": least_mm,
                "gear_min_length_mm": 1000,
                "release_mortality": 0.1,
            },
        }
        ours, sexes = ibm.equilibrium(scenario).iloc[0], ibm.equilibrium(scenario, by="sex")
        grams = [ours["yield_per_recruit_g"], sexes["yield_per_recruit_g"][0]]
        yield [ours["spr"], *grams, *sexes["harvested_per_recruit"]], theirs


def _lbspr() -> Pairs:
    k = 0.05  # only M/K matters to it, and slow growth makes our yearly spawning nearly continuous
    for power, l50_mm, l95_mm, *theirs in LBSPR:
        scenario = {
            "stock": {"max_age": 200},
            "growth": {"linf_mm": 1000, "k": k},
            "mortality": {"m": 1.5 * k, "reference_length_mm": 1000, "length_power": power},
            "maturity": {"female_l50_mm": l50_mm, "female_l95_mm": l95_mm},
            "fecundity": {"a": 1, "b": 3},
            "harvest": {"f": 1.5 * k, "selectivity": _logistic_gear(500, 650)},
        }
        yield [ibm.equilibrium(scenario)["spr"].item()], theirs


def _ypr() -> Pairs:
    l95_mm = 500 * 19 ** (1 / 100)  # where its L^100 / (500^100 + L^100) is 0.95
    for cf, least_mm, most_mm, poached, released, dying, is_beverton_holt, *theirs in YPR:
        curve = "beverton_holt" if is_beverton_holt else "ricker"
        scenario = {
            "stock": {"max_age": 20, "recruit_age": 1},
            "growth": {"linf_mm": 1000, "k": 0.15},
            "weight": CUBE,
            "mortality": {"cm": 0.2},
            "maturity": {"female_l50_mm": 500, "female_l95_mm": l95_mm},
            "fecundity": EGGS_AS_WEIGHT,
            "recruitment": {"model": curve, "r0": 1, "compensation_ratio": 5},
            "harvest": {
                "cf": cf,
                "timing": "after_spawning",
                "min_length_mm": least_mm,
                "max_length_mm": most_mm,
                "illegal_kept": poached,
                "legal_released": released,
                "release_mortality": dying,
                "selectivity": _logistic_gear(500, l95_mm),
            },
            "output": {"lengths_of_interest_mm": [800]},
        }
        ours = ibm.equilibrium(scenario).iloc[0]
        names = ["spr", "recruits", "harvested_per_recruit", "yield_per_recruit_g"]
        catches = ours[["caught", "caught_over_800_mm"]] / ours["recruits"]
        yield [*ours[names], *catches], theirs

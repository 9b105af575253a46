"""How well does the corrected fit recover a fished stock, and what does each wrong assumption cost?

Run it with: python -m analysis.corrected_fit
"""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

import ibm
from analysis import DOCS
from analysis.study import Settings, Tables, number, percent, publish, simulate, with_error

SCENARIO = "umr_685mm"  # cf 0.3 above 685 mm, sigma 0.5, and L-infinity varying by 8%
POOLED = {
    "recruitment.r0": 4000,
    "run.years": 30,
    "run.start": "equilibrium",
    "survey.sample_size": 300,
    "survey.min_length_mm": 120,
}
SLOT = {"harvest.min_length_mm": 610, "harvest.max_length_mm": 710}
AGED_BY_CLASS = {"survey.sample_size": 800, "survey.aged_per_class": 5}
NET = {"survey.selectivity": {"model": "logistic", "l50_mm": 480, "l95_mm": 560}}
RELEASE_DEATHS = {"harvest.release_mortality": 0.2, "harvest.gear_min_length_mm": 400}
BASS = {
    "stock.max_age": 25,
    "growth": {"linf_mm": 550, "k": 0.25, "t0": -0.2, "linf_cv": 0.1},
    "mortality.cm": 0.26,
    "maturity": {"female_age": 3, "male_age": 3},
    "fecundity.b": 3.2,
    "harvest": {"cf": 0.35, "min_length_mm": 356},
    "recruitment.steepness": 0.8,
    "survey.min_length_mm": 100,
}
LARGE_STURGEON = {
    "stock.max_age": 90,
    "growth": {"linf_mm": 1800, "k": 0.07, "t0": -1, "linf_cv": 0.1},
    "mortality.cm": 0.06,
    "maturity": {"female_age": 20, "male_age": 15},
    "fecundity.b": 3.2,
    "harvest": {"cf": 0.08, "min_length_mm": 1270},
    "recruitment": {"r0": 1500, "steepness": 0.8},
    "run.years": 100,
    "survey.min_length_mm": 400,
}
# What the biologist is taken to know, unless a design says otherwise.
KNOWN = ("mortality.cm", "maturity.female_age", "fecundity.model", "fecundity.a", "fecundity.b")


@dataclass(frozen=True)
class Design:
    truth: Settings = field(default_factory=dict)  # laid over the pooled stock
    told: Settings = field(default_factory=dict)  # scenario keys for the fit; None leaves one out
    options: Settings = field(default_factory=dict)  # of ibm.fit, in place of the true ones
    surveys: int = 50


RIGHT = {
    "Pooled stock, 300 fish": Design(surveys=200),
    "Pooled stock, 800 fish": Design({"survey.sample_size": 800}, surveys=100),
    "Fish that live to 50": Design({"stock.max_age": 50, "run.years": 60}, surveys=100),
    "Slot of 610 to 710 mm": Design(SLOT, surveys=100),
    "800 fish, 5 aged a centimetre": Design(AGED_BY_CLASS, surveys=100),
    "K varies by 15%": Design({"growth.k_cv": 0.15}, surveys=100),
    "A bass": Design(BASS, surveys=100),
    "A large sturgeon": Design(LARGE_STURGEON, surveys=100),
    "Males grow to 650 mm": Design({"growth.male": {"linf_mm": 650, "k": 0.27}}),
    "A net, described": Design(NET, options={"net_mm": (480, 560)}),
    "Release deaths, described": Design(RELEASE_DEATHS, told=RELEASE_DEATHS),
    "Gear's minimum not given": Design(options={"gear_min_mm": None}),
    "M not given": Design(told={"mortality.cm": None}),
}
WRONG = {
    "A net, ignored": Design(NET),
    "A net, and no gear's minimum given": Design(NET, options={"gear_min_mm": None}),
    "The limit was 610 mm until 3 years ago": Design(
        {"harvest.min_length_mm": 610, "harvest.changes": [{"year": 27, "min_length_mm": 685}]}
    ),
    "Fishing began 3 years ago": Design(
        {"harvest.cf": 0, "harvest.changes": [{"year": 27, "cf": 0.3}]}
    ),
    "cm 0.15 for 0.10": Design(told={"mortality.cm": 0.15}),
    "Release deaths, ignored": Design(RELEASE_DEATHS),
    "Sigma is 1, not 0.5": Design({"recruitment.sigma": 1}),
    "Lengths err by 5 mm": Design({"survey.length_sd_mm": 5}),
    "Ages err by 10%": Design({"survey.ageing_cv": 0.1}),
}


def fits(design: Design) -> pd.DataFrame:
    """A row a survey, with each estimate's error: SPR's as a share, L-infinity's in mm."""
    scenario = ibm.load(SCENARIO, POOLED).changed(design.truth)
    # A rule that changed is judged by what it has become.
    last = {f"harvest.{k}": v for k, v in design.truth.get("harvest.changes", [{}])[-1].items()}
    last.pop("harvest.year", None)
    today = scenario.changed(last | {"harvest.changes": None})
    true_spr = ibm.equilibrium(today)["spr_no_max_age"].item()
    true_linf = today["growth.linf_mm"]
    limits = [today[f"harvest.{end}_length_mm"] for end in ("min", "max")]
    told = {key: today[key] for key in KNOWN} | design.told
    options = {
        "limit_mm": [mm for mm in limits if mm],
        "gear_min_mm": today["survey.min_length_mm"],
        "settings": {key: value for key, value in told.items() if value is not None},
    } | design.options

    (fish,) = simulate(scenario, {}, design.surveys, "survey")
    columns = ["length_mm", "age", *(["sex"] if "growth.male" in design.truth else [])]
    rows = []
    for _, sample in fish.groupby("replicate"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ibm.InputWarning)
            estimates = ibm.fit(sample[columns], **options).estimates
        plain = estimates.get("growth_by_key") or estimates["growth"]
        if not (fit := estimates["corrected"]):
            rows.append({})
            continue
        check = fit["cross_check"] or {"spr": np.nan, "agrees": False}
        rows.append(
            {
                "plain": {
                    **{f"growth.{key}": plain[key] for key in ("linf_mm", "k", "t0")},
                    "growth.linf_cv": estimates["spread"]["cv"],
                },
                "plain_linf": plain["linf_mm"] - true_linf,
                "linf": fit["linf_mm"] - true_linf,
                "linf_held": abs(fit["linf_mm"] - true_linf) < 1.96 * fit["linf_mm_se"],
                "spr": fit["spr"] - true_spr,
                "spr_held": fit["spr_low"] <= true_spr <= fit["spr_high"],
                "check_spr": check["spr"] - true_spr,
                "warned": fit["young_fish_scarce"] or not check["agrees"],
            }
        )
    table = pd.DataFrame(rows).assign(true_spr=true_spr)
    table.attrs["today"] = today
    return table


def plain_spr_errors(table: pd.DataFrame) -> pd.Series:
    """Of the plain curves, even with the true F and M and no maximum age."""
    cases = [{"name": str(row), **curve} for row, curve in table["plain"].dropna().items()]
    settings = {"cases": cases, "stock.max_age": None, "growth.k_cv": 0, "growth.male": None}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ibm.InputWarning)
        return ibm.equilibrium(table.attrs["today"], settings)["spr"] - table["true_spr"].iloc[0]


def rmse(errors: pd.Series) -> float:
    return float(np.sqrt(np.mean(errors.dropna().astype(float) ** 2)))


def recovery(figures: Path) -> Tables:
    rows = []
    for name, design in RIGHT.items():
        table = fits(design)
        rows.append(
            {
                "Design": name,
                "Fits": f"{table['spr'].count()} of {len(table)}",
                "True SPR (%)": number(100 * table["true_spr"].iloc[0], 1),
                "L∞ bias, plain (mm)": with_error(table["plain_linf"], 0, "+"),
                "L∞ bias (mm)": with_error(table["linf"], 1, "+"),
                "SPR bias, plain": percent(plain_spr_errors(table), 1, "+"),
                "SPR bias": percent(table["spr"], 1, "+"),
                "SPR RMSE": number(100 * rmse(table["spr"]), 1),
                "L∞ intervals that hold (%)": percent(table["linf_held"]),
                "SPR intervals that hold (%)": percent(table["spr_held"]),
                "Fits that warn (%)": percent(table["warned"]),
            }
        )
    return {"recovery": pd.DataFrame(rows)}


def wrong_assumptions(figures: Path) -> Tables:
    rows = []
    for name, design in WRONG.items():
        table = fits(design)
        rows.append(
            {
                "What is wrong": name,
                "Fits": f"{table['spr'].count()} of {len(table)}",
                "True SPR (%)": number(100 * table["true_spr"].iloc[0], 1),
                "L∞ bias (mm)": with_error(table["linf"], 0, "+"),
                "SPR bias": percent(table["spr"], 1, "+"),
                "SPR intervals that hold (%)": percent(table["spr_held"]),
                "SPR bias, cross-check": percent(table["check_spr"], 1, "+"),
                "Fits that warn (%)": percent(table["warned"]),
            }
        )
    return {"wrong assumptions": pd.DataFrame(rows)}


def main() -> None:
    publish(DOCS / "studies" / "corrected-fit.md", [recovery, wrong_assumptions])


if __name__ == "__main__":
    main()

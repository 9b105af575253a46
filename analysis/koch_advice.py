"""Does the 685 mm minimum of Koch et al. (2009) survive what their model left out?

The findings are in docs/studies/koch-advice.md.
"""

from pathlib import Path
from typing import Any

import pandas as pd

import ibm
from analysis import DOCS
from analysis.border_waters import two_states
from analysis.panels import legend_below, save_small, titled
from analysis.study import Settings, Tables, named, number, percent, publish, simulate

PAGE = DOCS / "studies" / "koch-advice.md"
PAPERS_MODEL, WHOLE_STOCK, SIX_RULES = "stocks/umr_pooled", "umr_685mm", "umr_compare"
LIMIT, CF = "harvest.min_length_mm", "harvest.cf"
SPR_WANTED = 0.4
ADVICE = "685 mm"


def releases(mortality: float, gear_mm: float = 535) -> Settings:
    """The paper's commercial gear takes fish from about 250 mm, and fully from 535 mm."""
    return {"harvest.release_mortality": mortality, "harvest.gear_min_length_mm": gear_mm}


VARIED = {"growth.linf_cv": 0.08}
MODELS: dict[str, Settings] = {
    "The paper's model": {},
    "Individual growth": VARIED,
    "5% of releases die": VARIED | releases(0.05),
    "10% of releases die": VARIED | releases(0.1),
    "20% of releases die": VARIED | releases(0.2),
    "10% die, gear from 250 mm": VARIED | releases(0.1, 250),
    "Maximum age 22": VARIED | {"stock.max_age": 22},
    "No maximum age": VARIED | {"stock.max_age": False},
    # Undoes about the bias that analysis.lee.bias finds in a fished stock's growth curve.
    "L∞ 6% higher, K 10% lower": VARIED | {"growth.linf_mm": 767 * 1.06, "growth.k": 0.219 * 0.9},
}
CURVES = {LIMIT: [610, 685, 710], CF: {"from": 0, "to": 0.9, "step": 0.01}}
NOISE_RATES = [0.0, 0.2, 0.3, 0.5]
NOISES: dict[str, Settings] = {
    "None": {"recruitment.sigma": 0},
    "sigma 0.5": {},
    "sigma 0.8, autocorrelation 0.5": {
        "recruitment.sigma": 0.8,
        "recruitment.autocorrelation": 0.5,
    },
}
RELEASES = {"harvest.gear_min_length_mm": 535, "sweep": {"harvest.release_mortality": [0.0, 0.1]}}
SMALL_STOCK = {"recruitment.r0": 3000}  # quicker, and only the yield in kg depends on it


def per_recruit(figures: Path) -> Tables:
    """The paper's own tests, SPR and growth overfishing, with one thing added at a time."""
    drawn = dict(list(MODELS.items())[:5])
    curves = ibm.equilibrium(PAPERS_MODEL, {"cases": named(drawn), "sweep": CURVES})
    _draw_per_recruit(curves, figures / "koch_advice_spr.png")
    return {"per recruit": pd.DataFrame(map(per_recruit_row, MODELS))}


def per_recruit_row(model: str) -> dict[str, Any]:
    settings = MODELS[model] | {LIMIT: 685, CF: 0.3, "reference_points.spr": [SPR_WANTED]}
    up_to = {"sweep": {"reference_points.up_to_cf": [0.5, 0.9]}}
    points = ibm.reference_points(PAPERS_MODEL, settings | up_to)
    half, top = (rows.set_index("point") for _, rows in points.groupby("case"))

    def rate(point: str) -> str:
        return number(top["cf"][point], 2) if top["cf"][point] <= 0.9 else "over 0.9"

    limits = (table["min_length_mm"]["min_length_spr_40"] for table in (half, top))
    return {
        "Model": model,
        "SPR at cf 0.3 (%)": number(100 * top["spr"]["current"], 1),
        "SPR at cf 0.9 (%)": number(100 * top["spr"]["up_to_cf"], 1),
        "cf at SPR 40%": rate("spr_40"),
        "cf of peak yield per recruit": rate("peak_yield"),
        "Limit for SPR 40% at cf 0.5 / 0.9 (mm)": " / ".join(
            "none" if pd.isna(limit) else number(limit) for limit in limits
        ),
    }


def noise(figures: Path, replicates: int = 300) -> Tables:
    """The whole stock under 685 mm, when recruits depend on eggs and on the year."""
    settings = SMALL_STOCK | {"cases": named(NOISES), "sweep": {CF: NOISE_RATES}}
    (runs,) = simulate(WHOLE_STOCK, settings, replicates, "replicates")
    rows = [
        {
            "cf": cf if name == "None" else "",
            "Noise": name,
            "SPR (%)": percent(some["spr"], 1),
            "Eggs, of unfished (%)": percent(some["relative_eggs"], 1),
            "Years under 40% (%)": percent(some["risk_below_40pct"]),
            "Years under 20% (%)": percent(some["risk_below_20pct"]),
        }
        for cf in NOISE_RATES
        for name, some in runs[runs[CF] == cf].groupby("name", sort=False)
    ]
    return {"noise": pd.DataFrame(rows)}


def compare_rules(replicates: int) -> pd.DataFrame:
    """A row for each rule, rate, release mortality and replicate, beside 685 mm in that world."""
    (runs,) = simulate(SIX_RULES, SMALL_STOCK | RELEASES, replicates, "replicates")
    return beside_advice(
        runs.rename(columns={"harvest.release_mortality": "release", CF: "cf_set"})
    )


def beside_advice(runs: pd.DataFrame) -> pd.DataFrame:
    world = ["release", "cf_set", "replicate"]
    advice = runs.loc[runs["name"] == ADVICE, [*world, "yield_kg"]]
    return runs.merge(advice, on=world, suffixes=("", "_advice"))


def uncertain(figures: Path, replicates: int = 200) -> Tables:
    """All six rules, with natural mortality, steepness and the spread of growth unknown."""
    runs = compare_rules(replicates)
    runs["spr_kept"] = runs["spr"] >= SPR_WANTED
    _draw_uncertain(runs, figures / "koch_advice_rules.png")
    shown = runs[(runs["release"] == 0.1) & runs["cf_set"].isin([0.1, 0.3, 0.5])]
    rows = [
        {
            "cf": cf if place == 0 else "",
            "Rule": name,
            "SPR 40% or more (%)": percent(some["spr_kept"]),
            "Years with eggs under 20% (%)": percent(some["risk_below_20pct"]),
            "Yield against 685 mm (%)": "" if name == ADVICE else gain(some),
            "Yields more (%)": ""
            if name == ADVICE
            else percent(some["yield_kg"] > some["yield_kg_advice"]),
        }
        for cf, at_rate in shown.groupby("cf_set")
        for place, (name, some) in enumerate(at_rate.groupby("name", sort=False))
    ]
    return {"uncertain": pd.DataFrame(rows)}


def gain(runs: pd.DataFrame) -> str:
    """The ratio of mean yields, less 1, with its paired error by the delta method."""
    ours, advice = runs["yield_kg"], runs["yield_kg_advice"]
    ratio = ours.mean() / advice.mean()
    return percent(ratio - 1 + (ours - ratio * advice) / advice.mean(), 1, "+")


def _draw_per_recruit(curves: pd.DataFrame, path: Path) -> None:
    figure, axes = ibm.plot.panels(2, 3, (10.5, 5.6), sharex=True, sharey="row")
    for (spr, catch), (limit, table) in zip(axes.T, curves.groupby(LIMIT), strict=True):
        ibm.plot.rate_curves(table, "spr", threshold=SPR_WANTED, ax=spr)
        ibm.plot.rate_curves(table, "yield_per_recruit_g", ax=catch)
        titled(spr, f"{limit:g} mm")
        titled(catch, "")
    legend_below(figure, axes[0, 0])
    save_small(figure, path)


@ibm.plot.style()
def _draw_uncertain(runs: pd.DataFrame, path: Path) -> None:
    measures = {
        "spr_kept": ("SPR 40% or more (% of runs)", 100),
        "risk_below_20pct": ("Eggs under 20% (% of years)", 100),
        "yield_kg": ("Yield (kg a year)", 1),
    }
    figure, axes = ibm.plot.panels(2, 3, (10, 5.8), sharex=True, sharey="col")
    for row, (release, table) in zip(axes, runs.groupby("release"), strict=True):
        for ax, (measure, (label, scale)) in zip(row, measures.items(), strict=True):
            for name, some in table.groupby("name", sort=False):
                values = (scale * some[measure]).groupby(some["cf_set"])
                mean, width = values.mean(), 3.5 if name == ADVICE else 1.5
                ax.errorbar(
                    mean.index, mean, values.sem(), label=name, linewidth=width, elinewidth=0.8
                )
            ax.set_ylabel(label)
        row[0].set_title(f"{release:.0%} of releases die")
    axes[1, 1].set_xlabel("Conditional fishing mortality, cf")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    save_small(figure, path)


QUESTIONS = [per_recruit, two_states, noise, uncertain]

if __name__ == "__main__":
    publish(PAGE, QUESTIONS)

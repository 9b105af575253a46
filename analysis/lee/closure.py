"""After fifty years of harvest the fishery closes. How quickly does each effect fade?"""

from pathlib import Path

import pandas as pd

import ibm
from analysis.lee import HERITABLE, INTERCEPT, NET, UNFISHED, fished, surveyed
from analysis.lee.sources import FIFTY_YEARS
from analysis.panels import save_small
from analysis.study import Settings, Tables, with_error

CLOSED_FROM = 51
YEARS_CLOSED = (0, 2, 4, 6, 8, 10, 13, 16, 30)
IN_TABLE = (0, 4, 8, 13, 30)
CLOSURE = fished(685) | {"harvest.changes": [{"year": CLOSED_FROM, "cf": 0}]}
CASES: dict[str, Settings] = {
    "Never fished": UNFISHED,
    "Harvest": CLOSURE,
    "Harvest and evolution": CLOSURE | HERITABLE,
    "Harvest, net and ray intercept": CLOSURE | NET | INTERCEPT,
}
UNOPPOSED = CLOSURE | HERITABLE | {"growth.natural_selection": "unopposed"}
MEASURES = {
    "lee_slope": ("Slope (mm a year)", 2),
    "linf_mm": ("Estimated L∞ (mm)", 0),
    "z": ("Estimated Z", 3),
}


def answer(figures: Path, replicates: int = 30) -> Tables:
    years = [CLOSED_FROM + closed for closed in YEARS_CLOSED]
    settings = FIFTY_YEARS | {"run.years": years[-1], "survey.years": years}
    cases = CASES | {"The same, unopposed": UNOPPOSED | {"survey.years": years[-1:]}}
    estimates, annual = surveyed(cases, settings, replicates, "annual")
    estimates = estimates.assign(closed=estimates["year"] - CLOSED_FROM)
    effects = {measure: effect(estimates, measure) for measure in MEASURES}
    _draw(effects, annual[annual["name"] == "Harvest and evolution"], figures / "lee_closure.png")

    rows = [
        [label if name == "Harvest" else "", name]
        + [with_error(effects[measure][name][closed], digits, "+") for closed in IN_TABLE]
        for measure, (label, digits) in MEASURES.items()
        for name in list(CASES)[1:]
    ]
    recruits = effect(annual.assign(closed=annual["year"] - CLOSED_FROM), "recruit_linf_mm")
    for label, name in (
        ("True L∞ of recruits (mm)", "Harvest and evolution"),
        ("", "The same, unopposed"),
    ):
        rows.append([label, name, *(with_error(recruits[name][c], 1, "+") for c in IN_TABLE)])
    columns = ["Difference in", "Case", *(f"{closed} years" for closed in IN_TABLE)]
    return {"closure": pd.DataFrame(rows, columns=columns)}


def effect(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Each case less the stock that was never fished, by years closed and replicate."""
    values = table.pivot(index=["closed", "replicate"], columns="name", values=measure)
    return values.sub(values["Never fished"], axis=0)


@ibm.plot.style()
def _draw(effects: dict[str, pd.DataFrame], annual: pd.DataFrame, path: Path) -> None:
    figure, axes = ibm.plot.panels(2, 2, (8.5, 6))
    for ax, (measure, (label, _)) in zip(axes.flat, MEASURES.items(), strict=False):
        ax.axhline(0, color="0.8", linewidth=0.8)
        for name in list(CASES)[1:]:
            by_year = effects[measure][name].groupby("closed")
            mean, error = by_year.mean(), 2 * by_year.sem()
            ax.plot(mean, label=name)
            ax.fill_between(
                mean.index,
                mean - error,
                mean + error,
                color=ax.lines[-1].get_color(),
                alpha=0.2,
                linewidth=0,
            )
        ax.set(
            xlabel="Years since the closure",
            ylabel=label,
            title="Difference from a stock never fished",
        )
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    evolution = ibm.plot.growth_evolution(annual, ax=axes[1, 1])
    evolution.axvline(CLOSED_FROM, color="0.8", linewidth=0.8)
    evolution.set_title(f"Heritable growth, closed in year {CLOSED_FROM}")
    save_small(figure, path)

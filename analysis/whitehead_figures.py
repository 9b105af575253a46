"""Whitehead's (2004) Figures 3.3 to 3.6 and 4.1 to 4.12, and what a finer grid does to them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ibm
from analysis.study import Tables, number
from analysis.whitehead_models import (
    AGES,
    on_any_grid,
    optimum,
    printed_fecundity,
    simulated_fecundity,
)

DENSITIES = {"her low": "low density", "her high": "high density"}
EVEN_POINTS = (11, 16, 21, 31, 41)
FITTED_POINTS = ([7, 11, 31], [11, 21, 61], [15, 31, 91])


@ibm.plot.style()
def redraw(folder: Path) -> Tables:
    grids = convergence()
    figures = {
        "matrix": matrix_figure(),
        "unharvested": unharvested_figure(),
        "policies": policies_figure(),
        "trajectories": trajectories_figure(),
        "distributions": distributions_figure(),
        "convergence": convergence_figure(grids),
    }
    for name, figure in figures.items():
        ibm.plot.save(figure, folder / f"whitehead_{name}.png")
    return {"grids": convergence_table(grids)}


def matrix_figure() -> Figure:
    figure, (top, bottom) = ibm.plot.panels(2, 3)
    _fecundity(top[0])
    _variants(top[1])
    _final_roe(top[2])
    survivals = np.linspace(0.3, 0.99, 24)
    _elasticity(bottom[0], "juveniles", "survival", survivals, 0.9)
    _elasticity(bottom[0], "adults", "survival", survivals, 0.9)
    bottom[0].set(title="3.4a Juvenile and adult survival", xlabel="Annual survival")
    bottom[0].legend()
    _elasticity(bottom[1], "young", "survival", np.linspace(0.0001, 0.004, 24), 0.001)
    bottom[1].set(title="3.4b Survival of the young", xlabel="Annual survival", ylim=(0, 0.1))
    _elasticity(bottom[2], "adults", "young_per_spawner", np.linspace(60, 2400, 24), 600)
    bottom[2].set(title="3.4c Fecundity", xlabel="Female young per spawner", ylim=(0, 0.1))
    return figure


def _fecundity(ax: Axes) -> None:
    ax.plot(AGES, simulated_fecundity().mean(axis=0), "o", markersize=4, label="Simulated mean")
    ax.plot(AGES, printed_fecundity(AGES), label="Her equation 3.10")
    ax.set(title="3.3 Fecundity at age", xlabel="Age (years)", ylabel="Eggs", ylim=(0, None))
    ax.legend(loc="lower right")


def _variants(ax: Axes) -> None:
    found = ibm.matrix("wabash_text").summary
    words = {"spawning_interval": "Interval", "age_at_maturity": "Mature at", "max_age": "Max age"}
    names = [f"{words[v['variant']]} {v['value']:g}" for v in found["variants"]]
    ax.barh(names, [np.log(v["lambda"]) for v in found["variants"]])
    ax.axvline(np.log(found["lambda"]), color="black", linestyle=":", label="Baseline")
    ax.invert_yaxis()
    ax.set(title="3.5 Other life histories", xlabel="r = ln λ (a year)")
    ax.legend(loc="lower right")


def _final_roe(ax: Axes) -> None:
    run = {"run.years": 200, "run.starting_adults": [1000, 2000, 3000, 4000, 5000]}
    last = pd.concat(
        ibm.matrix("wabash_text", run | {"harvest.rate": percent / 100})
        .projection.query("year == 200")
        .assign(percent=percent)
        for percent in np.arange(0, 20.1, 0.5)
    )
    for start, line in last.groupby("starting_adults"):
        ax.plot(line["percent"], line["roe_kg"], label=f"{start:,.0f}")
    ax.set(title="3.6 Roe in year 200", xlabel="Harvest (% of spawners)", ylabel="Roe (kg)")
    ax.legend(title="Adults at the start")


def _elasticity(ax: Axes, stage: str, key: str, values: np.ndarray, baseline: float) -> None:
    """The elasticity of λ to a vital rate, as that rate alone changes."""
    elasticities = []
    for value in values:
        settings = {f"stages.{stage}.survival_sd": 0, f"stages.{stage}.{key}": value}
        entries = ibm.matrix("wabash_text", settings).transitions
        births = entries["to_stage"] == "young"
        chosen = (entries["from_stage"] == stage) & (births != (key == "survival"))
        elasticities.append(entries.loc[chosen, "elasticity"].sum())
    ax.plot(values, elasticities, label=stage.capitalize())
    ax.axvline(baseline, color="0.7", linestyle="-", linewidth=1)
    ax.set_ylabel("Elasticity of λ")


def unharvested_figure() -> Figure:
    figure, (curve, *paths) = ibm.plot.panels(1, 3)
    born = np.linspace(0, 10, 200)
    for (name, density), ax in zip(DENSITIES.items(), paths, strict=True):
        recruitment = optimum(name).inputs["recruitment"]
        shape, k_millions = recruitment["shape"], recruitment["k_young"] / 1e6
        curve.plot(born, born / (1 - shape * (1 - born / k_millions)), label=density.capitalize())
        ibm.plot.stage_trajectories(optimum(name), rule="unharvested", ax=ax)
        ax.set_title(f"4.2 No harvest, {density}")
    curve.set(title="4.1 Recruitment", xlabel="Potential young (millions)")
    curve.set_ylabel("Young (millions)")
    curve.legend()
    return figure


def policies_figure() -> Figure:
    """The last row is not hers: it is the converged policy at high density."""
    titles = {"her low": "4.3 Low density", "her high": "4.4 High density", "high": "Converged"}
    pairs = (("young", "juveniles"), ("young", "adults"), ("juveniles", "adults"))
    figure, axes = ibm.plot.panels(3, 3, size=(12.5, 9))
    for (name, title), row in zip(titles.items(), axes, strict=True):
        for (x, y), ax in zip(pairs, row, strict=True):
            ibm.plot.policy_map(optimum(name), x=x, y=y, ax=ax)
            ax.set_title(f"{title}, {'her grid' if 'her' in name else 'high density'}")
            ax.set_ylim(0, 10_000)
            if x == "juveniles":
                ax.set_xlim(0, 10_000)
    return figure


def trajectories_figure() -> Figure:
    measures = {"4.5": "adults", "4.6": "harvest_rate", "4.7": "roe_kg", "4.8": "cumulative_roe_kg"}
    figure, axes = ibm.plot.panels(4, 2, size=(8.6, 10))
    for (label, measure), row in zip(measures.items(), axes, strict=True):
        for (name, density), ax in zip(DENSITIES.items(), row, strict=True):
            ibm.plot.stage_trajectories(optimum(name), measure, ax=ax)
            ax.set_title(f"{label} Optimal harvest, {density}")
            if measure in ("harvest_rate", "roe_kg"):  # the first years would flatten the rest
                ax.set_yscale("symlog", linthresh=1 if measure == "harvest_rate" else 10)
                ax.yaxis.set_major_formatter("{x:,g}")
            if measure != "adults":
                ax.get_legend().remove()
    return figure


def distributions_figure() -> Figure:
    shown = {
        "4.9 No harvest": ("adults", "unharvested"),
        "4.10 Optimal harvest": ("adults", "optimal"),
        "4.11 Optimal harvest": ("harvest_rate", "optimal"),
        "4.12 Optimal harvest": ("roe_kg", "optimal"),
    }
    figure, axes = ibm.plot.panels(4, 2, size=(8.6, 9))
    for (title, (measure, rule)), row in zip(shown.items(), axes, strict=True):
        for (name, density), ax in zip(DENSITIES.items(), row, strict=True):
            ibm.plot.stage_distribution(optimum(name), measure, rule=rule, ax=ax)
            ax.set_title(f"{title}, {density}")
    return figure


def convergence() -> pd.DataFrame:
    """The high-density optimum on her range with ever more points, and on fitted grids."""
    runs: list[tuple[str, str, dict[str, Any]]] = [
        *(("Her range, even steps", "wabash_thesis_grid", {"grid.points": n}) for n in EVEN_POINTS),
        *(("Fitted to stock", "wabash_high_density", {"grid.points": n}) for n in FITTED_POINTS),
    ]
    return pd.DataFrame(
        {"grid": grid} | on_any_grid(file, settings | {"grid.rate_step": 0.02}).summary
        for grid, file, settings in runs
    )


def convergence_table(grids: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Grid": grids["grid"],
            "States": grids["states"].map(number),
            "Spawners taken (%)": [number(100 * rate, 1) for rate in grids["harvest_rate"]],
            "Adult females": grids["adults"].map(number),
            "Roe (kg a year)": grids["roe_kg"].map(number),
        }
    )


def convergence_figure(table: pd.DataFrame) -> Figure:
    figure, axes = ibm.plot.panels(1, 3)
    table = table.assign(harvest_rate=100 * table["harvest_rate"])
    printed = {
        "harvest_rate": ("Harvest (% of spawners)", 2.7),
        "adults": ("Adult females", 3500),
        "roe_kg": ("Roe (kg a year)", 100),
    }
    for (measure, (label, hers)), ax in zip(printed.items(), axes, strict=True):
        for grid, line in table.groupby("grid", sort=False):
            ax.plot(line["states"], line[measure], marker="o", label=grid)
        ax.plot(11**3, hers, "k*", markersize=10, label="Printed")
        ax.set(xscale="log", xlabel="States in the grid", ylabel=label)
        ax.set_xticks([1000, 10_000, 100_000], ["1,000", "10,000", "100,000"])
        ax.minorticks_off()
        ax.set_ylim(0, 1.1 * max(hers, table[measure].max()))
    axes[0].legend(loc="lower right")
    return figure

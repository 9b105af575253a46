"""Quist, Guy, Pegg, Braaten, Pierce and Travnichek (2002): harvest in the Missouri River."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ibm
from analysis import FIGURES
from analysis.panels import legend_below, save_small, titled
from analysis.rows import Row, listed, mismatch, near, same

SITES = ("upper", "middle", "lower")
NO_LIMIT = 250
CM, LIMIT, U = "mortality.cm", "harvest.min_length_mm", "harvest.u"


def results(step: float) -> pd.DataFrame:
    sweep = {CM: [0.05, 0.2], LIMIT: [NO_LIMIT, 406, 508], U: {"from": 0, "to": 0.9, "step": step}}
    return pd.concat(
        ibm.equilibrium(f"stocks/missouri_{site}", {"sweep": sweep}).assign(site=site)
        for site in SITES
    )


def by_site(table: pd.DataFrame, measure: str, cm: float, limit: float) -> pd.DataFrame:
    """A row for each u, and a column for each site."""
    chosen = table[(table[CM] == cm) & (table[LIMIT] == limit)]
    return chosen.pivot(index=U, columns="site", values=measure)[list(SITES)]


def span(values: Any) -> list[float]:
    return [np.min(values), np.max(values)]


def rows() -> list[Row]:
    table = results(0.1)
    return [*_spr_rows(table), *_yield_and_size_rows(table), *_mismatches(table)]


def _spr_rows(table: pd.DataFrame) -> list[Row]:
    def spr(cm: float, limit: float) -> pd.DataFrame:
        return 100 * by_site(table, "spr", cm, limit)

    def first_under_20(cm: float, limit: float) -> pd.Series:
        return spr(cm, limit).apply(lambda site: site.index[site < 20].min())

    def stay_above(cm: float, threshold: float) -> str:
        return ", ".join(site for site in SITES if spr(cm, 508)[site].min() > threshold)

    further = spr(0.05, NO_LIMIT).loc[0.1] - spr(0.05, NO_LIMIT).loc[0.2]
    everywhere = [first_under_20(cm, NO_LIMIT).max(skipna=False) for cm in (0.05, 0.2)]
    return [
        near(
            "Loss of SPR, cm 0.20, no limit, u 0.1; least / most of the sites",
            [50, 56],
            span(100 - spr(0.2, NO_LIMIT).loc[0.1]),
            1.5,
        ),
        near("Further loss from u 0.1 to 0.2, cm 0.05", [16, 22], span(further), 2),
        same(
            "u by which SPR is under 20% at all sites, no limit, cm 0.05 / 0.20",
            "0.2 / 0.3",
            listed(everywhere),
        ),
        same(
            "First u, in steps of 0.1, with SPR under 20%, cm 0.20, 406 mm; upper / middle / lower",
            "0.3 / 0.8 / 0.6",
            listed(first_under_20(0.2, 406)),
            why="The middle site is printed as 0.8 to 0.9",
        ),
        same("508 mm keeps SPR above 20% to u 0.9, cm 0.05", "middle, lower", stay_above(0.05, 20)),
        same("508 mm keeps SPR above 40% to u 0.9, cm 0.20", "middle, lower", stay_above(0.2, 40)),
    ]


def _yield_and_size_rows(table: pd.DataFrame) -> list[Row]:
    def fall(measure: str, limit: float) -> pd.DataFrame:
        values = by_site(table, measure, 0.05, limit)
        return 100 * (1 - values / values.loc[0])

    rule = {CM: 0.2, LIMIT: NO_LIMIT, U: 0}
    peaks = [
        ibm.reference_points(f"stocks/missouri_{site}", rule).set_index("point")["u"]["peak_yield"]
        for site in SITES
    ]
    rising = (by_site(table, "yield_kg", 0.2, 508).diff().iloc[1:] > 0).all(axis=None)
    falls = fall("stock_to_preferred", NO_LIMIT)
    return [
        near("u of peak yield, cm 0.20, no limit; each site", [0.2] * 3, peaks, 0.03, digits=2),
        same("Yield at cm 0.20, 508 mm", "rises with u", "rises with u" if rising else "falls"),
        near("Fall in RSD-P (%), cm 0.05, no limit, u 0.2", [60, 73], span(falls.loc[0.2]), 3.5),
        near("The same at u 0.3", [75, 87], span(falls.loc[0.3]), 3.5),
        near(
            "Largest fall in RSD-P (%), cm 0.05, 508 mm, to u 0.9",
            18,
            fall("stock_to_preferred", 508).max(axis=None),
            1,
            why=f"The standing stock's `psd_p` falls by {fall('psd_p', 508).max(axis=None):.0f}%",
        ),
    ]


def _mismatches(table: pd.DataFrame) -> list[Row]:
    loss = span(100 - 100 * by_site(table, "spr", 0.05, NO_LIMIT).loc[0.1])
    eggs = np.array([by_site(table, "eggs", cm, 508)["upper"][0] / 1e6 for cm in (0.05, 0.2)])
    printed = np.array([45.9, 5.6])
    return [
        mismatch(
            "Loss of SPR, cm 0.05, no limit, u 0.1; least / most",
            "51 / 74",
            listed(loss, 0),
            "The cause is unknown",
        ),
        mismatch(
            "Lifetime eggs of 1,000 recruits (millions), upper site, cm 0.05 / 0.20",
            listed(printed),
            listed(eggs, 1),
            f"The printed values are {listed(printed / eggs, 2)} times ours. The cause is "
            "unknown; a constant factor leaves SPR unchanged",
        ),
    ]


def figures(folder: Path = FIGURES) -> None:
    table = results(0.01)
    for number, measure in {4: "yield_kg", 5: "stock_to_preferred", 6: "spr"}.items():
        shared = "col" if measure == "yield_kg" else "all"
        figure, axes = ibm.plot.panels(3, 2, (8, 8), sharex=True, sharey=shared)
        for row, site in zip(axes, SITES, strict=True):
            for ax, cm in zip(row, (0.05, 0.2), strict=True):
                chosen = table[(table["site"] == site) & (table[CM] == cm)]
                threshold = 0.2 if measure == "spr" else None
                ibm.plot.rate_curves(chosen, measure, threshold=threshold, ax=ax)
                eggs = f": {chosen['eggs'].max() / 1e6:.1f} million eggs" if threshold else ""
                titled(ax, f"{site.capitalize()} site, cm {cm:.2f}{eggs}")
                ax.tick_params(labelleft=True)
        legend_below(figure, axes[0, 0])
        save_small(figure, folder / f"quist_{number}.png")


if __name__ == "__main__":
    figures()

"""Koch, Quist, Pierce, Hansen and Steuck (2009): length limits in the Upper Mississippi River."""

from pathlib import Path

import numpy as np
import pandas as pd

import ibm
from analysis import FIGURES
from analysis.panels import legend_below, save_small, titled
from analysis.rows import Row, between, chosen_to_fit, listed, mismatch, near, same

POOLS = (4, 7, 9, 11, 13, 14, 16, 18)
LIMITS = (250, 535, 610, 685, 710)
LIMIT = "harvest.min_length_mm"
RATES = {"harvest.cf": {"from": 0, "to": 0.9, "step": 0.01}}
POOLED = "stocks/umr_pooled"
AGE_CHOSEN = "Its maximum age is not printed, and was chosen to give this"


def pool(number: int) -> str:
    return f"stocks/umr_pool_{number}"


def growth(percent: float) -> dict[str, float]:
    """Every length at age scaled, which scales L-infinity."""
    return {"growth.linf_mm": ibm.load(POOLED)["growth.linf_mm"] * (1 + percent / 100)}


def spr(limit: float, cf: float, settings: dict | None = None, stock: str = POOLED) -> float:
    table = ibm.equilibrium(stock, {LIMIT: limit, "harvest.cf": cf, **(settings or {})})
    return 100 * table["spr"].item()


def curves(stock: str = POOLED, settings: dict | None = None) -> pd.DataFrame:
    """Each limit that the fish reach, at every rate."""
    longest_mm = length_at_max_age(stock, settings)
    limits = [limit for limit in LIMITS if limit < longest_mm]
    return ibm.equilibrium(stock, {"sweep": {LIMIT: limits, **RATES}, **(settings or {})})


def length_at_max_age(stock: str, settings: dict | None) -> float:
    scenario = ibm.load(stock, settings)
    years = scenario["stock.max_age"] - scenario["growth.t0"]
    return scenario["growth.linf_mm"] * (1 - np.exp(-scenario["growth.k"] * years))


def points(limit: float, settings: dict | None = None) -> pd.DataFrame:
    table = ibm.reference_points(POOLED, {LIMIT: limit, "harvest.cf": 0, **(settings or {})})
    return table.set_index("point")


def rows() -> list[Row]:
    return [*_spr_rows(), *_rate_rows(), *_egg_and_mismatch_rows()]


def _spr_rows() -> list[Row]:
    changes = [spr(685, 0.3, {"stock.max_age": age}) - spr(685, 0.3) for age in (12, 22)]
    lowest = [spr(limit, 0.9) for limit in (685, 710)]
    return [
        near("SPR (%), 535 mm, cf 0.3", 17, spr(535, 0.3), 1),
        near("The same, growth −10%", 28, spr(535, 0.3, growth(-10)), 1),
        near("SPR (%), 610 mm, cf 0.3", 32, spr(610, 0.3), 1),
        near("The same, growth −10%", 56, spr(610, 0.3, growth(-10)), 1),
        near("SPR (%), Pool 9, 685 mm, cf 0.2", 66, spr(685, 0.2, stock=pool(9)), 1),
        chosen_to_fit(
            near("SPR (%), Pool 13, 685 mm, cf 0.2", 79, spr(685, 0.2, stock=pool(13)), 1),
            AGE_CHOSEN,
        ),
        near("Change in SPR, 685 mm, cf 0.3, maximum age −5 / +5", [26, -12], changes, 1.5),
        between(
            "SPR at 685 mm over SPR at 610 mm, cf 0.3",
            "nearly 2",
            spr(685, 0.3) / spr(610, 0.3),
            1.8,
            2,
            digits=2,
        ),
        between("Lowest SPR (%) up to cf 0.9, 685 / 710 mm", "above 40", lowest, 40, 100),
    ]


def _rate_rows() -> list[Row]:
    at = {limit: points(limit) for limit in LIMITS}
    faster = [points(685, growth(percent))["cf"]["spr_40"] for percent in (5, 10)]
    overfished = [limit for limit in LIMITS if at[limit]["growth_overfishing"]["up_to_cf"]]
    yields = curves().pivot(index="cf", columns=LIMIT, values="yield_kg").iloc[1:]
    ahead = "at every cf" if (yields[685] > yields[710]).all() else "not at every cf"
    peak = {limit: at[limit]["cf"]["peak_yield"] for limit in LIMITS}
    return [
        near("cf at SPR 40%, 610 mm", 0.2, at[610]["cf"]["spr_40"], 0.03, digits=3),
        near("The same, 685 mm, growth +5% / +10%", [0.35, 0.25], faster, 0.02, digits=3),
        near("cf of peak yield, 535 mm", 0.3, peak[535], 0.03, digits=2),
        between("cf of peak yield, 610 mm", "above 0.4", peak[610], 0.4, 0.6, digits=2),
        same("Limits with growth overfishing by cf 0.9", "250 / 535 / 610", listed(overfished)),
        same("Yield at 685 mm exceeds yield at 710 mm", "at every cf", ahead),
    ]


def _egg_and_mismatch_rows() -> list[Row]:
    eggs = [ibm.equilibrium(pool(number))["eggs"].item() / 1e6 for number in (9, 16)]
    by_age = [points(610, {"stock.max_age": age})["cf"]["spr_40"] for age in (12, 22)]
    slow = points(610, growth(-10))["growth_overfishing"]["up_to_cf"]
    return [
        near(
            "Lifetime eggs of 1,000 recruits (millions), Pool 9",
            25.2,
            eggs[0],
            0.05,
            relative=True,
            why="The fecundity coefficient has one digit",
        ),
        chosen_to_fit(near("The same, Pool 16", 11.5, eggs[1], 0.05, relative=True), AGE_CHOSEN),
        mismatch(
            "cf at SPR 40%, 610 mm, maximum age wrong by 5 years",
            "0.35",
            f"{by_age[0]:.2f} at age 12; {by_age[1]:.2f} at age 22",
            "The paper gives it for an underestimated age; neither direction matches",
        ),
        mismatch(
            "Growth overfishing at 610 mm with growth −10%",
            "yes",
            "yes" if slow else "no",
            "Slower fish reach the limit later, which removes it. The paper's text also says both "
            "that 610 mm has growth overfishing and that it prevents it",
        ),
    ]


def figures(folder: Path = FIGURES) -> None:
    pools = {number: curves(pool(number)) for number in POOLS}
    for number, measure, threshold in ((3, "yield_kg", None), (6, "spr", 0.4)):
        figure, axes = ibm.plot.panels(4, 2, (8, 9.5), sharex=True, sharey=True)
        for ax, (name, table) in zip(axes.flat, pools.items(), strict=True):
            ibm.plot.rate_curves(table, measure, threshold=threshold, ax=ax)
            eggs = f": {table['eggs'].max() / 1e6:.1f} million eggs unfished" if threshold else ""
            titled(ax, f"Pool {name}{eggs}")
        legend_below(figure, axes[0, 0])
        save_small(figure, folder / f"koch_{number}.png")

    figure, axes = ibm.plot.panels(1, 2, (8, 3.6))
    ibm.plot.rate_curves(curves(), "yield_kg", ax=axes[0])
    ibm.plot.rate_curves(curves(), "spr", threshold=0.4, ax=axes[1])
    for ax in axes:
        ax.get_legend().remove()
    legend_below(figure, axes[0])
    save_small(figure, folder / "koch_4_7.png")

    _sensitivities("yield_kg", None, folder / "koch_5.png")
    _sensitivities("spr", 0.4, folder / "koch_8.png")


def _sensitivities(measure: str, threshold: float | None, path: Path) -> None:
    """The slowest fish never reach the highest limits, so their lines come last."""
    columns: tuple[dict[str, dict], ...] = (
        {f"maximum age {age}": {"stock.max_age": age} for age in (22, 19, 17, 15, 12)},
        {f"growth {percent:+}%": growth(percent) for percent in (10, 5, 0, -5, -10)},
    )
    figure, axes = ibm.plot.panels(len(LIMITS), 2, (8, 10.5), sharex=True, sharey=True)
    for column, variants in zip(axes.T, columns, strict=True):
        table = pd.concat(curves(POOLED, keys).assign(name=n) for n, keys in variants.items())
        for ax, limit in zip(column, LIMITS, strict=True):
            ibm.plot.rate_curves(table[table[LIMIT] == limit], measure, threshold=threshold, ax=ax)
            titled(ax, f"{limit} mm", legend=limit == LIMITS[0])
    save_small(figure, path)


if __name__ == "__main__":
    figures()

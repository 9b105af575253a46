"""How far do the estimates stray, and with them the SPR and the limit that would be advised?

The biologist is given the true natural mortality, maturity, fecundity and maximum age, and models
the stock as the paper did: every fish on the fitted growth curve.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ibm
from analysis.lee import MISSED_RINGS, SCENARIO, STOCK, SURVEYS, UNFISHED, fished, surveyed
from analysis.study import Settings, Tables, named, number, percent, with_error

CF, SPR_WANTED, FROM_AGE = 0.3, 0.4, 6
LIMIT = "harvest.min_length_mm"
LIMITS = {"sweep": {LIMIT: {"from": 250, "to": 800, "step": 5}}}
STOCKS = {"Unfished": UNFISHED, "610 mm": fished(610, CF), "685 mm": fished(685, CF)}
METHODS = SURVEYS | {"Net, rings missed": SURVEYS["Net"] | MISSED_RINGS}
RINGS = "Net, fitted to rings"
GROWTH = ["linf_mm", "k", "t0"]
PAPERS_MODEL = "stocks/umr_pooled"


def true_z(harvest: Settings) -> float:
    """The mortality that the fish of the catch curve's ages really suffer, taken together."""
    steady = STOCK | harvest | {"cases": False, "run.years": 1}
    alive = ibm.project(SCENARIO, steady, by_age=True).set_index("age")["abundance"].loc[FROM_AGE:]
    return float(-np.log(alive.iloc[1:].sum() / alive.iloc[:-1].sum()))


def true_spr() -> pd.Series:
    """By minimum length, for the fish as they really grow."""
    table = ibm.equilibrium(SCENARIO, {"cases": False, "harvest.cf": CF} | LIMITS)
    return table.set_index(LIMIT)["spr"]


def true_growth() -> pd.Series:
    return pd.Series(ibm.load(SCENARIO)["growth"])


def modelled(curves: pd.DataFrame, cf: pd.Series | float, settings: Settings) -> pd.DataFrame:
    """The paper's model, with a case for each growth curve."""
    keys = curves[GROWTH].add_prefix("growth.").assign(**{"harvest.cf": cf})
    cases = {str(row): own for row, own in enumerate(keys.to_dict("records"))}
    return ibm.equilibrium(PAPERS_MODEL, {"cases": named(cases)} | settings)


def modelled_spr(curves: pd.DataFrame, cf: float) -> pd.DataFrame:
    """A row for each growth curve, and a column for each minimum length."""
    table = modelled(curves, cf, LIMITS)
    return table.pivot(index="name", columns=LIMIT, values="spr").loc[table["name"].unique()]


def advised_limit(spr: pd.DataFrame) -> pd.Series:
    """The lowest minimum length that keeps the wanted SPR."""
    return (spr >= SPR_WANTED).idxmax(axis=1)


def cf_from_z(z: pd.Series) -> pd.Series:
    """The usual F = Z - M."""
    m = -np.log1p(-ibm.load(SCENARIO)["mortality.cm"])
    return -np.expm1(-(z - m).clip(lower=0))


def fitted_to_rings(fish: pd.DataFrame) -> pd.DataFrame:
    """Growth from every back-calculated length, and not from length at capture."""
    samples = (sample for _, sample in fish.groupby("replicate"))
    fits = (ibm.fit(sample, growth_from="annuli") for sample in samples)
    return pd.DataFrame([fit.estimates["growth"] for fit in fits])[GROWTH]


def samples(replicates: int) -> dict[tuple[str, str], pd.DataFrame]:
    """The estimates for each stock and method, less those in which a fit failed."""
    cases = {f"{s}, {m}": STOCKS[s] | METHODS[m] for s in STOCKS for m in METHODS}
    estimates, fish = surveyed(cases, {}, replicates, "survey")
    found = {}
    for stock in STOCKS:
        for method in METHODS:
            found[stock, method] = estimates[estimates["name"] == f"{stock}, {method}"]
        rings = fitted_to_rings(fish[fish["name"] == f"{stock}, Net"])
        found[stock, RINGS] = rings.assign(z=found[stock, "Net"]["z"].to_numpy())
    return {key: table[[*GROWTH, "z"]].dropna() for key, table in found.items()}


def answer(figures: Path, replicates: int = 80) -> Tables:
    with warnings.catch_warnings(action="ignore", category=ibm.InputWarning):  # of poor fits
        found = samples(replicates)
        return {"estimates": _estimates(found), "advice": _advice(found)}


def _estimates(found: dict[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
    growth = true_growth()
    rows: list[tuple] = []
    for stock, harvest in STOCKS.items():
        truth = (number(growth["linf_mm"]), number(growth["k"], 3), number(true_z(harvest), 3))
        rows.append((stock, "**Truth**", "", *truth))
        for method in (*METHODS, RINGS):
            fits = found[stock, method]
            means = (
                with_error(fits[c], digits) for c, digits in (("linf_mm", 0), ("k", 3), ("z", 3))
            )
            rows.append(("", method, len(fits), *means))
    return pd.DataFrame(rows, columns=["Stock", "Survey", "Fits", "L∞ (mm)", "K", "Z"])


def _advice(found: dict[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
    truth, growth = true_spr(), true_growth()
    right_mm = advised_limit(truth.to_frame().T).item()
    exact = modelled_spr(pd.DataFrame([growth]), CF)
    rows: list[tuple] = []
    for stock in ("610 mm", "685 mm"):
        in_force = STOCKS[stock][LIMIT]
        right_spr = number(100 * truth[in_force], 1)
        limit = advised_limit(exact).item()
        spr, kept = (number(100 * x, 1) for x in (exact[in_force].item(), truth[limit]))
        rows.append((stock, "**Truth**", right_spr, "", right_mm, "", CF, ""))
        rows.append(("", "The true mean curve", spr, right_spr, limit, kept, "", ""))
        for method in (*METHODS, RINGS):
            fits = found[stock, method]
            cf = cf_from_z(fits["z"])
            known = modelled_spr(fits, CF)
            spread = modelled(fits, CF, {LIMIT: in_force, "growth.linf_cv": growth["linf_cv"]})
            inferred = modelled(fits, cf, {LIMIT: in_force})
            limits = advised_limit(known)
            rows.append(
                (
                    *("", method, percent(known[in_force], 1), percent(spread["spr"], 1)),
                    *(with_error(limits, 1), percent(truth[limits], 1)),
                    *(with_error(cf, 3), percent(inferred["spr"], 1)),
                )
            )
    columns = ["Stock", "Growth from", "SPR (%)", "With the true spread (%)", "Limit advised (mm)"]
    columns += ["True SPR under it (%)", "cf from Z", "SPR with that cf (%)"]
    return pd.DataFrame(rows, columns=columns)

"""The step that Whitehead (2004) named: her fishery on individual fish, with length limits.

python -m analysis.wabash_fishery
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ibm
from analysis import FIGURES

Keys = dict[str, Any]

ERROR_CV = 0.3
REGULATIONS: dict[str, Keys] = {
    "No limit": {},
    "750 mm minimum": {"harvest.min_length_mm": 750},
    "650–800 mm slot": {"harvest.min_length_mm": 650, "harvest.max_length_mm": 800},
    "Non-lethal, 90% survive": {"harvest.nonlethal_survival": 0.9},
}
RULES = ("fixed rate", "fixed rate, with error", "policy", "policy, with error")
REFERENCE = "No limit: policy"
MEASURES = {  # heading, and what to multiply by
    "roe_kg": ("Roe, kg a year", 1),
    "risk_below_20pct": ("Years under 20% of eggs, %", 100),
    "closed_share": ("Years closed, %", 100),
}


def best_fixed_rate(regulation: Keys) -> float:
    """The rate with the most roe at equilibrium, so that each regulation is seen at its best."""
    sweep = {"sweep": {"harvest.cf": {"from": 0.01, "to": 1, "step": 0.01}}}
    table = ibm.equilibrium("wabash_roe", regulation | sweep)
    return float(table["cf"][table["roe_kg"].idxmax()])


def following(policy: Path, observation_cv: float = 0.0) -> Keys:
    control = {"model": "policy", "policy_file": policy, "observation_cv": observation_cv}
    return {"harvest.cf": 1, "harvest.control": control}


def cases(folder: Path) -> list[Keys]:
    text, appendix = folder / "text.parquet", folder / "appendix.parquet"
    ibm.optimize("wabash_text", out=text)
    ibm.optimize("wabash_low_density", out=appendix)
    # A fixed share of a miscounted stock is a rate carried out with error; this ramp is always open.
    miscounted = {
        "model": "threshold",
        "closed_below": 0,
        "full_above": 1e-9,
        "implementation_cv": ERROR_CV,
    }
    listed = []
    for name, regulation in REGULATIONS.items():
        fixed: Keys = {"harvest.cf": best_fixed_rate(regulation)}
        rules = [
            fixed,
            fixed | {"harvest.control": miscounted},
            following(text),
            following(text, ERROR_CV),
        ]
        for rule, keys in zip(RULES, rules, strict=True):
            listed.append({"name": f"{name}: {rule}"} | regulation | keys)
    return [
        *listed,
        {"name": "No limit: her 2.7%", "harvest.cf": 0.027},
        {"name": "No limit: the appendix's policy"} | following(appendix),
    ]


def compare(settings: Keys | None = None) -> pd.DataFrame:
    """Each case's means, and its differences from the policy with no limit, on the same fish."""
    with TemporaryDirectory() as folder:
        keys = {
            "cases": cases(Path(folder)),
            "output": {"reference_case": REFERENCE, "fish_replicates": 0},
        }
        out = Path(folder, "run")
        results = ibm.run("wabash_roe", keys | (settings or {}), out=out, progress=True)
        replicates = results.replicates.merge(results.cases[["case", "name"]])
    table = replicates.groupby("name", sort=False)[["cf", "mature_females", *MEASURES]].mean()
    for measure in MEASURES:
        values = replicates.pivot(index="replicate", columns="name", values=measure)
        paired = values.sub(values[REFERENCE], axis=0)
        table[f"{measure}_change"] = paired.mean()
        table[f"{measure}_margin"] = 1.96 * paired.sem()
    return table


def markdown(table: pd.DataFrame) -> str:
    headings = ["Case", "Mean rate, %", "Adult females", *(h for h, _ in MEASURES.values())]
    lines = [headings, ["---"] * len(headings)]
    for name, row in table.iterrows():
        cells = [str(name), f"{100 * row['cf']:.1f}", f"{row['mature_females']:,.0f}"]
        for measure, (_, scale) in MEASURES.items():
            mean, change, margin = scale * row[[measure, f"{measure}_change", f"{measure}_margin"]]
            cells.append(f"{mean:.1f}" + (f" ({change:+.1f} ± {margin:.1f})" if margin else ""))
        lines.append(cells)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


@ibm.plot.style()
def figure(table: pd.DataFrame) -> Figure:
    drawing, axes = ibm.plot.panels(1, 3, size=(11, 4), sharey=True)
    places = np.arange(len(REGULATIONS))
    for (measure, (heading, scale)), ax in zip(MEASURES.items(), axes, strict=True):
        for i, rule in enumerate(RULES):
            values = scale * table.loc[[f"{name}: {rule}" for name in REGULATIONS], measure]
            look = {"color": f"C{i // 2}", "hatch": "////" * (i % 2), "edgecolor": "white"}
            ax.barh(places + 0.2 * (i - 1.5), values, 0.2, label=rule.capitalize(), **look)
        ax.set_xlabel(heading)
    axes[0].set_yticks(places, list(REGULATIONS))
    axes[0].invert_yaxis()
    drawing.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return drawing


if __name__ == "__main__":
    compared = compare()
    print(markdown(compared))
    ibm.plot.save(figure(compared), FIGURES / "wabash_fishery.png")

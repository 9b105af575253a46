"""The step that Whitehead (2004) named: her fishery on individual fish, with length limits.

python -m analysis.wabash_fishery
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ibm
from analysis import DOCS, study
from analysis.study import Settings

PAGE = DOCS / "studies" / "roe-fishery.md"
SCENARIO, TEXT_MODEL, APPENDIX_MODEL = "wabash_roe", "wabash_text", "wabash_low_density"
RATES = {"sweep": {"harvest.cf": {"from": 0.01, "to": 1, "step": 0.01}}}
HER_RATE = {"harvest.cf": 0.027}
ERROR_CV = 0.3
REGULATIONS: dict[str, Settings] = {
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


def best_fixed_rate(regulation: Settings) -> float:
    """The rate with the most roe at equilibrium, so that each regulation is seen at its best."""
    table = ibm.equilibrium(SCENARIO, regulation | RATES)
    return float(table["cf"][table["roe_kg"].idxmax()])


def following(policy: Path, observation_cv: float = 0.0) -> Settings:
    control = {"model": "policy", "policy_file": policy, "observation_cv": observation_cv}
    return {"harvest.cf": 1, "harvest.control": control}


def cases(folder: Path) -> list[Settings]:
    text, appendix = folder / "text.parquet", folder / "appendix.parquet"
    ibm.optimize(TEXT_MODEL, out=text)
    ibm.optimize(APPENDIX_MODEL, out=appendix)
    # A fixed share of a miscounted stock is a rate carried out with error. The ramp is all open.
    miscounted = {
        "model": "threshold",
        "closed_below": 0,
        "full_above": 1e-9,
        "implementation_cv": ERROR_CV,
    }
    listed = []
    for name, regulation in REGULATIONS.items():
        fixed: Settings = {"harvest.cf": best_fixed_rate(regulation)}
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
        {"name": "No limit: her 2.7%"} | HER_RATE,
        {"name": "No limit: the appendix's policy"} | following(appendix),
    ]


def compare(figures: Path, replicates: int = 100) -> study.Tables:
    with TemporaryDirectory() as folder:
        keys = {"cases": cases(Path(folder))}
        (runs,) = study.simulate(SCENARIO, keys, replicates, "replicates")
    means = runs.groupby("name")[list(MEASURES)].mean()
    ibm.plot.save(figure(means), figures / "wabash_fishery.png")
    return {"fishery": table(runs)}


def table(replicates: pd.DataFrame) -> pd.DataFrame:
    """Each case's means, and its differences from the reference case on the same fish."""
    by_case = replicates.set_index("replicate").groupby("name", sort=False)
    reference, rows = by_case.get_group(REFERENCE), []
    for name, case in by_case:
        row = {
            "Case": name,
            "Mean rate, %": study.number(100 * case["cf"].mean(), 1),
            "Eggs, % of unfished": study.number(100 * case["relative_eggs"].mean()),
        }
        for measure, (heading, scale) in MEASURES.items():
            row[heading] = study.number(scale * case[measure].mean(), 1)
            if (change := scale * (case[measure] - reference[measure])).any():
                row[heading] += f" ({study.with_error(change, 1, '+')})"
        rows.append(row)
    return pd.DataFrame(rows)


@ibm.plot.style()
def figure(means: pd.DataFrame) -> Figure:
    drawing, axes = ibm.plot.panels(1, 3, size=(11, 4), sharey=True)
    places = np.arange(len(REGULATIONS))
    for (measure, (heading, scale)), ax in zip(MEASURES.items(), axes, strict=True):
        for i, rule in enumerate(RULES):
            values = scale * means.loc[[f"{name}: {rule}" for name in REGULATIONS], measure]
            look = {"color": f"C{i // 2}", "hatch": "////" * (i % 2), "edgecolor": "white"}
            ax.barh(places + 0.2 * (i - 1.5), values, 0.2, label=rule.capitalize(), **look)
        ax.set_xlabel(heading)
    axes[0].set_yticks(places, list(REGULATIONS))
    axes[0].invert_yaxis()
    drawing.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return drawing


QUESTIONS = [compare]

if __name__ == "__main__":
    study.publish(PAGE, QUESTIONS)

"""The slope against the fishing rate, under minimum lengths, harvest slots and protected slots."""

from pathlib import Path

import pandas as pd

import ibm
from analysis.lee import LARGE_SAMPLE, expected, surveyed
from analysis.panels import save_small
from analysis.study import Settings, Tables, number, with_error

LOW, HIGH, PROTECTED = "harvest.min_length_mm", "harvest.max_length_mm", "harvest.protected_mm"
KINDS: dict[str, dict[str, Settings]] = {
    "Minimum length": {f"{mm} mm": {LOW: mm} for mm in (250, 535, 610, 685)},
    "Harvest slot": {
        f"{low}–{high} mm": {LOW: low, HIGH: high}
        for low, high in ((535, 650), (610, 813), (685, 864))
    },
    "Protected slot, over 535 mm": {
        f"Not {low}–{high} mm": {LOW: 535, PROTECTED: [low, high]}
        for low, high in ((610, 685), (650, 800))
    },
}
RULES = {name: rule for rules in KINDS.values() for name, rule in rules.items()}
RATES = (0.1, 0.3, 0.6)
CURVE_RATES = [step / 20 for step in range(15)]
# Theory has no strong and weak year classes; without them, the first year is as good as any.
STEADY = LARGE_SAMPLE | {"recruitment.sigma": 0, "run.years": 1}


def answer(figures: Path, replicates: int = 40) -> Tables:
    curve = {"harvest.cf": CURVE_RATES}
    theory = expected(RULES, STEADY | {"sweep": curve}).set_index(["name", "harvest.cf"])
    (estimates,) = surveyed(RULES, STEADY | {"sweep": {"harvest.cf": list(RATES)}}, replicates)
    slopes = estimates.groupby(["name", "harvest.cf"])["lee_slope"]
    _draw(theory["lee_slope"], slopes.agg(["mean", "sem"]), figures / "lee_rules.png")
    rows = [
        {
            "Rule": f"{kind.partition(',')[0]}: {name.lower()}",
            "Simulated": with_error(slopes.get_group((name, 0.3)), 2, "+"),
            "Theory": number(theory["lee_slope"][name, 0.3], 2, "+"),
            "Theory, class means": number(theory["lee_class_slope"][name, 0.3], 2, "+"),
        }
        for kind, rules in KINDS.items()
        for name in rules
    ]
    return {"rules": pd.DataFrame(rows)}


@ibm.plot.style()
def _draw(theory: pd.Series, simulated: pd.DataFrame, path: Path) -> None:
    figure, axes = ibm.plot.panels(1, 3, (10, 3.6), sharey=True)
    for ax, (kind, rules) in zip(axes, KINDS.items(), strict=True):
        ax.axhline(0, color="0.8", linewidth=0.8)
        for name in rules:
            (line,) = ax.plot(theory[name], label=name)
            mean, error = simulated["mean"][name], 2 * simulated["sem"][name]
            ax.errorbar(mean.index, mean, error, fmt="o", markersize=3, color=line.get_color())
        ax.set(title=kind, xlabel="Conditional fishing mortality, cf")
        ax.legend(loc="lower left")
    axes[0].set_ylabel("Slope, fish by fish (mm a year)")
    save_small(figure, path)

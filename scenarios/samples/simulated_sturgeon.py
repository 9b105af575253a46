"""Remake simulated_sturgeon.csv from the scenario of the same name: run this file with Python.

Lengths, ages, sexes and rings are the simulated survey's. Weights and eggs are the model's, with
scatter added here.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ibm

HERE = Path(__file__)
WEIGHT_SD, EGGS_SD = 0.08, 0.15  # of the logarithms


def sample() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        results = ibm.run(HERE.with_suffix(".toml"), out=folder)
        truth = results.fish[["case", "replicate", "fish_id", "weight_g", "mature", "spawned"]]
        fish = results.survey.query("case == replicate").merge(truth).merge(results.cases)
        law = results.scenario.inputs().fecundity
    random = np.random.default_rng(1)
    fish = fish.sample(frac=1, random_state=random).sort_values("case", kind="stable")
    eggs = law.a * fish["true_length_mm"] ** law.b * random.lognormal(0, EGGS_SD, len(fish))
    weight_g = fish["weight_g"] * random.lognormal(0, WEIGHT_SD, len(fish))
    sheet = pd.DataFrame(
        {
            "Pool": fish["name"],
            "FL (mm)": fish["length_mm"].round(),
            "Weight (g)": weight_g.round(),
            "Sex": fish["sex"],
            "Mature": fish["mature"].map({True: "yes", False: "no"}),
            "Eggs": eggs.where(fish["spawned"] & (fish["sex"] == "F")).round(-1),
            "Age": fish["age"],
            "Radius": fish["radius"].round(3),
        }
    )
    rings = fish["annuli"].apply(pd.Series, dtype=float)
    return sheet.join(rings.round(3).rename(columns=lambda ring: f"Anu{ring + 1}"))


if __name__ == "__main__":
    rows = sample().to_csv(index=False, float_format="%g", lineterminator="\n")
    title = "Simulated shovelnose sturgeon. These are not real fish.\n"
    HERE.with_suffix(".csv").write_text(title + rows, encoding="utf-8", newline="\n")

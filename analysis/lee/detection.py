"""How often does a sample of the paper's size detect the effect, and how often is it fooled?"""

from pathlib import Path

import pandas as pd

from analysis.lee import INTERCEPT, SURVEYS, UNFISHED, falls, fished, surveyed
from analysis.study import Settings, Tables, percent

SIZES = (122, 200, 325)
SETTINGS = {"sweep": {"survey.sample_size": list(SIZES)}, "recruitment.r0": 2000}
TESTS = {"lee": "by fish", "lee_class": "class means"}
SITUATIONS: dict[str, Settings] = {
    "Unfished, random": UNFISHED,
    "Unfished, net": UNFISHED | SURVEYS["Net"],
    "Unfished, net, ray intercept": UNFISHED | SURVEYS["Net"] | INTERCEPT,
    "685 mm, cf 0.1, random": fished(685, 0.1),
    "685 mm, cf 0.3, random": fished(685),
    "685 mm, cf 0.3, net": fished(685) | SURVEYS["Net"],
    "610 mm, cf 0.2, random": fished(610, 0.2),
}


def answer(figures: Path, replicates: int = 300) -> Tables:
    (estimates,) = surveyed(SITUATIONS, SETTINGS, replicates)
    samples = estimates.groupby(["name", "survey.sample_size"])
    rows = [
        {"Stock and survey": name}
        | {
            f"{size}, {words}": percent(falls(samples.get_group((name, size)), test))
            for test, words in TESTS.items()
            for size in SIZES
        }
        for name in SITUATIONS
    ]
    return {"detection": pd.DataFrame(rows)}

"""Natural mortality by length kills the slow growers. How much of harvest's slope does it hide?"""

from pathlib import Path

import pandas as pd

from analysis.lee import BY_LENGTH, UNFISHED, expected, fished
from analysis.study import Settings, Tables, number

HARVESTS: dict[str, Settings] = {
    "Unfished": UNFISHED,
    "685 mm, cf 0.1": fished(685, 0.1),
    "610 mm, cf 0.2": fished(610, 0.2),
    "685 mm, cf 0.3": fished(685),
}
NATURAL_RATES = (0.1, 0.2)


def slopes(mortality: Settings) -> pd.Series:
    return expected(HARVESTS, mortality | {"run.years": 1}).set_index("name")["lee_slope"]


def answer(figures: Path) -> Tables:
    table = pd.DataFrame(index=pd.Index(HARVESTS, name="Harvest"))
    for cm in NATURAL_RATES:
        constant, by_length = (slopes({"mortality.cm": cm} | keys) for keys in ({}, BY_LENGTH))
        hidden = 100 * (1 - by_length / constant).drop("Unfished")
        table[f"cm {cm}: constant"] = [number(slope, 2, "+") for slope in constant]
        table[f"cm {cm}: by length"] = [number(slope, 2, "+") for slope in by_length]
        table[f"cm {cm}: hidden (%)"] = ["", *map(number, hidden)]
    return {"mortality": table.reset_index()}

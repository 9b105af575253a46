"""Boreman (1997): how sensitive the eggs of sturgeons and paddlefish are to fishing."""

from pathlib import Path

import pandas as pd

import ibm
from analysis import FIGURES
from analysis.panels import save_small
from analysis.rows import Row, near, same

CHONDROSTEANS = ("white_sturgeon", "atlantic_sturgeon", "shortnose_sturgeon", "paddlefish")
SPECIES = (*CHONDROSTEANS, "striped_bass", "winter_flounder", "bluefish")
EVERY_AGE = {"harvest.min_age": False, "harvest.max_age": False}
TABLE_2 = {5: 0.364, 10: 0.358, 15: 0.352, 20: 0.345, 25: 0.339, 30: 0.331}


def stock(species: str) -> str:
    return f"stocks/boreman_{species}"


def natural_mortality(species: str) -> float:
    return ibm.load(stock(species))["mortality.m"]


def points(species: str, settings: dict | None = None) -> pd.DataFrame:
    return ibm.reference_points(stock(species), settings).set_index("point")


def curves(*species: str, settings: dict | None = None) -> pd.DataFrame:
    keys = {"sweep": {"harvest.f": {"from": 0, "to": 0.5, "step": 0.005}}, **(settings or {})}
    return pd.concat(
        ibm.equilibrium(stock(one), keys).assign(
            name=one.replace("_", " ").capitalize(), m=natural_mortality(one)
        )
        for one in species
    )


def rows() -> list[Row]:
    at = {species: points(species) for species in SPECIES}
    f = {species: table["f"][["spr_50", "spr_20"]] for species, table in at.items()}
    z = {species: f[species] + natural_mortality(species) for species in SPECIES}
    white = at["white_sturgeon"]
    offsets = [white["f"][f"offset_{loss}"] for loss in TABLE_2]
    half = [table["half_eggs_age"]["unfished"] for table in at.values()]
    halving = {species: points(species, EVERY_AGE)["f"]["spr_50"] for species in SPECIES}
    weakest = set(sorted(SPECIES, key=halving.__getitem__)[:4])
    of_eggs = "at 50% / 20% of eggs per recruit"
    return [
        near(f"F {of_eggs}, white sturgeon", [0.06, 0.14], f["white_sturgeon"], 0.01, digits=3),
        near("The same, Atlantic sturgeon", [0.05, 0.14], f["atlantic_sturgeon"], 0.02, digits=3),
        near(f"Z {of_eggs}, shortnose", [0.16, 0.23], z["shortnose_sturgeon"], 0.01, digits=3),
        near("The same, paddlefish", [0.36, 0.45], z["paddlefish"], 0.01, digits=3),
        near("Eggs per recruit (%), white sturgeon, F 0.37", 2, 100 * white["spr"]["current"], 1),
        near(
            "Table 2: F that offsets a 5, 10 … 30% fall in age-0 survival",
            list(TABLE_2.values()),
            offsets,
            0.006,
            digits=3,
        ),
        near(
            "Age by which half of the eggs are laid, in Table 1's order",
            [37, 29, 17, 11, 11, 6, 3],
            half,
            2,
            digits=0,
        ),
        same(
            "The four species whose eggs are halved by the least added mortality",
            "sturgeons and paddlefish",
            "sturgeons and paddlefish" if weakest == set(CHONDROSTEANS) else ", ".join(weakest),
        ),
    ]


def figures(folder: Path = FIGURES) -> None:
    figure, axes = ibm.plot.panels(2, 2, (8.5, 6.8))
    first, second, third, offsets = axes.flat
    ibm.plot.rate_curves(curves(*CHONDROSTEANS[:2]), threshold=0.2, ax=first)
    total = curves(*CHONDROSTEANS[2:])
    ibm.plot.rate_curves(
        total.assign(**{"harvest.f": total["f"] + total["m"]}), threshold=0.2, ax=second
    )
    second.set(xlabel="Total mortality, Z (a year)", xlim=(0.1, 0.6))
    ibm.plot.rate_curves(curves(*SPECIES, settings=EVERY_AGE), ax=third)
    third.set_xlabel("Mortality added at every age (a year)")
    for ax in (first, second, third):
        ax.set_ylabel("Eggs per recruit, of unfished")

    f = points("white_sturgeon")["f"]
    with ibm.plot.style():
        ours = [f["current"], *(f[f"offset_{loss}"] for loss in TABLE_2)]
        offsets.plot([0, *TABLE_2], ours, label="Ours")
        offsets.plot(list(TABLE_2), list(TABLE_2.values()), "o", label="Printed")
        offsets.set(xlabel="Fall in age-0 survival (%)", ylabel="F that offsets it (a year)")
        offsets.legend()
        titles = ("Figure 1", "Figure 2", "Figure 3", "Table 2: white sturgeon")
        for ax, title in zip(axes.flat, titles, strict=True):
            ax.set_title(title)
    save_small(figure, folder / "boreman.png")


if __name__ == "__main__":
    figures()

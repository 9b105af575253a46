"""Whitehead (2004): her printed results beside ours, and her figures redrawn.

python -m analysis.whitehead
"""

from pathlib import Path

import numpy as np

import ibm
from analysis import DOCS, whitehead_figures
from analysis.rows import Row, between, chosen_to_fit, listed, markdown, mismatch, near, same
from analysis.study import publish
from analysis.whitehead_models import AGES, optimum, printed_fecundity, simulated_fecundity


def rows() -> list[Row]:
    return [*_matrix_rows(), *_fecundity_rows(), *_optimum_rows()]


def figures(folder: Path) -> None:
    whitehead_figures.redraw(folder)


def _matrix_rows() -> list[Row]:
    found = ibm.matrix("wabash_text").summary
    a, elasticities = np.array(found["matrix"]), np.array(found["elasticities"])
    parts = {
        "adult survival": elasticities[2, 2],
        "juvenile survival": elasticities[1:, 1].sum(),
        "the rest": elasticities[1, 0] + elasticities[0, 2],
    }
    rates = [variant["lambda"] for variant in found["variants"]]
    return [
        near("Juveniles that stay / grow", [0.7879, 0.1121], a[1:, 1], 0.0003, digits=4),
        near("λ", 1.0036, found["lambda"], 0.0001, digits=4),
        near(
            "Stable stages, %",
            [99.04, 0.46, 0.50],
            100 * np.array(found["stable_stages"]),
            0.01,
            digits=2,
        ),
        near(
            "Reproductive values",
            [1, 1004, 1930],
            found["reproductive_values"],
            0.002,
            relative=True,
            digits=0,
        ),
        same(
            "Elasticities, largest first",
            "adult survival, juvenile survival, the rest",
            ", ".join(sorted(parts, key=lambda part: -parts[part])),
        ),
        same(
            "λ with spawning every 2 / 4 years, maturity at 6 / 8, maximum age 27",
            "up / down / up / down / down",
            " / ".join("up" if rate > found["lambda"] else "down" for rate in rates),
            why=f"λ is {listed(rates, 4)}",
        ),
        between(
            "Largest harvest with λ ≥ 1, % of spawners",
            "up to 2",
            100 * found["largest_harvest_rate"],
            1.5,
            2,
            why="By her equation 3.14. Counting the lost young of every spawner caught, it is "
            f"{100 * found['largest_harvest_rate_unpooled']:.1f}",
        ),
    ]


def _fecundity_rows() -> list[Row]:
    fitted = np.polyfit(np.log(AGES), simulated_fecundity().mean(axis=0), 1)
    young = printed_fecundity(AGES) * 0.1 * 0.5 / 3  # hatched, female, every third year
    means = [np.average(young, weights=0.9**AGES), young.mean()]
    return [
        near(
            "Simulated eggs = a ln(age) + b: a / b",
            [19331, -20324],
            fitted,
            0.03,
            relative=True,
            digits=0,
        ),
        mismatch(
            "Female young a year for each adult, from her equation 3.10",
            "200",
            listed(means, 0),
            "Over ages 7 to 27, weighted by survival or evenly, with her hatch rate, sex ratio and "
            "spawning interval. The cause is unknown; the stage files use her 200",
        ),
    ]


def _optimum_rows() -> list[Row]:
    low, text = optimum("low").summary, optimum("text").summary
    her_low, her_high = optimum("her low").summary, optimum("her high").summary
    return [
        near(
            "Unharvested adults, appendix, K 1 / 4 million",
            [1200, 4800],
            [low["unharvested_adults"], her_high["unharvested_adults"]],
            0.05,
            relative=True,
            digits=0,
        ),
        chosen_to_fit(
            near(
                "Her grid, K 4 million: adults / roe, kg a year",
                [3500, 100],
                [her_high["adults"], her_high["roe_kg"]],
                0.2,
                relative=True,
                digits=0,
            ),
            "This rests on the solver's limit of 400 years ahead: on her grid the policy does "
            "not settle, and at 5,000 years the roe is 77 kg, outside the tolerance",
        ),
        chosen_to_fit(
            between(
                "Her grid, K 4 million: % of spawners taken",
                "2.7",
                100 * her_high["harvest_rate"],
                1.5,
                4.5,
            ),
            "It is the same policy",
        ),
        near("Converged grid, K 1 million: roe, kg a year", 26, low["roe_kg"], 0.2, relative=True),
        mismatch(
            "Converged grid, K 1 million: adults / % of spawners taken",
            "800 / 2.7",
            f"{low['adults']:,.0f} / {100 * low['harvest_rate']:.1f}",
            "Her optimum comes from her coarse grid, on which we get "
            f"{her_low['adults']:,.0f} / {100 * her_low['harvest_rate']:.1f}",
        ),
        mismatch(
            "The text's model, K 1 million: unharvested adults / % of spawners taken / roe, kg",
            "1,200 / 2.7 / 26",
            f"{text['unharvested_adults']:,.0f} / {100 * text['harvest_rate']:.1f} / "
            f"{text['roe_kg']:.0f}",
            "Her results come from her appendix, where juveniles that stay juvenile survive at "
            "0.9 to the fifth power",
        ),
    ]


if __name__ == "__main__":
    print(markdown(rows()))
    publish(DOCS / "studies" / "whitehead.md", [whitehead_figures.redraw])

"""What is Iowa's rule worth while Illinois keeps its own? A question of `analysis.koch_advice`."""

from pathlib import Path

import pandas as pd

import ibm
from analysis.study import Settings, Tables, named, number

SCENARIO = "umr_border_waters"
RULES: dict[str, Settings] = {
    "Slot": {"min_length_mm": 610, "max_length_mm": 813},
    "685 mm": {"min_length_mm": 685, "max_length_mm": False},
    "710 mm": {"min_length_mm": 710, "max_length_mm": False},
    "Closed": {"f": 0},
}
PAIRS = [  # Iowa's rule, and that of Illinois
    ("Slot", "Slot"),
    ("685 mm", "Slot"),
    ("710 mm", "Slot"),
    ("Closed", "Slot"),
    ("685 mm", "685 mm"),
]
STATES = ("iowa", "illinois")
OTHER_ILLINOIS_SHARES = (0.1, 0.25)


def case(rules: tuple[str, str]) -> Settings:
    return {
        f"fisheries.{state}.{key}": value
        for state, rule in zip(STATES, rules, strict=True)
        for key, value in RULES[rule].items()
    }


def effort(illinois_share: float) -> Settings:
    """The same total F, shared otherwise."""
    total = sum(ibm.load(SCENARIO)[f"fisheries.{state}.f"] for state in STATES)
    return {
        "fisheries.iowa.f": total * (1 - illinois_share),
        "fisheries.illinois.f": total * illinois_share,
    }


def two_states(figures: Path) -> Tables:
    cases = {"cases": named({", ".join(pair): case(pair) for pair in PAIRS})}
    stock = ibm.equilibrium(SCENARIO, cases)
    by_state = ibm.equilibrium(SCENARIO, cases, by="fishery")
    yields = by_state.pivot(index="case", columns="fishery", values="yield_kg")
    columns = {
        "SPR (%)": 100 * stock["spr"],
        "Eggs, of unfished (%)": 100 * stock["relative_eggs"],
        "Iowa's yield (kg)": yields["iowa"],
        "Illinois's yield (kg)": yields["illinois"],
    }
    for share in OTHER_ILLINOIS_SHARES:
        spr = ibm.equilibrium(SCENARIO, cases | effort(share))["spr"]
        columns[f"SPR if Illinois has {share:.0%} of F (%)"] = 100 * spr
    rules = pd.DataFrame(PAIRS, columns=["Iowa", "Illinois"])
    return {"two states": rules.join(pd.DataFrame(columns).map(number))}

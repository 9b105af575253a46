"""What `ibm optimize` says, on the screen and on its page. It does not import matplotlib."""

from ibm.measures import measure
from ibm.stages.optimum import Optimum
from ibm.units import Units

RULES = {
    "unharvested": "No harvest",
    "optimal": "Optimal policy",
    "best_fixed": "Best fixed rate",
    "fixed": "Fixed at harvest.rate",
}
ROE = measure("roe_kg")


def header(units: Units) -> tuple[str, ...]:
    roe = f"Roe, {ROE.unit(units)}"
    return ("Long-run mean", "Adult females", "Spawners taken", roe, "Years closed")


def rule_rows(optimum: Optimum, units: Units) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for rule in optimum.rules.itertuples():
        roe, margin = (ROE.convert(kg, units) for kg in (rule.roe_kg, 1.96 * rule.roe_kg_se))
        rows.append(
            (
                RULES[rule.rule],
                f"{rule.adults:,.0f}",
                f"{rule.harvest_rate:.1%}",
                f"{roe:,.1f} ± {margin:,.1f}" if roe else "0",
                f"{rule.closed_share:.0%}",
            )
        )
    return rows


def answer(optimum: Optimum, units: Units) -> list[str]:
    best, fixed = optimum.summary, optimum.summary["best_fixed"]
    return [
        f"The optimal policy takes {best['harvest_rate']:.1%} of the spawning females on average, "
        f"for {_roe(best['roe_kg'], units)} of roe a year.",
        f"It holds the stock near {best['adults']:,.0f} adult females, against "
        f"{best['unharvested_adults']:,.0f} with no harvest, and closes the fishery in "
        f"{best['closed_share']:.0%} of years.",
        "The policy needs an exact count of the stock every year. The best fixed rate, "
        f"{fixed['harvest_rate']:.1%}, never closes and gives {_roe(fixed['roe_kg'], units)}.",
    ]


def method(optimum: Optimum) -> str:
    run = optimum.inputs["run"]
    return (
        f"Solved on {optimum.summary['states']:,} states. Means of {run['replicates']:,} "
        f"replicates, seed {run['seed']}; ± is the 95% interval of the mean."
    )


def _roe(kg: float, units: Units) -> str:
    return f"{ROE.convert(kg, units):,.1f} {ROE.symbol(units)}"

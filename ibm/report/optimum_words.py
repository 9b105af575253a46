"""What `ibm optimize` says, on the screen and on its page. It does not import matplotlib."""

from ibm.stages.optimum import Optimum

RULES = {
    "unharvested": "No harvest",
    "optimal": "Optimal policy",
    "best_fixed": "Best fixed rate",
    "fixed": "Fixed at harvest.rate",
}
HEADER = ("Long-run mean", "Adult females", "Spawners taken", "Roe, kg a year", "Years closed")


def rule_rows(optimum: Optimum) -> list[tuple[str, ...]]:
    return [
        (
            RULES[rule.rule],
            f"{rule.adults:,.0f}",
            f"{rule.harvest_rate:.1%}",
            f"{rule.roe_kg:,.1f} ± {1.96 * rule.roe_kg_se:,.1f}" if rule.roe_kg else "0",
            f"{rule.closed_share:.0%}",
        )
        for rule in optimum.rules.itertuples()
    ]


def answer(optimum: Optimum) -> list[str]:
    found, fixed = optimum.summary, optimum.summary["best_fixed"]
    return [
        f"The optimal policy takes {found['harvest_rate']:.1%} of the spawning females on average, "
        f"for {found['roe_kg']:,.1f} kg of roe a year. It holds the stock near "
        f"{found['adults']:,.0f} adult females, against {found['unharvested_adults']:,.0f} with no "
        f"harvest, and closes the fishery in {found['closed_share']:.0%} of years.",
        "The policy needs an exact count of the stock every year. The best fixed rate, "
        f"{fixed['harvest_rate']:.1%}, never closes and gives {fixed['roe_kg']:,.1f} kg.",
    ]


def method(optimum: Optimum) -> str:
    run = optimum.inputs["run"]
    return (
        f"Solved on {optimum.summary['states']:,} states. Means of {run['replicates']:,} "
        f"replicates, seed {run['seed']}; ± is the 95% interval of the mean."
    )

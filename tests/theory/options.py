"""Two small stocks and many rules, which between them use every option."""

COMMON = {
    "weight": {"log10_a": -5.2, "b": 3.1},
    "recruitment": {"model": "constant", "r0": 1},
    "size_classes": {"stock_mm": 200, "quality_mm": 330, "preferred_mm": 420},
}
STOCKS = {
    "ramp": COMMON
    | {
        "stock": {"max_age": 9, "female_fraction": 0.6},
        "growth": {"linf_mm": 520, "k": 0.3, "t0": 0.4},
        "mortality": {"cm": [0.5, 0.3, 0.2, 0.0, 0.2, 0.2, 0.25, 0.3, 0.3, 0.4]},
        "maturity": {"female_age": 3, "female_full_age": 6},
        "spawning": {"female_interval": [2, 3, 3]},
        "fecundity": {"model": "linear", "a": -9000, "b": 30, "roe_fraction": 0.15},
    },
    "by length": COMMON
    | {
        "stock": {"max_age": 10, "recruit_age": 1, "female_fraction": 0.5},
        "growth": {"linf_mm": 480, "k": 0.35, "t0": -0.5},
        "mortality": {"cm": 0.2},
        "maturity": {"female_length_mm": 370},
        "spawning": {"female_interval": 2},
        "fecundity": {"model": "weight", "a": -500, "b": 20, "roe_fraction": 0.1},
    },
}

RELEASE = {"gear_min_length_mm": 150, "release_mortality": 0.2, "illegal_kept": 0.1}
LOGISTIC = {"model": "logistic", "l50_mm": 300, "l95_mm": 312}
DOME = {"model": "dome", "peak_mm": 350, "sd_mm": 60}
PULSE = {"timing": "before_spawning"}
ZONES = [{"from_mm": 250, "to_mm": 350, "cf": 0.2}, {"from_mm": 400, "to_mm": 450, "cf": 0.7}]
RULES = {
    "no limit": {"cf": 0.4},
    "minimum": {"cf": 0.9, "min_length_mm": 400},
    "harvest slot": {"cf": 0.5, "min_length_mm": 300, "max_length_mm": 410, **RELEASE},
    "protected slot": {"cf": 0.5, "min_length_mm": 250, "protected_mm": [340, 420], **RELEASE},
    "zones": {"zones": ZONES, "gear_min_length_mm": 280, "target": "females"},
    "ages": {"cf": [0.1, 0.2, 0.3, 0.4, 0, 0.6, 0.5, 0.4, 0.3, 0.2], "min_age": 2, "max_age": 7},
    "gravid": {"cf": 0.6, "min_length_mm": 350, "target": "gravid_females", **RELEASE},
    "logistic": {"cf": 0.8, "min_length_mm": 305, "selectivity": LOGISTIC, **RELEASE},
    "dome": {"cf": 0.999, "selectivity": DOME},
    "pulse": {"cf": 0.3, **PULSE},
    "pulse on gravid": {"cf": 0.5, "min_length_mm": 400, "target": "gravid_females", **PULSE},
    "pulse by zone": {"zones": ZONES, "selectivity": DOME, **PULSE},
    "non-lethal": {
        "cf": 0.7,
        "min_length_mm": 400,
        "target": "gravid_females",
        "nonlethal_survival": 0.8,
        **PULSE,
        **RELEASE,
    },
}


def scenario(stock, rule):
    return STOCKS[stock] | {"harvest": RULES[rule]}

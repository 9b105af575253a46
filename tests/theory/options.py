"""Four small stocks and many rules, which between them use every option."""

COMMON = {
    "weight": {"log10_a": -5.2, "b": 3.1},
    "recruitment": {"model": "constant", "r0": 1},
    "size_classes": {"stock_mm": 200, "quality_mm": 330, "preferred_mm": 420},
    "output": {"lengths_of_interest_mm": [100, 380]},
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
    "two sexes": COMMON
    | {
        "stock": {"max_age": 9, "female_fraction": 0.45},
        "growth": {"linf_mm": 540, "k": 0.28, "t0": -0.3, "male": {"linf_mm": 440, "k": 0.4}},
        "weight": {"log10_a": -5.2, "b": 3.1, "male": {"log10_a": -5.0, "b": 3.0}},
        "mortality": {"cm": 0.2, "reference_length_mm": 400, "male": {"cm": 0.3}},
        "maturity": {"female_l50_mm": 350, "female_l95_mm": 430, "male_a50": 2, "male_a95": 3.5},
        "spawning": {"female_interval": [1, 2], "male_interval": 2},
        "fecundity": {"model": "power", "a": 0.001, "b": 2.9, "roe_fraction": 0.12},
    },
    "curves": COMMON
    | {
        "stock": {"max_age": 10, "recruit_age": 1, "female_fraction": 0.5},
        "growth": {"linf_mm": 500, "k": 0.4, "t0": 1.6},
        "mortality": {"cm": 0.15, "reference_length_mm": 300, "length_power": -0.5},
        "maturity": {"female_a50": 2.5, "female_a95": 6, "male_l50_mm": 250, "male_l95_mm": 300},
        "spawning": {"female_interval": 3},
        "fecundity": {"model": "age", "eggs": list(range(10)), "roe_fraction": 0.2},
    },
}

RELEASE = {"gear_min_length_mm": 150, "release_mortality": 0.2, "illegal_kept": 0.1}
LOGISTIC = {"model": "logistic", "l50_mm": 300, "l95_mm": 312}
DOME = {"model": "dome", "peak_mm": 350, "sd_mm": 60}
PULSE = {"timing": "before_spawning"}
AFTER = {"timing": "after_spawning"}
GRAVID = {"target": "gravid_females"}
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
    "legal released": {"cf": 0.7, "min_length_mm": 330, "legal_released": 0.6, **RELEASE},
    "after spawning": {"cf": 0.4, "min_length_mm": 330, "legal_released": 0.3, **AFTER, **RELEASE},
    "gravid after spawning": {"cf": 0.5, "selectivity": DOME, **GRAVID, **AFTER, **RELEASE},
    "two states": {
        "cf": 0.3,
        "min_length_mm": 400,
        **RELEASE,
        "fisheries": {
            "net": {"cf": 0.4, "max_length_mm": 420, "selectivity": DOME, "target": "females"},
            "caviar": {"cf": 0.2, "min_length_mm": 320, **GRAVID, **RELEASE},
        },
    },
    "one day": {
        "cf": 0.6,
        "selectivity": DOME,
        "nonlethal_survival": 0.7,
        "legal_released": 0.25,
        **GRAVID,
        **PULSE,
        **RELEASE,
        "fisheries": {
            "spear": {"cf": 0.3, "min_length_mm": 360, "selectivity": LOGISTIC, **PULSE},
            "weir": {"cf": 0.2, "gear_min_length_mm": 250, **PULSE},
            "late": {"cf": 0.1, "target": "females", **AFTER},
            "anglers": {"cf": 0.2, "min_length_mm": 300, "legal_released": 0.8, **RELEASE},
        },
    },
}


def scenario(stock, rule):
    harvest = dict(RULES[rule])
    others = {"fisheries": harvest.pop("fisheries")} if "fisheries" in harvest else {}
    return STOCKS[stock] | {"harvest": harvest} | others

"""What was meant by a key that does not exist. A wrong guess is worse than none."""

import difflib
import re
from collections.abc import Iterable

# The names that FAMS, the R packages and the textbooks use, without case or underscores.
OTHER_NAMES = {
    "stock.max_age": "tmax amax maxage longevity lifespan oldestage",
    "stock.female_fraction": "sexratio propfemale percentfemale pfemale",
    "growth.linf_mm": "linf linfinity loo asymptoticlength",
    "growth.k": "vbk kvb brodyk",
    "growth.t0": "to tzero tnot",
    "growth.linf_cv": "cvlinf",
    "growth.heritability": "h2 hsquared",
    "weight.b": "slope beta lwbeta exponent",
    "mortality.m": "naturalmortality natm",
    "maturity.female_age": "agemat amat tmat ageatmaturity maturityage",
    "recruitment.r0": "n0 no rzero nrecruits",
    "recruitment.steepness": "h",
    "recruitment.compensation_ratio": "cr reck goodyear",
    "recruitment.sigma": "sigmar sdr",
    "recruitment.autocorrelation": "rho",
    "harvest.u": "exploitation exploitationrate mu",
    "harvest.f": "fishingmortality",
    "harvest.min_length_mm": "mll minll minlength minimumlength minsize lengthlimit sizelimit mls",
    "harvest.max_length_mm": "maxll maximumlength maxsize",
    "harvest.release_mortality": "discardmortality hookingmortality",
    "harvest.legal_released": "voluntaryrelease catchandrelease releaserate",
    "harvest.illegal_kept": "noncompliance",
    "harvest.control.quota_fish": "quota tac",
    "run.replicates": "nsim nsims reps iterations",
    "run.years": "nyears simyears",
}
# Ideas that no one key stands for.
ADVICE = {
    "baglimit creellimit dailylimit": "A bag limit is the share of legal fish that are put back: "
    "write harvest.legal_released.",
    "season seasonlength closedseason": "A shorter season is a lower rate, harvest.f; a very short "
    "one is harvest.timing.",
    "slot slotlimit slotmm slotin": "For a harvest slot, write min_length_mm and max_length_mm. "
    "For a protected slot, write protected_mm = [lower, upper].",
    "z totalmortality": "Total mortality is not an input: give mortality.m and harvest.f.",
    "compliance": "Write harvest.illegal_kept: the share of illegal fish kept, 1 less compliance.",
}
# Within one section, where the same name means something else in another.
ADVICE_IN = {
    "weight": {
        "a alpha lwalpha intercept loga lna": "Did you mean weight.log10_a? It is the base-10 "
        "logarithm of a in W = a L^b.",
    },
    "maturity": {
        "l50 l50mm l50in lmat": "Did you mean maturity.female_l50_mm?",
        "l95 l95mm l95in": "Did you mean maturity.female_l95_mm?",
        "a50": "Did you mean maturity.female_a50?",
        "a95": "Did you mean maturity.female_a95?",
        "age": "Did you mean maturity.female_age?",
    },
    "harvest": {
        "l50 l50mm l50in l95 l95mm l95in": "The gear's curve goes under [harvest.selectivity].",
    },
}
OTHER_UNITS = ("cm", "m", "ft", "inches", "inch")
# A key that differs from another in one of these words is no typing slip.
TELLING = {"min", "max", "male", "female", "legal", "illegal", "cv", "sd", "se", "kg", "lb", "g"}


def unknown(key: str, known: Iterable[str]) -> str:
    """Say that a key is unknown, and what to write if that is clear."""
    known = list(dict.fromkeys(known))
    section, _, name = re.sub(r"(\.changes)?\[\d+\]", "", key).rpartition(".")
    beside = [other for other in known if other.rpartition(".")[0] == section]
    if advice := _advice(section, name.lower(), beside, known):
        return f"is not a known key. {advice}"
    names = ", ".join(other.rpartition(".")[2] for other in beside)
    return "is not a known key." + (f" The keys here are {names}." if names else "")


def _advice(section: str, name: str, beside: list[str], known: list[str]) -> str:
    stem, _, unit = name.rpartition("_")
    prefix = f"{section}." if section else ""
    if unit in OTHER_UNITS and f"{prefix}{stem}_mm" in beside:
        return f"Did you mean {prefix}{stem}_mm? Lengths must be in mm, or in inches with _in."
    meant = [other for other in beside if _bare(other) == _bare(name)] or _by_sex(
        section, name, known
    )
    if not meant:
        for names, advice in (ADVICE_IN.get(section, {}) | ADVICE).items():
            if name.replace("_", "") in names.split():
                return advice
        meant = (
            _by_other_name(section, name, known)
            or _mistyped(name, beside)
            or _elsewhere(name, known)
        )
    if unit == "in":
        meant = [re.sub("_mm$", "_in", other) for other in meant]
    return f"Did you mean {' or '.join(meant)}?" if meant else ""


def _bare(key: str) -> str:
    """The last part of a key, without its unit of length or its punctuation."""
    return re.sub(r"_(mm|in)$|[\W_]", "", key.rpartition(".")[2])


def _by_sex(section: str, name: str, known: list[str]) -> list[str]:
    words = name.split("_")
    if {"female", "females"} & set(words):
        places, sex = [f"{section}.", f"{section}.female_"], {"female", "females"}
    elif {"male", "males"} & set(words):
        places, sex = [f"{section}.male.", f"{section}.male_"], {"male", "males"}
    else:
        return []
    rest = _bare("_".join(word for word in words if word not in sex))
    if not rest:
        return [key for key in known if key == f"{section}.male" and "male" in sex]
    return [
        key
        for key in known
        for place in places
        if key.startswith(place)
        and _bare(key[len(place) :]) == rest
        and "." not in key[len(place) :]
    ]


def _by_other_name(section: str, name: str, known: list[str]) -> list[str]:
    for key, names in OTHER_NAMES.items():
        if _bare(name) in names.split() and key in known:
            home, _, short = key.partition(".")
            here = f"{section}.{short}"  # such as in [growth.male], or in another fishery
            is_alike = section.startswith((home, "fisheries", "today")) and here in known
            return [here if is_alike else key]
    return []


def _mistyped(name: str, beside: list[str]) -> list[str]:
    for key in sorted(beside, key=lambda key: -_likeness(name, key)):
        short = key.rpartition(".")[2]
        own_words = set(name.split("_")) - set(short.split("_"))
        same_numbers = re.findall(r"\d+", name) == re.findall(r"\d+", short)
        if _likeness(name, key) >= 0.8 and same_numbers and own_words and not own_words & TELLING:
            return [key]
    return []


def _likeness(name: str, key: str) -> float:
    return difflib.SequenceMatcher(None, _bare(name), _bare(key)).ratio()


def _elsewhere(name: str, known: list[str]) -> list[str]:
    """The same name in other sections. A single letter means too many things."""
    keys = [key for key in known if _bare(key) == _bare(name) and not key.startswith("today.")]
    keys = [key for key in keys if ".male." not in key and ".zones." not in key]
    return keys if len(keys) == 1 or (len(keys) == 2 and len(name) > 2) else []

"""What was meant by a key that does not exist. A wrong guess is worse than none."""

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

from ibm.messages import KeyName, Message, SectionName, joined


class KeySuggestion(NamedTuple):
    """What to write in place of an unknown key.

    Attributes:
        words: The advice, in whole sentences. It is empty if there is none.
        meant_key: The key that was probably meant. It is empty unless there is just one.
    """

    words: str
    meant_key: str = ""


def _did_you_mean(keys: list[str], remark: str = "") -> KeySuggestion:
    choices = joined([KeyName(key) for key in keys], " or ")
    question = joined([Message("Did you mean ", choices, "?"), remark])
    if len(keys) == 1:
        return KeySuggestion(question, meant_key=keys[0])
    return KeySuggestion(question)


# In these three tables, names are parted by spaces, and have no capitals or underscores.

# The names that FAMS, the R packages and the textbooks use for our keys.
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
    "baglimit creellimit dailylimit": Message(
        "A bag limit is the share of legal fish that are put back: write ",
        KeyName("harvest.legal_released"),
        ".",
    ),
    "season seasonlength closedseason": Message(
        "A shorter season is a lower rate, ",
        KeyName("harvest.f"),
        "; a very short one is ",
        KeyName("harvest.timing"),
        ".",
    ),
    "slot slotlimit slotmm slotin": Message(
        "For a harvest slot, write ",
        KeyName("min_length_mm"),
        " and ",
        KeyName("max_length_mm"),
        ". For a protected slot, write ",
        KeyName("protected_mm"),
        " = [lower, upper].",
    ),
    "z totalmortality": Message(
        "Total mortality is not an input: give ",
        KeyName("mortality.m"),
        " and ",
        KeyName("harvest.f"),
        ".",
    ),
    "compliance": Message(
        "Write ",
        KeyName("harvest.illegal_kept"),
        ": the share of illegal fish kept, 1 less compliance.",
    ),
}

# Names that mean one thing in this section, and something else in another.
ADVICE_IN_SECTION = {
    "weight": {
        "a alpha lwalpha intercept loga lna": _did_you_mean(
            ["weight.log10_a"], "It is the base-10 logarithm of a in W = a L^b."
        ),
    },
    "maturity": {
        "l50 l50mm l50in lmat": _did_you_mean(["maturity.female_l50_mm"]),
        "l95 l95mm l95in": _did_you_mean(["maturity.female_l95_mm"]),
        "a50": _did_you_mean(["maturity.female_a50"]),
        "a95": _did_you_mean(["maturity.female_a95"]),
        "age": _did_you_mean(["maturity.female_age"]),
    },
    "harvest": {
        "l50 l50mm l50in l95 l95mm l95in": KeySuggestion(
            Message("The gear's curve goes under ", SectionName("harvest.selectivity"), ".")
        ),
    },
}

OTHER_UNITS = ("cm", "m", "ft", "inches", "inch")
FEMALE_WORDS = {"female", "females"}
MALE_WORDS = {"male", "males"}
# A key that differs from another in one of these words is no typing slip.
TELLING_WORDS = {
    "min",
    "max",
    "male",
    "female",
    "legal",
    "illegal",
    "cv",
    "sd",
    "se",
    "kg",
    "lb",
    "g",
}
LEAST_LIKENESS_OF_A_SLIP = 0.8  # on difflib's scale, where 1 is the same spelling


def unknown(key: str, known: Iterable[str]) -> Message:
    """The words that follow an unknown key: that it is unknown, and what to write instead."""
    return words_for_unknown(suggestion_for(key, known))


def words_for_unknown(suggestion: KeySuggestion) -> Message:
    """The same, from a suggestion that is already made."""
    return joined(["is not a known key.", suggestion.words])


def suggestion_for(key: str, known: Iterable[str]) -> KeySuggestion:
    """The likeliest meaning of an unknown key, or else a list of the keys in its section.

    Args:
        key: The unknown key, dotted.
        known: The dotted keys that may be suggested.
    """
    known = list(dict.fromkeys(known))
    # An entry of a list takes the list's keys, and a change of rule takes its fishery's.
    unnumbered_key = re.sub(r"(\.changes)?\[\d+\]", "", key)
    section, _, name = unnumbered_key.rpartition(".")
    neighbours = [other for other in known if other.rpartition(".")[0] == section]
    suggestion = _likeliest_meaning(section, name.lower(), neighbours, known)
    if suggestion:
        return suggestion
    if not neighbours:
        return KeySuggestion("")
    names = [KeyName(_last_part(neighbour)) for neighbour in neighbours]
    return KeySuggestion(Message("The keys here are ", joined(names, ", "), "."))


def _likeliest_meaning(
    section: str, name: str, neighbours: list[str], known: list[str]
) -> KeySuggestion | None:
    """Try each kind of slip in turn, the surest first."""
    stem, _, unit = name.rpartition("_")
    key_in_mm = f"{section}.{stem}_mm" if section else f"{stem}_mm"
    if unit in OTHER_UNITS and key_in_mm in neighbours:
        return _did_you_mean([key_in_mm], "Lengths must be in mm, or in inches with _in.")

    meant_keys = [key for key in neighbours if _bare(key) == _bare(name)]
    if not meant_keys:
        meant_keys = _with_the_sex_moved(section, name, known)
    if not meant_keys:
        advice = _advice_on(section, name)
        if advice:
            return advice
        meant_keys = (
            _by_another_name(section, name, known)
            or _mistyped(name, neighbours)
            or _in_other_sections(name, known)
        )
    if not meant_keys:
        return None
    if unit == "in":
        meant_keys = [re.sub("_mm$", "_in", key) for key in meant_keys]
    return _did_you_mean(meant_keys)


def _last_part(key: str) -> str:
    return key.rpartition(".")[2]


def _bare(key: str) -> str:
    """The last part of a key, without its unit of length or its punctuation."""
    return re.sub(r"_(mm|in)$|[\W_]", "", _last_part(key))


def _advice_on(section: str, name: str) -> KeySuggestion | None:
    squeezed_name = name.replace("_", "")
    for names, suggestion in ADVICE_IN_SECTION.get(section, {}).items():
        if squeezed_name in names.split():
            return suggestion
    for names, advice in ADVICE.items():
        if squeezed_name in names.split():
            return KeySuggestion(advice)
    return None


def _with_the_sex_moved(section: str, name: str, known: list[str]) -> list[str]:
    """The keys that name the sex in another way, such as growth.male.k for growth.k_male."""
    words = name.split("_")
    if FEMALE_WORDS.intersection(words):
        sex_words = FEMALE_WORDS
        prefixes = [f"{section}.", f"{section}.female_"]
    elif MALE_WORDS.intersection(words):
        sex_words = MALE_WORDS
        prefixes = [f"{section}.male.", f"{section}.male_"]
    else:
        return []

    other_words = [word for word in words if word not in sex_words]
    name_without_sex = _bare("_".join(other_words))
    if not name_without_sex:
        males_section = f"{section}.male"
        if sex_words is MALE_WORDS and males_section in known:
            return [males_section]
        return []

    meant_keys = []
    for key in known:
        for prefix in prefixes:
            ending = key.removeprefix(prefix)
            if key.startswith(prefix) and "." not in ending and _bare(ending) == name_without_sex:
                meant_keys.append(key)
    return meant_keys


def _by_another_name(section: str, name: str, known: list[str]) -> list[str]:
    """Our key for a name in `OTHER_NAMES`."""
    for key, names in OTHER_NAMES.items():
        if _bare(name) not in names.split() or key not in known:
            continue
        usual_section, _, name_in_section = key.partition(".")
        key_here = f"{section}.{name_in_section}"  # such as in [growth.male], or another fishery
        if section.startswith((usual_section, "fisheries", "today")) and key_here in known:
            return [key_here]
        return [key]
    return []


def _mistyped(name: str, neighbours: list[str]) -> list[str]:
    """The key of the same section that is spelt most alike, if the difference could be a slip."""
    for key in sorted(neighbours, key=lambda key: -_likeness(name, key)):
        if _likeness(name, key) < LEAST_LIKENESS_OF_A_SLIP:
            break
        known_name = _last_part(key)
        differing_words = set(name.split("_")) - set(known_name.split("_"))
        has_same_numbers = re.findall(r"\d+", name) == re.findall(r"\d+", known_name)
        if has_same_numbers and differing_words and differing_words.isdisjoint(TELLING_WORDS):
            return [key]
    return []


def _likeness(name: str, key: str) -> float:
    return difflib.SequenceMatcher(None, _bare(name), _bare(key)).ratio()


def _in_other_sections(name: str, known: list[str]) -> list[str]:
    """The same name in one or two other sections. A letter or two means too many things."""
    keys = []
    for key in known:
        repeats_another = key.startswith("today.") or ".male." in key or ".zones." in key
        if _bare(key) == _bare(name) and not repeats_another:
            keys.append(key)
    if len(keys) == 1 or (len(keys) == 2 and len(name) > 2):
        return keys
    return []

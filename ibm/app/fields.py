"""Which keys the form shows, and where. Their labels, units, ranges and help are the keys' own."""

from dataclasses import dataclass

from ibm.scenario.keys import KEYS


@dataclass(frozen=True)
class MenuChoice:
    """One entry of a menu.

    Attributes:
        label: What the menu shows for it.
        items: The keys' fields, or the further menus, that appear when it is chosen.
    """

    label: str
    items: "tuple[str | Menu, ...]" = ()

    @property
    def keys(self) -> list[str]:
        """Every key that it can bring, with those of its further menus."""
        keys = []
        for item in self.items:
            if isinstance(item, Menu):
                keys += item.keys
            else:
                keys.append(item)
        return keys


@dataclass(frozen=True)
class Menu:
    """A choice among ways to say one thing.

    Attributes:
        name: Names its control. If it is a scenario key, the choice is that key's value.
        label: What stands above it.
        choices: Its entries, by the value that the page sends for each.
    """

    name: str
    label: str
    choices: dict[str, MenuChoice]

    @property
    def keys(self) -> list[str]:
        """Every key that some choice brings, once each."""
        keys = []
        for choice in self.choices.values():
            keys += choice.keys
        return list(dict.fromkeys(keys))

    @property
    def section(self) -> str:
        """The scenario's section that `NOT_KNOWN` leaves out, in a menu that offers it."""
        return self.name.partition(".")[0]


@dataclass(frozen=True)
class FieldGroup:
    """Fields under one heading.

    Attributes:
        title: The heading.
        items: Its keys and menus, in order.
        note: A line under the heading.
        fold_id: The id of its fold on the page, if it starts folded away.
    """

    title: str
    items: tuple[str | Menu, ...]
    note: str = ""
    fold_id: str = ""


def _one_of(name: str, label: str, labels_of_keys: dict[str, str]) -> Menu:
    """A menu that picks which one of several keys is given."""
    choices = {key: MenuChoice(words, (key,)) for key, words in labels_of_keys.items()}
    return Menu(name, label, choices)


BIG_FISH = "output.lengths_of_interest_mm"
NOT_KNOWN = "none"  # this choice leaves the menu's whole section out

RATE = _one_of(
    "rate",
    "Given as",
    {
        "harvest.u": "Exploitation, u",
        "harvest.cf": "Conditional, cf",
        "harvest.f": "Instantaneous, F",
    },
)
MORTALITY = _one_of(
    "natural", "Given as", {"mortality.cm": "Conditional, cm", "mortality.m": "Instantaneous, M"}
)
WEIGHT_UNITS = Menu(
    "weight.units",
    KEYS["weight.units"].label,
    {"mm_g": MenuChoice("Millimetres and grams"), "in_lb": MenuChoice("Inches and pounds")},
)
MATURITY = Menu(
    "maturity.way",
    "Females mature",
    {
        "age": MenuChoice("At an age", ("maturity.female_age", "maturity.female_full_age")),
        "length": MenuChoice("At a length", ("maturity.female_length_mm",)),
        "by_length": MenuChoice(
            "Along a curve by length", ("maturity.female_l50_mm", "maturity.female_l95_mm")
        ),
        "by_age": MenuChoice(
            "Along a curve by age", ("maturity.female_a50", "maturity.female_a95")
        ),
        NOT_KNOWN: MenuChoice("Not known: no SPR"),
    },
)
FECUNDITY = Menu(
    "fecundity.model",
    KEYS["fecundity.model"].label,
    {
        "power": MenuChoice("Eggs = a × mm^b", ("fecundity.a", "fecundity.b")),
        "linear": MenuChoice("Eggs = a + b × mm", ("fecundity.a", "fecundity.b")),
        "weight": MenuChoice("Eggs = a + b × grams", ("fecundity.a", "fecundity.b")),
        "age": MenuChoice("A list by age", ("fecundity.eggs",)),
        NOT_KNOWN: MenuChoice("Not known: no SPR"),
    },
)
RESILIENCE = _one_of(
    "resilience",
    "Resilience given as",
    {"recruitment.steepness": "Steepness", "recruitment.compensation_ratio": "Compensation ratio"},
)
RECRUITMENT = Menu(
    "recruitment.model",
    KEYS["recruitment.model"].label,
    {
        "beverton_holt": MenuChoice("Beverton–Holt", (RESILIENCE,)),
        "ricker": MenuChoice("Ricker", (RESILIENCE,)),
        "constant": MenuChoice("Constant, as in FAMS"),
        "proportional": MenuChoice("In proportion to eggs", ("recruitment.egg_survival",)),
        "series": MenuChoice("A list by year", ("recruitment.recruits",)),
    },
)

STOCK = (
    FieldGroup("Growth", ("growth.linf_mm", "growth.k", "growth.t0", "growth.linf_cv")),
    FieldGroup("Weight", ("weight.log10_a", "weight.b", WEIGHT_UNITS)),
    FieldGroup("Natural mortality", (MORTALITY, "stock.max_age")),
    FieldGroup(
        "Spawning",
        (MATURITY, FECUNDITY, "spawning.female_interval", "stock.female_fraction"),
        note="The spawning potential ratio (SPR) needs maturity and fecundity.",
    ),
    FieldGroup(
        "Recruits",
        ("recruitment.r0",),
        note="This scales yield and numbers, but not SPR. "
        "How recruits follow from eggs is under Simulate, in Advanced.",
    ),
)
FISHING = (
    FieldGroup("Fishing", (RATE,)),
    FieldGroup(
        "Released fish and the gear",
        (
            "harvest.release_mortality",
            "harvest.gear_min_length_mm",
            "harvest.legal_released",
            "harvest.illegal_kept",
        ),
        fold_id="fold-released",
    ),
    FieldGroup("What to judge by", ("output.spr_threshold", BIG_FISH)),
)
ADVANCED = FieldGroup(
    "Advanced",
    (
        RECRUITMENT,
        "recruitment.sigma",
        "run.years",
        "run.replicates",
        "run.seed",
        "survey.sample_size",
    ),
    fold_id="fold-advanced",
)
GROUPS = (*STOCK, *FISHING, ADVANCED)
MENUS = {
    menu.name: menu
    for menu in (WEIGHT_UNITS, MORTALITY, MATURITY, FECUNDITY, RATE, RECRUITMENT, RESILIENCE)
}

# Where the app uses a key more narrowly than its own help says.
HELP = {
    "run.seed": "The same seed gives the same fish.",
    "survey.sample_size": "Fish aged in the last year, for Lee's plot. Left out, there is no plot.",
    "spawning.female_interval": "Years from one spawning to the next: 2 if half spawn each year.",
    "maturity.female_full_age": "Only if females mature over several ages.",
    "recruitment.r0": "Recruits of both sexes with no fishing: N0 in FAMS.",
    BIG_FISH: "What counts as a big fish.",
}
# What is seldom known may be given as several values. Every rule is then tried at each.
RANGES = (*RATE.keys, *MORTALITY.keys)
_NEEDED_FOR_MATURITY = [key for key in MATURITY.keys if key != "maturity.female_full_age"]
# A blank in these is waited for. In any other field it leaves the key out.
NEEDED = (
    "growth.linf_mm",
    "growth.k",
    "weight.log10_a",
    "weight.b",
    *MORTALITY.keys,
    *_NEEDED_FOR_MATURITY,
    *FECUNDITY.keys,
    *RECRUITMENT.keys,
    "run.seed",  # or the saved scenario would not repeat the run
)


def keys_in_menus() -> set[str]:
    """Every key whose field comes and goes with a menu's choice."""
    keys: set[str] = set()
    for menu in MENUS.values():
        keys.update(menu.keys)
    return keys

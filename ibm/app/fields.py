"""Which keys the form shows, and where. Their labels, units, ranges and help are the keys' own."""

from dataclasses import dataclass

from ibm.scenario.keys import KEYS


@dataclass(frozen=True)
class Option:
    label: str
    items: "tuple[str | Menu, ...]" = ()  # the keys' fields, or further menus, that it brings

    @property
    def keys(self) -> list[str]:
        inner = (item.keys if isinstance(item, Menu) else [item] for item in self.items)
        return [key for keys in inner for key in keys]


@dataclass(frozen=True)
class Menu:
    """A choice among ways to say one thing. If `name` is a key, the choice is that key's value."""

    name: str
    label: str
    options: dict[str, Option]

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(key for option in self.options.values() for key in option.keys))


@dataclass(frozen=True)
class Panel:
    title: str
    items: tuple[str | Menu, ...]
    note: str = ""
    folded: bool = False


def _one_of(name: str, label: str, ways: dict[str, str]) -> Menu:
    return Menu(name, label, {key: Option(way, (key,)) for key, way in ways.items()})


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
    {"mm_g": Option("Millimetres and grams"), "in_lb": Option("Inches and pounds")},
)
MATURITY = Menu(
    "maturity.way",
    "Females mature",
    {
        "age": Option("At an age", ("maturity.female_age", "maturity.female_full_age")),
        "length": Option("At a length", ("maturity.female_length_mm",)),
        "by_length": Option(
            "Along a curve by length", ("maturity.female_l50_mm", "maturity.female_l95_mm")
        ),
        "by_age": Option("Along a curve by age", ("maturity.female_a50", "maturity.female_a95")),
        NOT_KNOWN: Option("Not known: no SPR"),
    },
)
FECUNDITY = Menu(
    "fecundity.model",
    KEYS["fecundity.model"].label,
    {
        "power": Option("Eggs = a × mm^b", ("fecundity.a", "fecundity.b")),
        "linear": Option("Eggs = a + b × mm", ("fecundity.a", "fecundity.b")),
        "weight": Option("Eggs = a + b × grams", ("fecundity.a", "fecundity.b")),
        "age": Option("A list by age", ("fecundity.eggs",)),
        NOT_KNOWN: Option("Not known: no SPR"),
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
        "beverton_holt": Option("Beverton–Holt", (RESILIENCE,)),
        "ricker": Option("Ricker", (RESILIENCE,)),
        "constant": Option("Constant, as in FAMS"),
        "proportional": Option("In proportion to eggs", ("recruitment.egg_survival",)),
        "series": Option("A list by year", ("recruitment.recruits",)),
    },
)

STOCK = (
    Panel("Growth", ("growth.linf_mm", "growth.k", "growth.t0", "growth.linf_cv")),
    Panel("Weight", ("weight.log10_a", "weight.b", WEIGHT_UNITS)),
    Panel("Natural mortality", (MORTALITY, "stock.max_age")),
    Panel(
        "Spawning",
        (MATURITY, FECUNDITY, "spawning.female_interval", "stock.female_fraction"),
        note="The spawning potential ratio (SPR) needs maturity and fecundity.",
    ),
    Panel(
        "Recruits",
        ("recruitment.r0",),
        note="This scales yield and numbers, but not SPR. "
        "How recruits follow from eggs is under Simulate, in Advanced.",
    ),
)
FISHING = (
    Panel("Fishing", (RATE,)),
    Panel(
        "Released fish and the gear",
        (
            "harvest.release_mortality",
            "harvest.gear_min_length_mm",
            "harvest.legal_released",
            "harvest.illegal_kept",
        ),
        folded=True,
    ),
    Panel("What to judge by", ("output.spr_threshold", "output.lengths_of_interest_mm")),
)
ADVANCED = Panel(
    "Advanced",
    (
        RECRUITMENT,
        "recruitment.sigma",
        "run.years",
        "run.replicates",
        "run.seed",
        "survey.sample_size",
    ),
    folded=True,
)
PANELS = (*STOCK, *FISHING, ADVANCED)
MENUS = {item.name: item for panel in PANELS for item in panel.items if isinstance(item, Menu)}
MENUS[RESILIENCE.name] = RESILIENCE

# Where the app uses a key more narrowly than its own help says.
HELP = {
    "run.seed": "The same seed gives the same fish.",
    "survey.sample_size": "Fish aged in the last year, for Lee's plot. Left out, there is no plot.",
    "spawning.female_interval": "Years from one spawning to the next: 2 if half spawn each year.",
    "maturity.female_full_age": "Only if females mature over several ages.",
    "recruitment.r0": "Recruits of both sexes with no fishing: N0 in FAMS.",
    "output.lengths_of_interest_mm": "What counts as a big fish.",
}
# What is seldom known may be given as several values. Every rule is then tried at each.
RANGES = (*RATE.keys, *MORTALITY.keys)
# A blank in these is waited for. In any other field it leaves the key out.
NEEDED = (
    "growth.linf_mm",
    "growth.k",
    "weight.log10_a",
    "weight.b",
    *MORTALITY.keys,
    *(key for key in MATURITY.keys if key != "maturity.female_full_age"),
    *FECUNDITY.keys,
    *RECRUITMENT.keys,
    "run.seed",  # or the saved scenario would not repeat the run
)

"""How many young fish the eggs give, and the level at which the two balance."""

import math
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from ibm.arrays import Flags, Floats, Number, ratio

DENSITY_DEPENDENT_MODELS = ("beverton_holt", "ricker")
MODELS_THAT_NEED_EGGS = (*DENSITY_DEPENDENT_MODELS, "proportional")


@dataclass(frozen=True)
class RecruitCurve:
    """The recruits that are expected in a year, of both sexes.

    With x the stock's eggs as a share of the unfished stock's, and h the steepness:

    | `model` | Recruits |
    |---|---|
    | beverton_holt | r0 × 4hx / (1 - h + (5h - 1) x) |
    | ricker | r0 × x × (5h)^(1.25 (1 - x)) |
    | proportional | eggs × `egg_survival` |
    | constant | r0 |
    | series | This year's entry of `recruits` |

    A simulation multiplies that by good and bad luck, whose mean is 1. A value that the model
    does not use stands at its default.

    Attributes:
        model: Which of those formulas is used.
        r0: The recruits a year with no fishing. A series needs it only to scale the relative
            eggs, and takes its own mean if none is given.
        steepness: The share of r0 that is left when the eggs fall to 20% of unfished.
        egg_survival: The recruits from one egg.
        recruits: The recruits in each year, from year 1.
        sigma: The standard deviation of the log of the luck.
        autocorrelation: The correlation of that log from one year to the next.
        strong_year_chance: The chance of a strong year class, on top of that luck.
        strong_year_multiplier: A strong year class over an ordinary one.
    """

    model: Literal["beverton_holt", "ricker", "proportional", "constant", "series"]
    r0: float
    steepness: float = 1.0
    egg_survival: float = 0.0
    recruits: tuple[float, ...] = ()
    sigma: float = 0.0
    autocorrelation: float = 0.0
    strong_year_chance: float = 0.0
    strong_year_multiplier: float = 1.0

    @property
    def needs_eggs(self) -> bool:
        """Whether the recruits depend on the stock's eggs."""
        return self.model in MODELS_THAT_NEED_EGGS

    @property
    def depends_on_density(self) -> bool:
        """Whether an egg's chance of becoming a recruit falls as there are more eggs."""
        return self.model in DENSITY_DEPENDENT_MODELS

    @property
    def is_noisy(self) -> Flags:
        """Whether there are good and bad years."""
        strong_years = self.strong_year_chance * (self.strong_year_multiplier - 1)
        return np.asarray(self.sigma + strong_years > 0)

    def relative_eggs(self, eggs: Number, unfished_eggs_per_recruit: Number) -> Floats:
        """The whole stock's eggs in a year, over the unfished stock's. NaN if that lays none."""
        return ratio(eggs, unfished_eggs_per_recruit * self.r0)

    def recruits_in(self, year: int, eggs: float, unfished_eggs_per_recruit: float) -> float:
        """The recruits that are expected in one year, from the whole stock's eggs."""
        if self.model == "series":
            return self.recruits[year - 1]
        if self.model == "constant":
            return self.r0
        if self.model == "proportional":
            return eggs * self.egg_survival
        if eggs <= 0:
            return 0.0
        x = eggs / (self.r0 * unfished_eggs_per_recruit)
        h = self.steepness
        if self.model == "ricker":
            return float(self.r0 * x * (5 * h) ** (1.25 * (1 - x)))
        return self.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)

    def equilibrium_recruits(
        self, eggs_per_recruit: Number, unfished_eggs_per_recruit: Number
    ) -> Number:
        """The recruits a year at which the stock just replaces itself; 0 if it dies out.

        Args:
            eggs_per_recruit: The eggs that a recruit lays in its life, under the fishing.
            unfished_eggs_per_recruit: The same with no fishing.

        Returns:
            NaN for a "proportional" stock that replaces itself, since nothing bounds its size.
        """
        if self.model == "series":
            return float(np.mean(self.recruits))
        if self.model == "constant":
            return self.r0
        if self.model == "proportional":
            dies_out = eggs_per_recruit * self.egg_survival < 1
            return np.where(dies_out, 0.0, np.nan)

        # At equilibrium x = SPR × recruits / r0. Put that into the curve, and solve for x.
        spr = ratio(eggs_per_recruit, unfished_eggs_per_recruit, otherwise=0)
        spr = np.maximum(spr, 1e-300)  # so that it can be divided by
        h = self.steepness
        if self.model == "ricker":
            x = 1 + np.log(spr) / (1.25 * np.log(5 * h))
        else:
            x = (4 * h * spr - (1 - h)) / (5 * h - 1)
        recruits = self.r0 * np.maximum(x, 0) / spr
        return np.asarray(recruits * np.sign(eggs_per_recruit))  # no eggs give no recruits

    def replacement_spr(self, unfished_eggs_per_recruit: Number) -> Number:
        """The SPR below which the stock dies out. NaN if its recruits do not come from its eggs."""
        if not self.needs_eggs:
            return np.nan
        if self.model == "proportional":
            return ratio(1.0, unfished_eggs_per_recruit * self.egg_survival, otherwise=np.inf)
        h = self.steepness
        if self.model == "ricker":
            return np.asarray((5 * h) ** -1.25)
        return np.asarray((1 - h) / (4 * h))


def steepness_of(compensation_ratio: float, model: str) -> float:
    """The steepness that stands for Goodyear's compensation ratio, CR.

    CR is how many times better eggs survive in a very small stock than in the unfished one. The
    steepness is CR / (4 + CR) under "beverton_holt", and CR^0.8 / 5 under "ricker".
    """
    if model == "beverton_holt":
        return compensation_ratio / (4 + compensation_ratio)
    return cast(float, compensation_ratio**0.8) / 5


# It stands in where recruitment is not known. What is computed from it is NaN.
UNKNOWN_RECRUITMENT = RecruitCurve("constant", r0=math.nan)

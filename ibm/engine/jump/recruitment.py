"""How many recruits a year brings."""

import math

from ibm.engine.jump.arithmetic import normal
from ibm.engine.jump.draws import COHORT, SURVIVORS, binomial, poisson, uniform, words
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import (
    BEVERTON_HOLT,
    FEMALE,
    GIVEN,
    PROPORTIONAL,
    SEXES,
    TALLY,
    Record,
)


@kernel
def recruit(
    stock: Record, lives: Record, case: Record, birth_year: int, calendar: Record, annual: Record
) -> int:
    """Set `case.newborn`, and return the cohort's size. Too large a stock sets `too_many_fish`."""
    year = birth_year + lives[FEMALE].recruit_age
    count_word, shock_word, strong_word, sex_word = words(stock, birth_year, COHORT, 0, 0)
    mean, others = case.start_recruits, 0.0
    if year >= 1:
        eggs = annual[birth_year - 1, FEMALE, TALLY.eggs] if birth_year >= 1 else case.start_eggs
        mean = _expected_recruits(case, eggs, calendar[year].given_recruits)
        mean *= _luck(case, year, uniform(shock_word), uniform(strong_word))
        for sex in range(SEXES):
            others += annual[year - 1, sex, TALLY.abundance]
    if mean + others > stock.most_fish:
        stock.too_many_fish, mean = mean + others, 0.0

    is_exact = case.recruitment == GIVEN and case.sigma == 0 and case.strong_year_chance == 0
    count = int(mean + 0.5) if is_exact else poisson(count_word, mean)
    females = binomial(sex_word, count, lives[FEMALE].share)
    for sex in range(SEXES):
        case.newborn[sex] = females if sex == FEMALE else count - females
        if year < 1:  # most would be dead by year 1, and need not be born
            survival = math.exp(-lives[sex].least_hazard[1 - birth_year])
            word = words(stock, birth_year, SURVIVORS, sex, 0)[0]
            case.newborn[sex] = binomial(word, case.newborn[sex], survival)
    return count


@inline
def _expected_recruits(case: Record, eggs: float, given: float) -> float:
    if case.recruitment == GIVEN:
        return given
    if case.recruitment == PROPORTIONAL or eggs == 0:
        return eggs * case.egg_survival
    x, h = eggs / case.unfished_eggs, case.steepness
    if case.recruitment == BEVERTON_HOLT:
        return case.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)
    return case.r0 * x * (5 * h) ** (1.25 * (1 - x))


@inline
def _luck(case: Record, year: int, shock: float, strong: float) -> float:
    """This year's recruits over those expected. Its mean is 1."""
    memory = case.autocorrelation if year > 1 else 0.0
    case.deviation = memory * case.deviation + math.sqrt(1 - memory**2) * normal(shock)
    chance, multiplier = case.strong_year_chance, case.strong_year_multiplier
    strength = (multiplier if strong < chance else 1.0) / (1 + chance * (multiplier - 1))
    return strength * math.exp(case.sigma * (case.deviation - case.sigma / 2))

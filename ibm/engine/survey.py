"""Sampling the stock or the catch as a biologist would. It leaves the fish as they are."""

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.engine.bands import steepness_per_mm
from ibm.engine.contract import Columns, rows_where
from ibm.engine.jump.draws import SURVEY_ERRORS
from ibm.engine.stock import SimulatedStock
from ibm.engine.tables import FISH_KEYS, fish_keys, growth_of
from ibm.model.fishery import GearCurve
from ibm.model.growth import lognormal_sd
from ibm.model.observation import SurveyDesign
from ibm.model.population import Population

RADIUS_PER_MM = 0.01  # the unit of a fin ray's radius is arbitrary

# Each kind of error has its own stream of random numbers, so that one does not change another.
MEASURING = SURVEY_ERRORS
CHOOSING_FISH_TO_AGE = SURVEY_ERRORS | (1 << 4)
AGEING = SURVEY_ERRORS | (2 << 4)
RAY_GROWTH = SURVEY_ERRORS | (3 << 4)


def survey_table(stock: SimulatedStock, survey: SurveyDesign, alive: Columns) -> Columns:
    """A sample of the fish that were alive at the start of this year, as seen and in truth."""
    population = stock.population
    year = stock.year
    fish, true_length_mm = _sample(population, survey, alive)
    true_age = fish["age"]

    error_mm = stock.generator(MEASURING, year).normal(0, survey.length_sd_mm, len(true_age))
    length_mm = np.maximum(true_length_mm + error_mm, 0)

    most_rings = 2 * population.max_age if survey.ageing_cv else population.max_age
    age = np.minimum(_read_ages(survey, true_age, stock.generator(AGEING, year)), most_rings)
    radii = _true_radii(population, survey, fish, true_length_mm, stock.generator(RAY_GROWTH, year))
    annuli = _rings_seen(radii, true_age, age, most_rings)
    is_aged = _choose_to_age(survey, length_mm, stock.generator(CHOOSING_FISH_TO_AGE, year))
    return fish_keys(stock.replicate, year, fish) | {
        "length_mm": length_mm,
        "age": np.where(is_aged, age, np.nan),
        "radius": np.where(is_aged, radii[:, -1], np.nan),
        "annuli": np.where(is_aged[:, None], annuli, np.nan),
        "true_length_mm": true_length_mm,
        "true_age": true_age,
    }


def empty_survey_table() -> Columns:
    """The same columns, with no fish."""
    keys = {name: np.empty(0, dtype) for name, dtype in FISH_KEYS.items()}
    return keys | {
        "length_mm": np.empty(0),
        "age": np.empty(0),
        "radius": np.empty(0),
        "annuli": np.empty((0, 0)),
        "true_length_mm": np.empty(0),
        "true_age": np.empty(0, np.int64),
    }


def _sample(population: Population, survey: SurveyDesign, fish: Columns) -> tuple[Columns, Floats]:
    """The sampled fish, and their true lengths in mm.

    Each fish waits an exponential time for the gear, and the first to meet it are the sample.
    """
    if survey.source == "catch":
        length_mm = fish["kept_at_mm"].astype(float)  # NaN for a fish that was not kept
    else:
        length_mm = growth_of(population, fish).length_at(fish["age"])
    rows = np.flatnonzero(length_mm >= survey.min_length_mm)
    if len(rows) > survey.sample_size:
        log_wait = np.log(-np.log(fish["survey_draw"][rows], dtype=float))
        if survey.gear:
            log_wait -= _log_selectivity(survey.gear, length_mm[rows])
        first_met = np.argpartition(log_wait, survey.sample_size - 1)[: survey.sample_size]
        rows = np.sort(rows[first_met])
    return rows_where(fish, rows), length_mm[rows]


def _log_selectivity(gear: GearCurve, length_mm: Floats) -> Floats:
    """The log of `gear.selectivity`, which still ranks the fish where that would round to 0."""
    distance = (length_mm - gear.middle_mm) * steepness_per_mm(gear)
    if gear.model == "logistic":
        return np.asarray(-np.logaddexp(0, -distance))
    return -(distance**2) / 2


def _choose_to_age(survey: SurveyDesign, length_mm: Floats, random: np.random.Generator) -> Flags:
    """Which fish are aged: up to a fixed number, at random, from each length class."""
    count = len(length_mm)
    length_class = length_mm // survey.class_width_mm
    order = np.lexsort((random.random(count), length_class))  # by class, and at random within it
    sorted_classes = length_class[order]
    start_of_class = np.searchsorted(sorted_classes, sorted_classes)
    rank_in_class = np.empty_like(order)
    rank_in_class[order] = np.arange(count) - start_of_class
    return rank_in_class < (survey.aged_per_class or count)


def _read_ages(survey: SurveyDesign, true_age: Integers, random: np.random.Generator) -> Floats:
    """The ages as they are read: crowded outer rings may be missed, and any count may be off."""
    error = 1 + survey.ageing_cv * random.standard_normal(len(true_age))
    crowded_rings = np.maximum(true_age - survey.rings_missed_after_age, 0)
    visible_rings = true_age - random.binomial(crowded_rings, survey.rings_missed)
    return np.asarray(np.maximum(np.rint(visible_rings * error), 0))


def _true_radii(
    population: Population,
    survey: SurveyDesign,
    fish: Columns,
    length_mm: Floats,
    random: np.random.Generator,
) -> Floats:
    """A row a fish, whose column a is the radius at age a, and past its own age the ray's edge.

    The noise falls on each year's growth, so that rings never cross.
    """
    ages = np.arange(population.max_age + 2, dtype=float)[:, None]
    length_at_age_mm = growth_of(population, fish).length_at(ages)
    length_at_age_mm = np.where(ages <= fish["age"], length_at_age_mm, length_mm).T
    radii = RADIUS_PER_MM * np.maximum(length_at_age_mm - survey.radius_intercept_mm, 0)
    radii[:, 0] = 0
    yearly_growth = np.maximum(np.diff(radii, prepend=0), 0)
    sd = lognormal_sd(survey.radius_cv)
    noise = random.lognormal(-sd * sd / 2, sd, yearly_growth.shape)  # its mean is 1
    return np.cumsum(yearly_growth * noise, axis=1)


def _rings_seen(radii: Floats, true_age: Integers, age_read: Floats, most_rings: int) -> Floats:
    """The radius of each ring that is counted, with a row a fish, and NaN past its last ring.

    A reader who counts too few misses the outermost. One who counts too many splits the last
    year's growth evenly.
    """
    ring = np.arange(1, most_rings + 1)
    true_rings = true_age[:, None]
    rings_counted = age_read[:, None]
    parts_of_last_year = np.maximum(rings_counted - true_rings, 0) + 1
    age_in_last_year = true_rings - 1 + (ring - true_rings + 1) / parts_of_last_year
    age_at_ring = np.clip(np.where(ring < true_rings, ring, age_in_last_year), 0, true_rings)

    whole_age = np.floor(age_at_ring).astype(int)
    inner_radius = np.take_along_axis(radii, whole_age, axis=1)
    outer_radius = np.take_along_axis(radii, whole_age + 1, axis=1)
    radius = inner_radius + (age_at_ring - whole_age) * (outer_radius - inner_radius)
    return np.where(ring <= rings_counted, radius, np.nan)

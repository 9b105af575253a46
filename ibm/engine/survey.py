"""Sampling the stock or the catch as a biologist would. It leaves the fish as they are."""

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.engine.bands import steepness_per_mm
from ibm.engine.contract import Columns
from ibm.engine.jump.draws import SURVEY_ERRORS
from ibm.engine.stock import Stock
from ibm.engine.tables import FISH_COLUMNS, length_at, sample_keys
from ibm.model.growth import lognormal_sd
from ibm.model.observation import SurveyDesign
from ibm.model.population import Population

RADIUS_PER_MM = 0.01  # the unit of a fin ray's radius is arbitrary


def survey_table(stock: Stock, survey: SurveyDesign, alive: Columns) -> Columns:
    """A sample of the fish that were alive at the start of this year."""
    population = stock.population
    fish, true_length_mm = _sample(population, survey, alive)
    count, true_age = len(true_length_mm), fish["age"]
    measuring, choosing, ageing, growing = (
        stock.generator(SURVEY_ERRORS | error << 4, stock.year) for error in range(4)
    )
    length_mm = np.maximum(true_length_mm + measuring.normal(0, survey.length_sd_mm, count), 0)
    most_rings = population.max_age * (2 if survey.ageing_cv else 1)
    age = np.minimum(_read_ages(survey, true_age, ageing), most_rings)
    radii = _true_radii(population, survey, fish, true_length_mm, growing)
    aged = np.where(_subsample(survey, length_mm, choosing), 1, np.nan)
    return {
        **sample_keys(stock.replicate, stock.year, fish),
        "length_mm": length_mm,
        "age": age * aged,
        "radius": radii[:, -1] * aged,
        "annuli": _rings_seen(radii, true_age, age, most_rings) * aged[:, None],
        "true_length_mm": true_length_mm,
        "true_age": true_age,
    }


def empty_survey_table() -> Columns:
    more = dict.fromkeys(("length_mm", "age", "radius", "annuli", "true_length_mm"), float)
    kinds = FISH_COLUMNS | more | {"true_age": np.int64}
    return {name: np.empty((0, 0) if name == "annuli" else 0, kind) for name, kind in kinds.items()}


def _sample(population: Population, survey: SurveyDesign, fish: Columns) -> tuple[Columns, Floats]:
    """Each fish waits an exponential time for the gear, and the first to meet it are the sample."""
    if survey.source == "catch":
        length_mm = fish["kept_at_mm"].astype(float)
    else:
        length_mm = length_at(population, fish, fish["age"])
    places = np.flatnonzero(length_mm >= survey.min_length_mm)
    if len(places) > survey.sample_size:
        log_wait = np.log(-np.log(fish["survey_draw"][places], dtype=float))
        if gear := survey.gear:
            x = (length_mm[places] - gear.middle_mm) * steepness_per_mm(gear)
            log_wait += np.logaddexp(0, -x) if gear.model == "logistic" else x * x / 2
        first = np.argpartition(log_wait, survey.sample_size - 1)[: survey.sample_size]
        places = np.sort(places[first])
    return {name: column[places] for name, column in fish.items()}, length_mm[places]


def _subsample(
    survey: SurveyDesign, length_mm: Floats, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Which fish are aged: up to a fixed number, at random, from each length class."""
    classes = length_mm // survey.class_width_mm
    order = np.lexsort((random.random(len(classes)), classes))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(classes[order], classes[order])
    return rank < (survey.aged_per_class or len(order))


def _read_ages(survey: SurveyDesign, age: Floats, random: np.random.Generator) -> Floats:
    error = 1 + survey.ageing_cv * random.standard_normal(len(age))
    crowded = np.maximum(age - survey.rings_missed_after_age, 0)
    visible = age - random.binomial(crowded, survey.rings_missed)
    return np.maximum(np.rint(visible * error), 0)


def _true_radii(
    population: Population,
    survey: SurveyDesign,
    fish: Columns,
    length_mm: Floats,
    random: np.random.Generator,
) -> Floats:
    """Column a is the radius at age a, and beyond the fish's own age the ray's edge.

    The noise falls on each year's growth, so that rings never cross.
    """
    ages = np.arange(population.max_age + 2, dtype=np.int64)[:, None]
    lengths = np.where(ages <= fish["age"], length_at(population, fish, ages), length_mm).T
    radii = RADIUS_PER_MM * np.maximum(lengths - survey.radius_intercept_mm, 0)
    radii[:, 0] = 0
    sd = lognormal_sd(survey.radius_cv)
    growth = np.maximum(np.diff(radii, prepend=0), 0)
    return np.cumsum(growth * random.lognormal(-sd * sd / 2, sd, growth.shape), axis=1)


def _rings_seen(radii: Floats, true_age: Floats, age: Floats, most: int) -> Floats:
    """A reader who counts too few misses the outermost; too many, splits the last year's growth."""
    ring, true_age, age = np.arange(1, most + 1), true_age[:, None], age[:, None]
    parts = np.maximum(age - true_age, 0) + 1
    when = np.clip(
        np.where(ring < true_age, ring, true_age - 1 + (ring - true_age + 1) / parts), 0, true_age
    )
    before = np.floor(when).astype(int)
    inner, outer = (np.take_along_axis(radii, before + step, axis=1) for step in (0, 1))
    return np.where(ring <= age, inner + (when - before) * (outer - inner), np.nan)

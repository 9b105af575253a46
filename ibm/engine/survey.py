"""Sampling the stock or the catch as a biologist would. It leaves the fish as they are."""

import numpy as np

from ibm.engine.contract import Table
from ibm.engine.kernel.draws import SURVEY, SURVEY_ERRORS
from ibm.engine.rules import steepness_per_mm
from ibm.engine.stock import Stock
from ibm.engine.tables import length_at, sample_keys
from ibm.scenario.fishery import Survey
from ibm.scenario.values import lognormal_sd

RADIUS_PER_MM = 0.01  # the unit of a fin ray's radius is arbitrary


def survey_table(stock: Stock, survey: Survey) -> Table:
    fish, true_length_mm = _sample(stock, survey)
    count, true_age = len(true_length_mm), fish["age"]
    measuring, choosing, ageing, growing = (
        stock.generator(SURVEY_ERRORS | error << 4, stock.year) for error in range(4)
    )
    length_mm = np.maximum(true_length_mm + measuring.normal(0, survey.length_sd_mm, count), 0)
    most_rings = (stock.ages - 1) * (2 if survey.ageing_cv else 1)
    age = np.minimum(_read_ages(survey, true_age, ageing), most_rings)
    radii = _true_radii(stock, survey, fish, true_length_mm, growing)
    aged = np.where(_subsample(survey, length_mm, choosing), 1, np.nan)
    return {
        **sample_keys(stock, fish),
        "length_mm": length_mm,
        "age": age * aged,
        "radius": radii[:, -1] * aged,
        "annuli": _rings_seen(radii, true_age, age, most_rings) * aged[:, None],
        "true_length_mm": true_length_mm,
        "true_age": true_age,
    }


def _sample(stock: Stock, survey: Survey) -> tuple[Table, np.ndarray]:
    """Each fish waits an exponential time for the gear, and the first to meet it are the sample."""
    slots = stock.slots()
    if survey.source == "catch":
        within = slots["counted"] & (slots["caught_at"] == slots["age"]) & (slots["clock"] >= 0)
        length_mm = np.where(within, slots["clock"], 0).astype(float)
    else:
        within, length_mm = slots["counted"], length_at(stock.population, slots, slots["age"])
    places = np.flatnonzero(within & (length_mm >= survey.min_length_mm))
    if len(places) > survey.sample_size or stock.population.survey_gear:
        log_wait = np.log(-np.log(stock.draws(SURVEY).flat[places], dtype=float))
        if gear := stock.population.survey_gear:
            x = (length_mm.flat[places] - gear.middle_mm) * steepness_per_mm(gear)
            log_wait += np.logaddexp(0, -x) if gear.model == "logistic" else x * x / 2
        size = min(survey.sample_size, len(places))
        places = places[np.argpartition(log_wait, size - 1)[:size]] if size else places
    chosen = np.zeros_like(within)
    chosen.flat[places] = True
    fish = stock.fish(chosen)
    return fish, length_mm[fish["page"], fish["slot"]]


def _subsample(survey: Survey, length_mm: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Which fish are aged: up to a fixed number, at random, from each length class."""
    classes = length_mm // survey.class_width_mm
    order = np.lexsort((random.random(len(classes)), classes))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(classes[order], classes[order])
    return rank < (survey.aged_per_class or len(order))


def _read_ages(survey: Survey, age: np.ndarray, random: np.random.Generator) -> np.ndarray:
    error = 1 + survey.ageing_cv * random.standard_normal(len(age))
    crowded = np.maximum(age - survey.rings_missed_after_age, 0)
    visible = age - random.binomial(crowded, survey.rings_missed)
    return np.maximum(np.rint(visible * error), 0)


def _true_radii(
    stock: Stock, survey: Survey, fish: Table, length_mm: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Column a is the radius at age a, and beyond the fish's own age the ray's edge.

    The noise falls on each year's growth, so that rings never cross.
    """
    ages = np.arange(stock.ages + 1)[:, None]
    lengths = np.where(ages <= fish["age"], length_at(stock.population, fish, ages), length_mm).T
    radii = RADIUS_PER_MM * np.maximum(lengths - survey.radius_intercept_mm, 0)
    radii[:, 0] = 0
    sd = lognormal_sd(survey.radius_cv)
    growth = np.maximum(np.diff(radii, prepend=0), 0)
    return np.cumsum(growth * random.lognormal(-sd * sd / 2, sd, growth.shape), axis=1)


def _rings_seen(radii: np.ndarray, true_age: np.ndarray, age: np.ndarray, most: int) -> np.ndarray:
    """A reader who counts too few misses the outermost; too many, splits the last year's growth."""
    ring, true_age, age = np.arange(1, most + 1), true_age[:, None], age[:, None]
    parts = np.maximum(age - true_age, 0) + 1
    when = np.clip(
        np.where(ring < true_age, ring, true_age - 1 + (ring - true_age + 1) / parts), 0, true_age
    )
    before = np.floor(when).astype(int)
    inner, outer = (np.take_along_axis(radii, before + step, axis=1) for step in (0, 1))
    return np.where(ring <= age, inner + (when - before) * (outer - inner), np.nan)

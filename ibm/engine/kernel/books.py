"""Adding a cohort's tallies to the years and ages that they belong to."""

from typing import NamedTuple

import numpy as np

from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import TALLIES, Record, T


class Books(NamedTuple):
    calendar: Record  # by year
    annual: np.ndarray  # year - 1 × tallies
    by_age: np.ndarray  # rows × ages × tallies; row 0 sums the summary's years


@inline
def book_recruits(books: Books, life: Record, birth_year: int, size: int) -> None:
    if birth_year + life.recruit_age >= 1:
        books.annual[birth_year + life.recruit_age - 1, T.recruits] = size
    last_age = min(life.max_age, len(books.annual) - birth_year)
    for age in range(max(life.recruit_age, 1 - birth_year), last_age + 1):
        if books.calendar[birth_year + age].in_summary:
            books.by_age[0, age, T.cohort_recruits] += size


@kernel
def book(books: Books, work: Record, birth_year: int, first_age: int, last_age: int) -> None:
    """Empties `work.tally` for the next cohort."""
    for age in range(first_age, last_age + 1):
        tally, year = work.tally[age], birth_year + age
        if year >= 1:
            _add_to(books.annual[year - 1], tally)
            if books.calendar[year].in_summary:
                _add_to(books.by_age[0, age], tally)
            if books.calendar[year].ages_row:
                _add_to(books.by_age[books.calendar[year].ages_row, age], tally)
        for column in range(TALLIES):
            tally[column] = 0


@inline
def _add_to(totals: np.ndarray, tally: np.ndarray) -> None:
    for column in range(len(totals)):
        totals[column] += tally[column]

"""Compiling the kernels ahead of a run, so that the run can say why it waits."""

from pathlib import Path

import numpy as np

from ibm.engine.kernel import layout
from ibm.engine.kernel.year import advance


def is_compiled() -> bool:
    folder = advance.stats.cache_path
    return bool(advance.signatures or (folder and any(Path(folder).glob("year.advance-*.nbc"))))


def compile_kernels() -> None:
    """Compile them, or load them from the cache, by taking no steps."""
    stock, work, life, rule = (
        layout.records(kind)[0] for kind in (layout.STOCK, layout.WORK, layout.LIFE, layout.RULE)
    )
    pages, bands, calendar = map(layout.records, (layout.PAGE, layout.BAND, layout.YEAR))
    annual, by_age = np.zeros((1, 1)), np.zeros((1, 1, 1))
    advance(layout.LONG_AGO, stock, pages, work, life, rule, bands, calendar, annual, by_age)

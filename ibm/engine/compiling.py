"""Compiling the kernels ahead of a run, so that the run can say why it waits."""

from collections.abc import Callable

import numpy as np
from numba.core import event

from ibm.engine.kernel import layout
from ibm.engine.kernel.year import advance


def compile_kernels(on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the kernels from the cache, or else call `on_compile` and compile them."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            on_compile()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        _take_no_steps()


def _take_no_steps() -> None:
    stock, work, life, rule = (
        layout.records(kind)[0] for kind in (layout.STOCK, layout.WORK, layout.LIFE, layout.RULE)
    )
    pages, bands, calendar = map(layout.records, (layout.PAGE, layout.BAND, layout.YEAR))
    annual, by_age = np.zeros((1, 1)), np.zeros((1, 1, 1))
    advance(layout.LONG_AGO, stock, pages, work, life, rule, bands, calendar, annual, by_age)

"""Compiling the kernels ahead of a run, so that the run can say why it waits."""

from collections.abc import Callable

from numba.core import event

from ibm.engine.jump import layout
from ibm.engine.jump.cohorts import advance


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
    advance(layout.empty_world(), -layout.AGES * layout.STEPS)

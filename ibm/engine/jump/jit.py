"""How kernels are compiled."""

import platform
from collections.abc import Callable
from typing import Any

import numba as _numba

from ibm.engine.jump.cache import FEATURES, keep_compiled

numba: Any = _numba  # its type hints leave out options that are used here

HAS_FMA = "+fma" in FEATURES.split(",") or platform.machine().lower() in ("arm64", "aarch64")

# Kernels allocate nothing, so they need no reference counts.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def entry(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls. It releases the GIL, so threads run it side by side."""
    return keep_compiled(numba.njit(function, nogil=True, **OPTIONS))


def kernel(function: Callable[..., Any]) -> Any:
    """A kernel that only other kernels call."""
    return numba.njit(function, no_cpython_wrapper=True, **OPTIONS)


def driver(function: Callable[..., Any]) -> Any:
    """A step that mostly calls kernels. It is pasted into its caller, since each level of calls
    would otherwise compile all that lies under it once more."""
    return numba.njit(function, inline="always", **OPTIONS)


def inline(function: Callable[..., Any]) -> Any:
    """Arithmetic on one fish. A call left inside a loop would keep the loop scalar."""
    return numba.njit(function, no_cpython_wrapper=True, forceinline=True, **OPTIONS)

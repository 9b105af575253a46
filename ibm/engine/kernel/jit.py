"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba as _numba
import numpy as np
from llvmlite import binding
from numba.core.codegen import get_host_cpu_features

numba: Any = _numba  # its type hints leave out settings and options that are used here

HERE = Path(__file__).parent
FEATURES = numba.config.CPU_FEATURES
FEATURES = get_host_cpu_features() if FEATURES is None else FEATURES
HAS_FMA = "+fma" in FEATURES.split(",") or platform.machine().lower() in ("arm64", "aarch64")

# Kernels allocate nothing, so they need no reference counts.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _fingerprint() -> str:
    """numba watches only a kernel's own file, and would miss an edit to what the kernel calls."""
    processor = numba.config.CPU_NAME or binding.get_host_cpu_name()
    checks = numba.config.BOUNDSCHECK
    setting = (sys.version, numba.__version__, np.__version__, processor, FEATURES, checks)
    digest = hashlib.sha256(repr(setting).encode())
    for path in sorted(HERE.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _cache_folder() -> Path | None:
    """The first place that can be written to: an installed package may be read-only."""
    home = os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    name = f"ibm-{_fingerprint()}"
    for place in filter(None, (numba.config.CACHE_DIR, str(HERE / "__pycache__"), home)):
        folder = Path(place, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


CACHE = _cache_folder()


def entry(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls. It releases the GIL, so threads run it side by side."""
    users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE or "")
    try:
        compiled = numba.njit(function, nogil=True, cache=bool(CACHE), **OPTIONS)
    finally:
        numba.config.CACHE_DIR = users_own
    # Before it loads code, numba imports all that it would need to compile any: half a second.
    if load := getattr(getattr(compiled, "_cache", None), "_load_overload", None):
        compiled._cache.load_overload = partial(_quickly, load)
    return compiled


def _quickly(load: Callable[..., Any], signature: Any, context: Any) -> Any:
    try:
        return load(signature, context)
    except Exception:  # a damaged cache is compiled again
        return None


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

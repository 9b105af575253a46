"""Keeping compiled kernels between runs. It is only a convenience, so nothing here may fail a run.

numba's own cache would miss an edit to a function that a kernel calls, has no checksum, makes paths
too long for Windows, and takes half a second to load. Ours stands in its place, which numba keeps
private. If a later numba changes that, the kernels are simply compiled in each run.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba as _numba
import numpy as np
from llvmlite import binding

from ibm.files import replacing

numba: Any = _numba  # its type hints leave out the settings

KERNELS = Path(__file__).parent
CHECKSUM_BYTES = hashlib.sha256().digest_size


def _processor_features() -> str:
    if numba.config.CPU_FEATURES is not None:
        return str(numba.config.CPU_FEATURES)
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on this system
        return ""


FEATURES = _processor_features()


def keep_compiled(kernel: Any) -> Any:
    """Make a numba function look for its compiled code on disk, and store it there."""
    with suppress(Exception):
        store = _Store(kernel.py_func)
        kernel._cache.load_overload, kernel._cache.save_overload = store.load, store.save
    return kernel


def folders() -> list[Path]:
    """In order of choice. An installed package may be read-only."""
    home = os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = (numba.config.CACHE_DIR, KERNELS / "__pycache__", home)
    return [Path(place, f"ibm-{_fingerprint()}") for place in places if place]


@cache
def _fingerprint() -> str:
    """Of all that decides the compiled code."""
    config = numba.config
    processor = (config.CPU_NAME or binding.get_host_cpu_name(), FEATURES, config.ENABLE_AVX)
    setting = (sys.version, numba.__version__, np.__version__, processor, config.BOUNDSCHECK)
    digest = hashlib.sha256(repr(setting).encode())
    for path in sorted(KERNELS.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


class _Store:
    """A file for each signature of one kernel: a checksum, and then the code."""

    def __init__(self, function: Any) -> None:
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        self._identity = f"{function.__module__} {function.__qualname__} {captured}"
        self._folders = folders()  # now, while the sources are those that were imported

    def load(self, signature: object, context: object, *_: object, **__: object) -> object:
        for path in self._paths(signature):
            with suppress(Exception):
                from numba.core.compiler import CompileResult

                content = path.read_bytes()
                checksum, code = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(code).digest():
                    return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save(self, signature: object, compiled: Any, *_: object, **__: object) -> None:
        for path in self._paths(signature):
            with suppress(Exception):
                from numba.core.serialize import dumps

                if compiled.library.has_dynamic_globals:  # addresses of this process
                    return
                code = dumps(compiled._reduce())
                with replacing(path) as draft:
                    draft.write_bytes(hashlib.sha256(code).digest() + code)
                return

    def _paths(self, signature: object) -> list[Path]:
        name = hashlib.sha256(f"{self._identity} {signature}".encode()).hexdigest()[:12]
        return [folder / name for folder in self._folders]

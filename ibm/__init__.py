"""An individual-based fish harvest simulator. What this module exports is the whole public API."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each name is imported on first use, so that `ibm --help` loads neither numba nor pandas.
_HOMES = {
    "InputError": "ibm.errors",
    "InputWarning": "ibm.errors",
    "load": "ibm.scenario",
    "equilibrium": "ibm.theory.tables",
    "project": "ibm.theory.tables",
    "reference_points": "ibm.theory.reference",
    "run": "ibm.batch.job",
    "validate": "ibm.batch.validation",
    "open_results": "ibm.results.reading",
    "fit": "ibm.estimate.analysis",
    "matrix": "ibm.stages.matrix",
    "optimize": "ibm.stages.optimum",
    "plot": "ibm.report",
    "write_report": "ibm.report.run_page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ibm' has no attribute {name!r}")
    if name == "plot":
        return import_module("ibm.report.plot")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__

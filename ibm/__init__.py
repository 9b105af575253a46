"""An individual-based fish harvest simulator. What this module exports is the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from ibm.version import __version__ as __version__

__all__ = [
    "InputError",
    "InputWarning",
    "change_from_today",
    "equilibrium",
    "fit",
    "load",
    "matrix",
    "open_results",
    "optimize",
    "plot",
    "project",
    "reference_points",
    "run",
    "validate",
    "verdicts",
    "write_report",
    "write_workbook",
]

if TYPE_CHECKING:
    from ibm import plots as plot
    from ibm.api.fits import fit
    from ibm.api.runs import open_results, run
    from ibm.api.verdicts import change_from_today, verdicts
    from ibm.api.writing import write_report, write_workbook
    from ibm.batch.validation import validate
    from ibm.errors import InputError, InputWarning
    from ibm.scenario import load
    from ibm.stages.matrix import matrix
    from ibm.stages.optimum import optimize
    from ibm.theory.reference import reference_points
    from ibm.theory.tables import equilibrium, project
else:
    # The same names, each imported on first use, so that `ibm --help` loads no heavy library.
    _HOMES = {
        "InputError": "ibm.errors",
        "InputWarning": "ibm.errors",
        "change_from_today": "ibm.api.verdicts",
        "equilibrium": "ibm.theory.tables",
        "fit": "ibm.api.fits",
        "load": "ibm.scenario",
        "matrix": "ibm.stages.matrix",
        "open_results": "ibm.api.runs",
        "optimize": "ibm.stages.optimum",
        "project": "ibm.theory.tables",
        "reference_points": "ibm.theory.reference",
        "run": "ibm.api.runs",
        "validate": "ibm.batch.validation",
        "verdicts": "ibm.api.verdicts",
        "write_report": "ibm.api.writing",
        "write_workbook": "ibm.api.writing",
    }

    def __getattr__(name: str) -> object:
        if name == "plot":
            return import_module("ibm.plots")
        if name not in _HOMES:
            raise AttributeError(f"module 'ibm' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__

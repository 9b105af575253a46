"""`ibm.fit`: from a field sample to estimates."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import ParamSpec

import pandas as pd

from ibm.display.document import Document
from ibm.display.text import document_text
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.result import FittedSample
from ibm.fit_options import FIT_OPTIONS, FitOptions
from ibm.options import TakesOneOf
from ibm.report.fit.headline import overview
from ibm.report.fit.labels import groups_of, quantities
from ibm.report.fit.topics import details
from ibm.sheets.files import Data
from ibm.sheets.read import read_sample

Arguments = ParamSpec("Arguments")


class Fit(FittedSample):
    """The estimates from one sample. Printing it shows what they come to.

    Attributes:
        estimates: Everything, as the tree that `ibm fit --json` prints.
        table: The main values, as a pandas table.
        details: The rest of the account, as text to print.
    """

    @property
    def table(self) -> pd.DataFrame:
        """A row an estimate: `group` (null for all the fish), `estimate`, `value`, `se`, `n`."""
        rows = []
        for quantity in quantities(self):
            estimate = f"{quantity.path}.{quantity.name}"
            rows.append((quantity.group, estimate, quantity.value, quantity.se, quantity.n))
        frame = pd.DataFrame(rows, columns=["group", "estimate", "value", "se", "n"])
        return frame.astype(dict.fromkeys(["value", "se", "n"], float))

    @property
    def has_estimates(self) -> bool:
        """Whether anything at all could be estimated."""
        has_ages = any(group.estimates.age_distribution for group in groups_of(self).values())
        return has_ages or bool(quantities(self))

    @property
    def details(self) -> str:
        """What `ibm fit --details` prints after the first screen."""
        return document_text(details(self))

    def __repr__(self) -> str:
        return document_text(self._first_screen())

    def _repr_html_(self) -> str:
        """The same, as a notebook shows it."""
        from ibm.display.html import fragment_html  # with jinja2, which printing does without

        return fragment_html(self._first_screen())

    def _first_screen(self) -> Document:
        document = Document(overview(self))
        document.note("More: print(fit.details)")
        return document


@dataclass(frozen=True)
class FitRequest(FitOptions):
    """The arguments of `ibm.fit`: the data, and then every option by keyword."""

    data: Data


def _with_arguments_of(
    request_class: Callable[Arguments, FitRequest],
) -> Callable[[Callable[[FitRequest], Fit]], Callable[Arguments, Fit]]:
    """Let a function of a request be called with the request's own arguments.

    Editors and type checkers then see each option with its type, and `help()` explains each.
    """

    def decorate(function: Callable[[FitRequest], Fit]) -> Callable[Arguments, Fit]:
        signature = inspect.signature(request_class).replace(return_annotation=Fit)

        @wraps(function)
        def called(*arguments: Arguments.args, **options: Arguments.kwargs) -> Fit:
            signature.bind(*arguments, **options)  # a misspelt option is a plain TypeError
            return function(request_class(*arguments, **options))

        called.__signature__ = signature  # type: ignore[attr-defined]
        called.__annotations__ = {field.name: field.type for field in fields(FitRequest)}
        called.__annotations__["return"] = Fit
        called.__doc__ = inspect.cleandoc(function.__doc__ or "").format(options=_options_help())
        return called

    return decorate


def _options_help() -> str:
    """An entry for each option, as it stands under a docstring's `Args:`."""
    entries = []
    for name, declaration in FIT_OPTIONS.items():
        entry = f"{name}: {declaration.help}"
        if isinstance(declaration.takes, TakesOneOf):
            entry += f" It is {declaration.takes.must_be()}."
        entries.append(textwrap.fill(entry, 96, initial_indent=" " * 4, subsequent_indent=" " * 8))
    return "\n".join(entries)


@_with_arguments_of(FitRequest)
def fit(request: FitRequest) -> Fit:
    """Estimate growth, weight, maturity and mortality from a sample of fish.

    The arguments are the flags of `ibm fit`. What is left out about the sheet is worked out. For
    any column, "none" uses no column.

    Args:
        data: A CSV, TSV, Excel, OpenDocument or Parquet file, the results folder of a run with a
            survey, or a pandas table.
    {options}

    Returns:
        The estimates. One that fails is None, with its reason in `estimates["reasons"]`.

    Raises:
        InputError: If an argument is wrong, or the data cannot be read.

    >>> import ibm
    >>> import pandas as pd
    >>> catch = pd.DataFrame(dict(age=[1, 2, 3, 4], count=[160, 80, 40, 20]))
    >>> round(ibm.fit(catch).estimates["mortality"]["catch_curve"]["a"], 3)
    0.5
    """
    result = fit_quietly(request)
    result.warn_of_notes()
    return result


def fit_quietly(request: FitRequest) -> Fit:
    """The same with no warning of its notes, for a caller that shows them itself."""
    fishing = Fishing.of(request)
    sample = read_sample(request.data, request)
    source = None
    if not isinstance(request.data, pd.DataFrame):
        source = Path(request.data).expanduser().resolve()
    all_fish = Group(sample.fish, sample, request, request.temperature_c)
    return Fit(all_fish, fishing, source)

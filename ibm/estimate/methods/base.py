"""What every estimator shares: its arrays, its result, and how it fails on its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

NOT_IN_JSON = {"json": False}  # a field's metadata


@dataclass(frozen=True)
class Estimate:
    """An estimator's result. A number that is not known is NaN; `x_se` is the SE of `x`."""

    def json_fields(self) -> Mapping[str, object]:
        """What `--json` shows of it."""
        names = [field.name for field in fields(self) if field.metadata != NOT_IN_JSON]
        return {name: getattr(self, name) for name in names}


class NoEstimate(Exception):
    """The sample cannot support an estimate. The message says why, in plain words."""


class Reasons(dict[str, str]):
    """Why each missing estimate is missing, by its name."""

    def attempt(
        self,
        name: str,
        estimator: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Result | None:
        """The estimator's result; or None, with the reason kept."""
        try:
            return estimator(*arguments, **options)
        except NoEstimate as reason:
            self[name] = str(reason)
            return None

"""What every estimator shares: the form of its result, and how it fails on its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from enum import Enum, auto
from typing import ParamSpec, TypeVar

from ibm.messages import Message, Piece

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

NOT_IN_JSON = {"json": False}  # the metadata of a field that `--json` leaves out


@dataclass(frozen=True)
class Estimate:
    """An estimator's result.

    A number that is not known is NaN. A field whose name ends in `_se` is the standard error of
    the field without that ending. The names of the fields are those of the JSON.
    """

    def json_fields(self) -> Mapping[str, object]:
        """The fields that `--json` shows, by name."""
        names = [field.name for field in fields(self) if field.metadata != NOT_IN_JSON]
        return {name: getattr(self, name) for name in names}


class ReasonKind(Enum):
    """The reasons for a missing estimate that other code must tell from the rest."""

    NO_COLUMN = auto()  # the sample lacks a column; the message's key is that column's option


class NoEstimate(Exception):
    """The sample cannot support an estimate. Give it the pieces of a `Message` that says why.

    Attributes:
        reason: That message.
    """

    def __init__(self, *pieces: Piece, key: str = "", kind: ReasonKind | None = None) -> None:
        self.reason = Message(*pieces, key=key, kind=kind)
        super().__init__(self.reason)


class Reasons(dict[str, Message]):
    """Why each missing estimate is missing, under the estimate's dotted name."""

    def attempt(
        self,
        name: str,
        estimator: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Result | None:
        """The estimator's result. If it fails, give None and keep the reason under `name`."""
        try:
            return estimator(*arguments, **options)
        except NoEstimate as failure:
            self[name] = failure.reason
            return None

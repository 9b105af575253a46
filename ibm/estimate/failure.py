"""How one estimate fails without stopping the rest."""

from collections.abc import Callable
from typing import Any

Estimate = dict[str, Any]


class NoEstimate(Exception):
    """The sample cannot support an estimate. The message says why, in plain words."""


class Reasons(dict[str, str]):
    """Why each missing estimate is missing, by its name."""

    def attempt(self, name: str, estimator: Callable[..., Any], *args: Any, **options: Any) -> Any:
        """The estimator's result; or None, with the reason kept."""
        try:
            return estimator(*args, **options)
        except NoEstimate as reason:
            self[name] = str(reason)
            return None

"""The fixtures of the verdicts' own tests."""

from tests.advice.conftest import _no_input_warnings, fault, run

__all__ = ["_no_input_warnings", "fault", "run"]

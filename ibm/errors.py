"""What is raised when an input is wrong, and what is warned of when it looks wrong."""

import inspect
import warnings

from ibm.messages import PYTHON, Message, Wording, as_message

# The package itself, and the modules whose decorators stand between its functions.
_NOT_THE_USERS = ("ibm.", "contextlib", "functools")


class InputError(ValueError):
    """Bad input. Each argument is one fault, in plain words.

    >>> import ibm
    >>> try:
    ...     ibm.load("umr_685mm", {"harvest.cf": 30})
    ... except ibm.InputError as error:
    ...     print(error.keys)
    ['harvest.cf']
    """

    def __str__(self) -> str:
        return self.worded(PYTHON)

    @property
    def faults(self) -> list[Message]:
        """Each fault as a message, with its key, its kind and its parts."""
        return [as_message(fault) for fault in self.args]

    @property
    def keys(self) -> list[str]:
        """The key that each fault is about; empty where it is about no one key."""
        return [fault.key for fault in self.faults]

    def worded(self, wording: Wording) -> str:
        """Each different fault on a line of its own, as one front end puts it."""
        lines = [wording.say(fault) for fault in self.faults]
        return "\n".join(dict.fromkeys(lines))


class InputWarning(UserWarning):
    """An input that is valid, but may not be what was meant. Its one argument is the message."""


def warn(message: str) -> None:
    """Give an `InputWarning`, which points at the user's own line that called the package."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame = frame.f_back
        level += 1
    warnings.warn(InputWarning(message), stacklevel=level)

"""What the user is told when an input is wrong, or looks wrong.

A message names an option as Python spells it, between backticks: `out=`, `length_unit="cm"` or
`overwrite=True`. The command line shows these as its flags.
"""

import warnings


class Message(str):
    """One fault or doubt, as a sentence that knows which key or option it is about."""

    key: str

    def __new__(cls, sentence: str, key: str = "") -> "Message":
        message = super().__new__(cls, sentence)
        message.key = key
        return message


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
        return "\n".join(dict.fromkeys(self.args))

    @property
    def keys(self) -> list[str]:
        """The key that each fault is about; empty where it is about no one key."""
        return [fault.key if isinstance(fault, Message) else "" for fault in self.args]


class InputWarning(UserWarning):
    """An input that is valid, but may not be what was meant."""


def warn(message: str) -> None:
    warnings.warn(InputWarning(message), stacklevel=3)

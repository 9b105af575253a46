"""What the user is told when an input is wrong, or looks wrong."""

import warnings


class InputError(ValueError):
    """Bad input. Each argument is one fault, in plain words."""

    def __str__(self) -> str:
        return "\n".join(dict.fromkeys(self.args))


class InputWarning(UserWarning):
    """An input that is valid, but may not be what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)

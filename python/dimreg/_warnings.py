"""The warning for input that is probably not what was meant."""


class InputWarning(UserWarning):
    """The input is valid, but probably not what was meant. The message names the remedy."""

"""The one exception that means "the input is wrong", as opposed to "the program is wrong"."""


class InputError(ValueError):
    """Bad data or configuration. The message is one line that names the place and the cause."""

"""What to call a user's function in a message."""

from functools import partial


def name_of(function: object) -> str:
    """Its module and name, as a config gives them."""
    while isinstance(function, partial):
        function = function.func
    named = function if hasattr(function, "__name__") else type(function)
    return f"{named.__module__}.{getattr(named, '__name__')}".removeprefix("__main__.")  # noqa: B009

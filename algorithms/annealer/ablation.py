"""The parts of ISA that can be switched off, one at a time, to see what each is worth."""

from tdvrp.errors import InputError

_SETTINGS: dict[str, dict[str, float]] = {
    "construction": {},
    "speed": {},
    "relocate": {"relocate": 0.0},
    "reverse": {"reverse": 0.0},
    "exchange": {"exchange": 0.0},
    "ruin": {"relocate": 0.3, "reverse": 0.2, "exchange": 0.5, "ruin": 0.0},
    "blink": {"blink": 0.0},
    "penalties": {"feasible_share": 0.0},
    "annealing": {},
    "restarts": {},
    "recombination": {},
}
"""What each changes of a chain's settings. `ISA` and its schedule see to the rest."""


def settings_without(part: str | None) -> dict[str, float]:
    """The settings that switch a part off."""
    if part is not None and (not isinstance(part, str) or part not in _SETTINGS):
        raise InputError(f"algorithm.without must be one of {', '.join(_SETTINGS)}, not {part!r:.40}")
    return _SETTINGS[part] if part else {}

"""The parts of ISA that can be switched off, one at a time, to see what each is worth."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.basics.errors import InputError


class Ablation(NamedTuple):
    """What is changed of the chains' `settings`, and of the fields of the `schedule`."""

    settings: Mapping[str, float] = {}
    schedule: Mapping[str, Any] = {}


def _in_random_order(chain: Chain, group: int) -> None:
    chain.scatter()


def _by_nearest(chain: Chain, group: int) -> None:
    chain.construct(1)


_PARTS = {
    "construction": Ablation(schedule={"construct": _in_random_order}),
    "speed": Ablation(schedule={"construct": _by_nearest}),
    "reverse": Ablation({"reverse": 0.0}),
    "exchange": Ablation({"exchange": 0.0}),
    "ruin": Ablation({"reverse": 0.3, "exchange": 0.7, "ruin": 0.0}),
    "blink": Ablation({"blink": 0.0}),
    "penalties": Ablation({"feasible_share": 0.0}),
    "annealing": Ablation(schedule={"start_temperature": 1e-9, "end_temperature": 1e-9}),
    "restarts": Ablation(schedule={"restarts": False}),
    "recombination": Ablation(schedule={"recombine": False}),
}


def ablation_of(part: str | None) -> Ablation:
    """What switches a part off."""
    if part is not None and (not isinstance(part, str) or part not in _PARTS):
        raise InputError(f"algorithm.without must be one of {', '.join(_PARTS)}, not {part!r:.40}")
    return _PARTS[part] if part else Ablation()

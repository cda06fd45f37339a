"""What an instance's loads are called and measured in, as far as its source says."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tdvrp.domain.instance import Instance


class Dimension(NamedTuple):
    """One dimension of load, such as weight in kg. Either word may be empty."""

    name: str = ""
    unit: str = ""


def dimensions(instance: "Instance") -> list[Dimension]:
    """One for each dimension of the demands; nameless if the provenance no longer fits those."""
    count = instance.demands[0].size
    given = instance.provenance and instance.provenance.details.get("loads")
    if not (isinstance(given, list) and len(given) == count and all(isinstance(d, Mapping) for d in given)):
        return [Dimension()] * count
    return [Dimension(str(d.get("name") or ""), str(d.get("unit") or "")) for d in given]


def load_suffixes(instance: "Instance") -> list[str]:
    """What follows an amount in each dimension: a space and its unit, or its name if there are several."""
    found = dimensions(instance)
    return [f" {unit or name * (len(found) > 1)}".rstrip() for name, unit in found]


def singular(suffix: str) -> str:
    """What follows an amount of 1, such as " box" for " boxes". A symbol such as " lbs" loses its s too."""
    return re.sub(r"(?<=[^\W\d])(x|ch|sh|ss)es$|(?<=[^\W\d][^\Ws])s$", r"\1", suffix)


def show_load(instance: "Instance", amount: float, dimension: int, *, again: bool = False) -> str:
    """An amount in a sentence. A nameless dimension goes by its number, unless it is mentioned `again`."""
    suffixes = load_suffixes(instance)
    number = f" in dimension {dimension + 1}" * (len(suffixes) > 1 and not again)
    return f"{amount:g}{(singular(suffixes[dimension]) if amount == 1 else suffixes[dimension]) or number}"

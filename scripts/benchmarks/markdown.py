"""Tables and figures as the result pages write them."""

import math
from collections.abc import Iterator, Sequence

from benchmarks.aggregates import Results, counted

Blocks = Iterator[str]
GAP = "+.3%"
PEAKS = "Every peak includes the imports of the benchmark itself, and so a peer's includes tdvrp's."


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """All columns but the first are set to the right."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def show(value: float, form: str, results: Results | None = None) -> str:
    """A figure, with a warning if some of the runs behind it do not count."""
    text = "n/a" if math.isnan(value) else format(value, form.replace("+", "+z"))
    failed = len(results) - len(counted(results)) if results else 0
    return f"{text} (**{failed} of {len(results or ())} failed**)" if failed else text


def show_peak(results: Results) -> str:
    """The most megabytes that any of the runs took."""
    return show(
        max((r["megabytes"] for r in results.values() if r.get("megabytes")), default=math.nan), ",.0f"
    )

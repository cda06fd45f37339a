"""What a table of stops is planned for when no objective is named."""

from statistics import mean

from tdvrp.domain.instance import Instance

CALL_OUT = 60.0
"""If no vehicle has a price, each that is used costs as much as this many minutes."""
FAIRNESS = 0.1
"""A minute between the longest and the shortest route costs about this share of a minute's work."""
MARGIN = 5.0
NOON = 12 * 60.0


def adjustments(instance: Instance, *, hours_given: bool, vehicles_priced: bool) -> dict[str, float]:
    """What the day's objective has beyond the preset `cost`. None of it depends on the unit of demand."""
    wages = [instance.time_cost if own.time_cost is None else own.time_cost for own in instance.fleet]
    wage = mean(wages or [instance.time_cost])
    fields = {"spread": float(f"{FAIRNESS * wage:.1g}"), "margin": MARGIN}
    if not vehicles_priced:
        fields["vehicles"] = CALL_OUT * wage
    return fields if hours_given else fields | {"leave_by": NOON}

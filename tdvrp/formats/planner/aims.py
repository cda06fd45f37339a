"""What a table of stops is planned for when no objective is named."""

from tdvrp.instance import Instance

CALL_OUT = 60.0
"""A vehicle with no price of its own costs as much as this many minutes, if it is used."""
FAIRNESS = 0.1
"""A minute between the longest and the shortest route costs this share of a minute's work."""
MARGIN = 5.0
NOON = 12 * 60.0


def adjustments(instance: Instance, *, hours_given: bool, vehicles_priced: bool) -> dict[str, float]:
    """What the day's objective has beyond the preset `cost`. None of it depends on the unit of demand."""
    fields = {"spread": FAIRNESS * instance.time_cost, "margin": MARGIN}
    if not vehicles_priced:
        fields["vehicles"] = CALL_OUT * instance.time_cost
    return fields if hours_given else fields | {"leave_by": NOON}

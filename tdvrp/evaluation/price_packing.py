"""Pack what things cost: the objective's weights, and each type of vehicle's own prices."""

import math

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import NEWER_WEIGHTS, TERMS, Objective
from tdvrp.domain.vehicles import Vehicle
from tdvrp.jit.decorators import Row
from tdvrp.kernels.model import COST_TERMS, FIRST_USER_TERM, NEVER, OWN_PRICES

OVERTIME_FACTOR = 1.5
"""Unless it has a price, overtime costs this many times what regular time does."""
PUNCTUALITY = 100.0
"""If a front trades lateness, departures are chosen as if it cost this many times what time does."""


def weights_of(instance: Instance, objective: Objective) -> Floats:
    """The price of each of the `COST_TERMS`, but for that of priority."""
    named = dict(zip(TERMS, objective.weights(instance), strict=True))
    named |= {term: getattr(objective, term) for term in ("longest", *NEWER_WEIGHTS)}
    named |= {"forfeit": not objective.trades("left_out"), "extra_visits": instance.extra_visit_cost}
    named |= dict.fromkeys(("surcharge", "late_charge", "preference"), 1.0)
    named |= dict(zip(COST_TERMS[FIRST_USER_TERM:], (term.weight for term in objective.terms), strict=False))
    return np.array([named.get(term, 0.0) for term in COST_TERMS], float)


def add_prices(row: Row, instance: Instance, objective: Objective, vehicle: Vehicle) -> None:
    """Fill in the columns of a type of vehicle that say what it costs, and what its departures minimise."""
    assert vehicle.shift is not None and vehicle.max_duration is not None
    own = _own_prices(instance, objective, vehicle)
    common = dict(zip(TERMS, objective.weights(instance), strict=True))
    row["surcharge"] = tuple(own[term] - common.get(term, 0.0) for term in OWN_PRICES)
    row["prices"] = tuple(map(_own_prices(instance, Objective.of("cost"), vehicle).get, OWN_PRICES))
    row["paid_time"], row["pays_waiting"] = vehicle.paid_time or 0.0, instance.pay_waiting
    regular = (vehicle.shift[1], vehicle.max_duration) if vehicle.max_overtime else (NEVER, NEVER)
    row["shift_end"], row["regular_time"] = np.minimum(regular, NEVER)

    travel, duration = own["travel_time"], own["duration"]
    if "travel_time" in objective.front or "duration" in objective.front:  # A front's own terms come first.
        travel = "travel_time" in objective.front
        duration = "duration" in objective.front or (objective.priced and instance.pay_waiting)
    lateness = objective.lateness + PUNCTUALITY * (travel + duration or 1.0) * objective.trades("lateness")
    row["timing"] = (travel, duration, own["overtime"], own["unworked"], lateness, objective.time_change)
    has_soft_windows = instance.max_late is not None or instance.late_cost is not None
    row["minds_driving"] = (
        travel or vehicle.max_travel_time != math.inf or bool(vehicle.breaks) or has_soft_windows
    )


def _own_prices(instance: Instance, objective: Objective, vehicle: Vehicle) -> dict[str, float]:
    """The vehicle's `OWN_PRICES` under an objective. Like a fixed cost, overtime counts under any."""
    own = dict(zip(TERMS, objective.weights(instance, vehicle).tolist(), strict=True))
    regular = instance.time_cost if vehicle.time_cost is None else vehicle.time_cost
    overtime = OVERTIME_FACTOR * regular if vehicle.overtime_cost is None else vehicle.overtime_cost
    own["service"] = (objective.travel_time + objective.duration) * (vehicle.service_cost or 0.0)
    own["overtime"] = max(overtime - regular, 0.0) if vehicle.max_overtime else 0.0
    own["unworked"] = own["duration" if instance.pay_waiting else "travel_time"] if vehicle.paid_time else 0.0
    return own

"""A ruin, a move and a term for numba."""

from numba import njit


@njit
def nearest(plan, seed, most=12):
    """A ruin: remove the customers nearest to the seed."""
    for k in range(2 + int(plan.random() * (most - 1))):
        if plan.neighbour(seed, k):
            plan.remove(plan.neighbour(seed, k))


@njit
def follow(plan, seed):
    """A move: one of the seed's five nearest comes right after it."""
    other = plan.neighbour(seed, 1 + int(5 * plan.random()))
    if other and plan.route(seed) >= 0:
        plan.put_after(other, seed)


@njit
def fuel(stops, vehicle, empty_kg=6350.0, kg_a_unit=18.0):
    """Litres of diesel, by speed and load, for distances in km and times in minutes."""
    litres = 0.0
    for k in range(1, len(stops)):
        metres = 1000 * (stops[k].distance - stops[k - 1].distance)
        seconds = 60 * (stops[k].arrive - stops[k - 1].leave)
        if seconds > 0:
            rolling = 0.0981 * (empty_kg + kg_a_unit * stops[k - 1].load)  # newtons
            drag = 1.649 * (metres / seconds) ** 2
            kilojoules = 33 * seconds + (rolling + drag) * metres / 360
            litres += kilojoules / (44 * 737)
    return litres

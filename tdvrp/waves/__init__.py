"""Say which routes leave now, when orders come in through the day and vehicles leave in waves.

`past_days` makes a scenario of each day in a table of past orders. `stages` builds the instances in which
vehicles leave now or at a later wave. `hedging` searches the scenarios until they agree on what leaves now,
`deciding` makes routes of that, and `dispatching` has the function that users call.
"""

from tdvrp.waves.dispatching import Wave, send_now
from tdvrp.waves.past_days import load_scenarios

__all__ = ["Wave", "load_scenarios", "send_now"]

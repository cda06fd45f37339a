"""Drive a plan through many sampled days, and tell how often its times hold.

`timetable` lists what each driver means to do, `driving` is the compiled loop over the days, and `chances`
sums them up.
"""

from tdvrp.simulation.chances import Simulation, simulate

__all__ = ["Simulation", "simulate"]

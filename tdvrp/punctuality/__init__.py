"""Find the cheapest plan that has a share of its stops on time when times vary, or a front of such plans.

The chance constraint is relaxed: a late stop gets a price, and ordinary searches minimise the cost plus that
price times the late stops to be expected. `risk` makes the problem that they solve. `candidates` drives their
plans through sampled days and chooses the departures. `rounds` moves the price from one search to the next.
"""

from tdvrp.punctuality.rounds import PunctualSearch

__all__ = ["PunctualSearch"]

"""Learn traffic, service times and their variation from the logs of past days.

columns   what the columns of a log are called
times     its dates and times
rows      reads its rows, and sets aside those that cannot be used
legs      joins the rows into drives and stops
noise     tells ordinary times from those with a break or a missing stop in them
traffic   fits the traffic by time of day
services  fits the time at each customer
estimate  fits both, by weekday and class of road where that helps, and tests them on other days
review    how good that is, and what to say of it
page      the report
learned   the entry `learn`, and its result
"""

from tdvrp.learning.learned import Learned, learn

__all__ = ["Learned", "learn"]

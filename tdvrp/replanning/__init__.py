"""Change a plan: keep what is locked or over, plan the instance that remains, and join the two.

state       how far each vehicle has come, and what it carries
news        brings that up to a time of day
additions   stops that the day's table lacks, such as goods to collect from a broken vehicle
resumption  what is left of one vehicle's day
remainder   the instance that is left of the whole day, built as a `draft`
record      prices a day of which a part has happened
locks       what the dispatcher does not want changed
replan      all of these in turn
best_fit    where one more order would go
"""

# All 56 Solomon customer sets, with traffic and costs drawn as in the paper.
name: solomon
_target_: tdvrp.problems.solomon_instances
family: null               # C1, C2, R1, R2, RC1 or RC2; null: all six classes
instances: null            # [R101,R102] or R101; null: the whole class
scenario_seed: 0           # with the instance's name it fixes every draw, whatever the search's seed

vehicles: null             # null: the best known plan's fleet, or the file's own with time windows
capacity: null             # null: the file's
time_windows: false        # true: the file's windows, stretched by horizon_factor as the day is
max_late: null             # with time windows: how long after one closes service may still begin
late_cost: null            # for each time unit of that; five times time_cost by default
horizon_factor: 1.5        # the day's length over the depot's due date
day: "07:00-17:00"         # how the horizon reads on a clock

# A pair is a range to draw from; a single number fixes the value.
periods: 5
highway_share: 0.5         # the chance that two places are joined by a highway
city_speed: [40, 60]       # km/h, one draw per period
highway_speed: [55, 90]
unit_speed: 60             # the km/h that make one distance unit per time unit
time_cost: [0.35, 0.65]
distance_cost: [1.25, 1.95]

vehicle_cost: 0            # added for each vehicle used
max_duration: null         # of a route, in the file's units
max_distance: null
free_departure: false      # true: each route leaves at its best time
pay_waiting: false         # true: time_cost is paid for a route's whole duration
use_all_vehicles: false
variation: null            # how much times vary: typical, {day:0.1,leg:0.2,service:0.3}, or a variation.csv

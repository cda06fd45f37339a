# One instance from a file: a table of stops (CSV, xlsx), VROOM's JSON, a benchmark file or tdvrp's own JSON.
# null leaves a matter to the file, or to the default of its format (see docs/formats.md).
name: file
_target_: tdvrp.problems.file_instances
path: null

fleet: null                 # the path of a table of vehicles; by default a second sheet of the workbook
vehicles: null              # or else how many there are, all alike
max_vehicles: null          # use at most so many of them; the search chooses which
capacity: null              # a number or, for a table of stops, one for each load: {weight:900,volume:8}
min_load: null              # the least that a vehicle delivers, if it is used
min_stops: null             # the fewest stops that it then serves
max_duration: null          # of a route; minutes for a table of stops or VROOM
max_distance: null          # of a route; km for a table of stops or VROOM
vehicle_cost: null          # added for each vehicle used
time_cost: null
distance_cost: null
use_all_vehicles: null
free_departure: null        # each route leaves at its best time
pay_waiting: null           # time_cost is paid for a route's whole duration

# Times are in minutes for a table of stops or VROOM. A cell of a table outranks these.
max_late: null              # how long after its window closes a stop may still be served
late_cost: null             # for each minute of that; five times time_cost by default
max_overtime: null          # how long a vehicle may work beyond its shift and max_duration
overtime_cost: null         # for each minute of that, in place of time_cost; half more by default
paid_time: null             # a vehicle that is used is paid for at least so long
max_ride_time: null         # of a shipment, from leaving its pickup to the start of its delivery
preference_cost: null       # for a stop that does not get its preferred driver; inf allows no other

depot: null                 # table of stops: a row's name, a position as [52.1,5.06], or a table's path
loading_time: null          # table of stops: minutes at the depot before each trip
columns: null               # table of stops: what columns are, as {arrive_by:closes,eta:ignore}, or a columns.csv
places: null                # table of stops: an address book with Address,Lat,Lon, such as a run's places.csv
service_times: null         # table of stops: minutes by customer for rows that have none, as tdvrp-learn writes
dispatch_defaults: true     # table of stops: false turns off all the defaults that docs/tables.md lists
require_breaks: null        # table of stops: true has even a route that ends before a break is due take it
start_loaded: null          # table of stops: true lets a van leave home loaded, without a call at the depot
extra_visit_cost: null      # table of stops: for a further visit to a door; two hours' wages by default, or 0

roads: null                 # an extract such as town.osm.pbf, or your OSRM server as http://HOST:PORT
profile: null               # on roads, for vehicles that do not say: car (the default) or bicycle
snap_limit: null            # on roads, the most metres from a stop to its road; 1000 by default

traffic: null               # rush_hour, none, a speed in km/h, or the path of speeds, factors or matrices
variation: null             # how much times vary: typical, {day:0.1,leg:0.2,service:0.3}, or a variation.csv
free_flow: null             # what factors multiply: a speed in km/h, or the path of a travel-time matrix
distances: null             # the path of a distance matrix
matrix_time_unit: null      # seconds, minutes (the default) or hours
matrix_distance_unit: null  # m, km (the default) or miles
day: null                   # the working day, as 07:00-17:00
zero_hour: null             # VROOM: the time of day at second 0, as 08:00; midnight by default
time_zone: null             # VROOM with Unix timestamps: Europe/Paris, UTC+2, ...; UTC by default
detour: null                # road over straight-line distance, where distances are estimated
rounding: null              # none, round, floor, ceil, dimacs or thousandth, for benchmark files
encoding: null              # cp1250, cp1251, ... for text that is not Unicode; guessed by default

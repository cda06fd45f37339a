# One instance from a file: a table of stops (CSV, xlsx), VROOM's JSON, a benchmark file or tdvrp's own JSON.
# null leaves a matter to the file, or to the default of its format (see docs/formats.md).
name: file
_target_: tdvrp.problems.file_instances
path: null

fleet: null                 # the path of a table of vehicles; by default a second sheet of the workbook
vehicles: null              # or else how many there are, all alike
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

depot: null                 # table of stops: a row's name, a position as [52.1,5.06], or a table's path
loading_time: null          # table of stops: minutes at the depot before each trip
columns: null               # table of stops: what columns are, as {arrive_by:closes,eta:ignore}, or a columns.csv

roads: null                 # an extract such as town.osm.pbf, or your OSRM server as http://HOST:PORT
profile: null               # on roads, for vehicles that do not say: car (the default) or bicycle
snap_limit: null            # on roads, the most metres from a stop to its road; 1000 by default

traffic: null               # rush_hour, none, a speed in km/h, or the path of speeds, factors or matrices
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

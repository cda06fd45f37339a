algorithm:
  name: isa_nearest
  _target_: tdvrp.algorithms.ISA
  start_temperature: 2.0
  end_temperature: 0.1
  removed: 8.0
  string_length: 10.0
  blink: 0.01
  recombine: true
  constructions: 1
  neighbourhood: 3
  front_size: 200
  moves: []
  compiled_share: 0.25
  compiled_moves:
  - _target_: plugin.compiled.nearest
    _partial_: true
    most: 10
  - _target_: plugin.compiled.follow
    _partial_: true
problem:
  name: file
  _target_: tdvrp.problems.file_instances
  path: orders.csv
  fleet: vehicles.csv
  vehicles: null
  capacity: null
  min_load: null
  min_stops: null
  max_duration: null
  max_distance: null
  vehicle_cost: null
  time_cost: null
  distance_cost: null
  use_all_vehicles: null
  free_departure: null
  pay_waiting: null
  depot: null
  loading_time: null
  columns: null
  roads: null
  profile: null
  snap_limit: null
  traffic: null
  free_flow: null
  distances: null
  matrix_time_unit: null
  matrix_distance_unit: null
  day: null
  zero_hour: null
  time_zone: null
  detour: null
  rounding: null
  encoding: null
objective:
  name: fuel
  problem_class: tdvrp.problems.RoutingProblem
  travel_time: 0
  duration: 0.0
  distance: 0
  imbalance: 0
  vehicles: 0.0
  spread: 0.0
  longest: 0.0
  priced: true
  free_departure: null
  leave_by: null
  margin: 0.0
  front: []
  terms:
    fuel:
      function: plugin.compiled.fuel
      weight: 1
      kg_a_unit: 18
tracking:
  name: none
  uri: null
  experiment: tdvrp
seed: 1
time_limit: null
generations: 3
threads: 1
start: null
resume: false
traffic_worth: false
report: false
output_dir: null

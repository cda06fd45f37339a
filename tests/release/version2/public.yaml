signatures:
  tdvrp:Instance: [demands, vehicles, capacity, coordinates, distances, service_times, time_windows, horizon, traffic,
    max_duration, max_distance, time_cost, distance_cost, vehicle_cost, free_departure, pay_waiting, use_all_vehicles,
    name, names, geographic, clock, notes, fleet, depots, loading_times, pickups, backhauls_last, setup_times, places,
    skills, allowed_vehicles, prizes, priorities, groups, serve_most, shipments, release_times, provenance]
  tdvrp:Objective: [travel_time, duration, distance, imbalance, vehicles, spread, priced, free_departure, front,
    longest, margin, leave_by, terms]
  tdvrp:Objective.weights: [self, instance, vehicle]
  tdvrp:Solution: [instance, pricing, routes, schedules, objective, travel_time, duration, distance, imbalance,
    vehicles, spread, violations, vehicle_numbers, forfeit, breaks, longest, cost, terms]
  tdvrp:SpeedProfile: [period_starts, speeds, road_types, free_flow]
  tdvrp.problems:decode: [x, instance]
  tdvrp.problems:encode: [routes, instance]
  tdvrp.algorithms:ISA: [start_temperature, end_temperature, removed, string_length, blink, recombine, constructions,
    neighbourhood, front_size, moves, threads, start, compiled_moves, compiled_share, without]
  tdvrp:SpeedProfile.from_factors: [period_starts, factors, free_flow]
  tdvrp:Instance.vehicle: [self, number]
  tdvrp.schedule:Rest: [before, halt, start, end, late]
names: ['tdvrp:Solution.left_out', 'tdvrp:Solution.by_vehicle']
config:
  algorithm/isa_cooled: [name, start_temperature, end_temperature, constructions, neighbourhood]
  algorithm/pso_plain: [name, local_search]
  experiment/ablation: [time_limit, algorithm, tracking]
  objective/auto: [suggested, longest, leave_by, margin]
  objective/cost: [longest, leave_by, margin]
  objective/distance: [longest, leave_by, margin]
  objective/duration: [longest, leave_by, margin]
  objective/weighted: [longest, leave_by, margin]
  problem/file: [fleet, min_load, min_stops, depot, loading_time, columns, roads, profile, snap_limit, free_flow,
    zero_hour, time_zone]
algorithms: [isa, isa_paper, isa_cooled, pso, pso_plain, ga, nsga2, nsga3, sms_emoa]
options:
  compare: [--against-baseline, --algorithms, --baseline, --experiment, --output, --plot, --sweep, --target, --uri]
  evaluate: [--output, --reschedule]
  pick: [--output, --plan, --roads, --weights, --within]
plan:
  customers: []
  routes: []
  route: [customer]
  length: [customer]
  before: [customer]
  after: [customer]
  neighbour: [customer, k]
  distance: [one, other]
  demand: [customer]
  window: [customer]
  number: [customer]
  random: []
  remove: [customer]
  put_before: [customer, other]
  put_after: [customer, other]

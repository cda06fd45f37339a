signatures:
  tdvrp:ArrivalFunctions: [offsets, breakpoints]
  tdvrp:Clock: [origin, minutes_per_unit]
  tdvrp:Front: [terms, solutions, values]
  tdvrp:Front.pick: [self, weights, within]
  tdvrp:Instance: [demands, vehicles, capacity, coordinates, distances, service_times, time_windows, horizon, traffic,
    max_duration, max_distance, time_cost, distance_cost, vehicle_cost, free_departure, pay_waiting, use_all_vehicles,
    name, names, geographic, clock, notes]
  tdvrp:Instance.distances_from: [self, node]
  tdvrp:Instance.windows: [self]
  tdvrp:Instance.label: [self, node]
  tdvrp:Instance.show_time: [self, time]
  tdvrp:Instance.show_span: [self, span]
  tdvrp:Objective: [travel_time, duration, distance, imbalance, vehicles, spread, priced, free_departure, front]
  tdvrp:Objective.of: [objective]
  tdvrp:Objective.weights: [self, instance]
  tdvrp:Objective.departs_freely: [self, instance]
  tdvrp:Solution: [instance, pricing, routes, schedules, objective, travel_time, duration, distance, imbalance,
    vehicles, spread, violations]
  tdvrp:SpeedProfile: [period_starts, speeds, road_types]
  tdvrp:SpeedProfile.constant: [speed]
  tdvrp:Term: [name, function, weight]
  tdvrp.algorithms:ISA.cooled: [start_temperature, end_temperature, constructions, neighbourhood]
  tdvrp:evaluate: [instance, routes, objective, departures]
  tdvrp:instance_from_frame: [frame, name]
  tdvrp:load_front: [path, instance]
  tdvrp:load_instance: [path]
  tdvrp:load_solution: [path, instance]
  tdvrp:plot: [result, path]
  tdvrp:save: [thing, path]
  tdvrp:solve: [instance, objective, algorithm, seed, time_limit, generations, threads, start]
  tdvrp:write_report: [result, path, history]
  tdvrp.problems:RoutingProblem: [instance, objective]
  tdvrp.problems:RoutingProblem.measure: [self, solution]
  tdvrp.problems:RoutingProblem.solution: [self, x]
  tdvrp.problems:RoutingProblem.price: [self, population]
  tdvrp.problems:decode: [x]
  tdvrp.problems:encode: [routes]
  tdvrp.problems:file_instances: [path]
  tdvrp.problems:solomon_instances: [instances, family]
  tdvrp.algorithms:ISA: [start_temperature, end_temperature, removed, string_length, blink, recombine, constructions,
    neighbourhood, front_size, moves, threads, start]
  tdvrp.algorithms:ISA.published: [start_temperature, cooling, temperatures, epoch_length, max_attempts, constructions,
    neighbourhood]
  tdvrp.algorithms:ISA.supports: [self, problem]
  tdvrp.algorithms:ISA.default_generations: [self, problem]
  tdvrp.algorithms:PSO: [pop_size, inertia, cognitive, social, local_search, start]
  tdvrp.algorithms:PSO.supports: [self, problem]
  tdvrp.algorithms:PSO.default_generations: [self, problem]
  tdvrp.algorithms:LocalSearch: [steps, prob]
  tdvrp.algorithms:RouteCrossover: [prob]
  tdvrp.algorithms:RouteMutation: [prob, moves]
  tdvrp.algorithms:ga: []
  tdvrp.algorithms:nsga2: []
  tdvrp.algorithms:nsga3: []
  tdvrp.algorithms:sms_emoa: []
  tdvrp.algorithms:split: [problem, tour]
  tdvrp.algorithms:with_operators: [kind, pop_size, offspring, crossover, mutation, local_search, moves]
  tdvrp.solver:Search: [problem, algorithm, seed, time_limit, generations, threads, start]
  tdvrp.solver:Search.run: [self]
  tdvrp.solver:Search.solution: [self]
  tdvrp.solver:Search.front: [self]
  tdvrp.solver:Search.hypervolume: [self]
  tdvrp.solver:Progress: [generation, iterations, seconds, done, objective]
  tdvrp.diagnosis:explain: [instance]
  tdvrp.schedule:Stop: [node, arrive, wait, leave, late, load, distance]
  tdvrp:Customer: [name, at, delivery, pickup, service_time, setup_time, windows, release_time, skills, vehicles,
    prize, priority, group]
  tdvrp:Shipment: [pickup, delivery, amount]
  tdvrp:Break: [length, windows, max_load, name]
  tdvrp:Depot: [name, at, window, loading_time]
  tdvrp:Vehicle: [name, count, capacity, start, end, shift, fixed_cost, time_cost, distance_cost, service_cost,
    speed_factor, traffic, distances, service_times, setup_times, skills, max_duration, max_travel_time,
    max_distance, max_stops, min_stops, min_load, breaks, reload_depots, max_reloads]
  tdvrp:instance_from_parts: [depots, vehicles, customers]
names: ['tdvrp:Front.compromise', 'tdvrp:InputError', 'tdvrp:Instance.customers', 'tdvrp:Solution.feasible', 'tdvrp:Solution.departures',
  'tdvrp:Solution.loads', 'tdvrp.problems:RoutingProblem.reference_point', 'tdvrp.algorithms:ALGORITHMS', 'tdvrp.algorithms:RouteDuplicates',
  'tdvrp.algorithms:RouteRepair', 'tdvrp.algorithms:RouteSampling']
config:
  algorithm/ga: [name, pop_size, offspring, crossover, mutation, local_search, moves]
  algorithm/isa: [name, start_temperature, end_temperature, removed, string_length, blink, recombine, constructions,
    neighbourhood, front_size, moves]
  algorithm/isa_paper: [name, start_temperature, cooling, temperatures, epoch_length, max_attempts, constructions,
    neighbourhood]
  algorithm/nsga2: [name, pop_size, offspring, crossover, mutation, local_search, moves]
  algorithm/nsga3: [name, pop_size, offspring, crossover, mutation, local_search, moves]
  algorithm/pso: [name, pop_size, inertia, cognitive, social, local_search]
  algorithm/sms_emoa: [name, pop_size, offspring, crossover, mutation, local_search, moves]
  config: [seed, time_limit, generations, threads, start, resume, traffic_worth, report, output_dir]
  experiment/paper: [time_limit, tracking]
  experiment/tune: [time_limit, tracking]
  launcher/parallel: []
  launcher/ray: []
  launcher/slurm: []
  objective/auto: [name, problem_class, travel_time, duration, distance, imbalance, vehicles, spread, priced,
    free_departure, front]
  objective/cost: [name, problem_class, travel_time, duration, distance, imbalance, vehicles, spread, priced,
    free_departure, front]
  objective/distance: [name, problem_class, travel_time, duration, distance, imbalance, vehicles, spread, priced,
    free_departure, front]
  objective/duration: [name, problem_class, travel_time, duration, distance, imbalance, vehicles, spread, priced,
    free_departure, front]
  objective/pareto: [name, front]
  objective/weighted: [name, problem_class, travel_time, duration, distance, imbalance, vehicles, spread, priced,
    free_departure, front]
  problem/file: [name, path, vehicles, capacity, max_duration, max_distance, vehicle_cost, time_cost, distance_cost,
    use_all_vehicles, free_departure, pay_waiting, traffic, distances, matrix_time_unit, matrix_distance_unit, day,
    detour, rounding, encoding]
  problem/solomon: [name, family, instances, scenario_seed, vehicles, capacity, time_windows, horizon_factor, day,
    periods, highway_share, city_speed, highway_speed, unit_speed, time_cost, distance_cost, vehicle_cost, max_duration,
    max_distance, free_departure, pay_waiting, use_all_vehicles]
  problem/solomon_c1: [name, family]
  problem/solomon_c2: [name, family]
  problem/solomon_r1: [name, family]
  problem/solomon_r2: [name, family]
  problem/solomon_rc1: [name, family]
  problem/solomon_rc2: [name, family]
  tracking/mlflow: [name, uri, experiment]
  tracking/none: [name, uri, experiment]

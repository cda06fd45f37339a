# Annealed ruin-and-recreate on a schedule fitted to the budget.
name: isa
_target_: tdvrp.algorithms.ISA
start_temperature: 2.0 # in typical arcs
end_temperature: 0.1
removed: 8.0 # customers per ruin, on average
string_length: 10.0 # the most from one route
blink: 0.01 # chance of overlooking a place
recombine: true # set partitioning over pooled routes
constructions: 1 # plans to choose the start from
neighbourhood: 3 # nearest customers that the construction looks at
front_size: 200 # the most plans in a front
moves: [] # your own moves

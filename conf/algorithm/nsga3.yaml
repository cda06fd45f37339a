# pymoo's NSGA-III, for fronts.
name: nsga3
_target_: tdvrp.algorithms.nsga3
pop_size: 100
offspring: 40
crossover: 0.9
mutation: 0.5
local_search: 100 # moves of descent on half of the offspring; 0 for none
moves: [] # your own moves, as further mutations

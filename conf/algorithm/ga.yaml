# pymoo's genetic algorithm, for a single objective.
name: ga
_target_: tdvrp.algorithms.ga
pop_size: 25
offspring: 40
crossover: 0.9
mutation: 0.5
local_search: 100 # moves of descent on half of the offspring; 0 for none
moves: [] # your own moves, as further mutations

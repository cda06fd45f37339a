# pymoo's SMS-EMOA, for fronts.
name: sms_emoa
_target_: tdvrp.algorithms.sms_emoa
pop_size: 100
offspring: 40
crossover: 0.9
mutation: 0.5
local_search: 100 # moves of descent on half of the offspring; 0 for none
moves: [] # your own moves, as further mutations

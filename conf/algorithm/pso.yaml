# Particle swarm on random keys, with an optimal split and local search.
name: pso
_target_: tdvrp.algorithms.PSO
pop_size: 10
inertia: 0.4
cognitive: 1.2
social: 1.2
local_search: 400 # moves of descent per particle and generation; 0 for none

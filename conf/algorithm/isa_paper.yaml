# Improved simulated annealing exactly as published.
name: isa_paper
_target_: tdvrp.algorithms.ISA.published
start_temperature: 150.0 # T0
cooling: 0.99
temperatures: 100 # MTT
epoch_length: 100 # EL: accepted moves per temperature
max_attempts: 10000 # moves tried per temperature
constructions: 20 # popsize: plans to choose the start from
neighbourhood: 5 # k

# The paper's construction and two moves, cooled over the whole budget.
name: isa_cooled
_target_: tdvrp.algorithms.ISA.cooled
start_temperature: 150.0 # in units of the objective
end_temperature: 0.1
constructions: 20 # plans to choose the start from
neighbourhood: 5 # nearest customers that the construction looks at

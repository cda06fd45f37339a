# The particle swarm alone, with none of isa's moves.
defaults:
  - pso
  - _self_

name: pso_plain
local_search: 0

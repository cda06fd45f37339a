# @package _global_
# What each part of isa is worth: the whole, and then one part off at a time, on the 56 scenarios.
time_limit: 1

algorithm:
  without: null

tracking:
  experiment: ablation

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      problem: solomon_c1,solomon_c2,solomon_r1,solomon_r2,solomon_rc1,solomon_rc2
      algorithm.without: null,construction,speed,reverse,exchange,ruin,blink,penalties,annealing,restarts,recombination
      seed: 1,2,3

# @package _global_
# The study of Norouzi, Sadegh-Amalnick and Tavakkoli-Moghaddam: 56 scenarios, three runs of each.
time_limit: 1

tracking:
  experiment: paper

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      problem: solomon_c1,solomon_c2,solomon_r1,solomon_r2,solomon_rc1,solomon_rc2
      algorithm: pso_plain,isa_paper,isa_cooled,pso,isa
      seed: 1,2,3

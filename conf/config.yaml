defaults:
  - algorithm: isa
  - problem: solomon_r1
  - objective: auto
  - tracking: mlflow
  - help
  - _self_
  - launcher: null
  - experiment: null
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

seed: 1
time_limit: null
generations: null
threads: 1
start: null
now: null
news: null
locks: null
resume: false
traffic_worth: false
report: null
output_dir: null

hydra:
  job:
    name: tdvrp
  output_subdir: ${tdvrp.subdir:${output_dir},${hydra.mode}}
  run:
    dir: ${tdvrp.either:${output_dir},outputs/${now:%Y-%m-%d}/${now:%H-%M-%S_%f}}
  sweep:
    dir: ${tdvrp.either:${output_dir},multirun/${now:%Y-%m-%d}/${now:%H-%M-%S_%f}}

# @package _global_
# Tune ISA with Optuna on the mean objective of a problem. Needs the `tune` extra.
defaults:
  - override /algorithm: isa
  - override /hydra/sweeper: optuna

time_limit: 1

tracking:
  experiment: tune

hydra:
  mode: MULTIRUN
  sweeper:
    direction: minimize
    n_trials: 30
    n_jobs: 1 # trials at a time; raise it together with a launcher
    sampler:
      seed: 1
    params:
      algorithm.start_temperature: tag(log, interval(0.5, 8))
      algorithm.end_temperature: tag(log, interval(0.005, 0.3))
      algorithm.removed: interval(5, 20)

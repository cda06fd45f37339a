# @package _global_
# Worker processes on this machine. Needs the `parallel` extra.
defaults:
  - override /hydra/launcher: joblib

hydra:
  mode: MULTIRUN
  launcher:
    n_jobs: -1  # one per core
    batch_size: 1

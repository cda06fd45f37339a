# @package _global_
# A Slurm job array, through submitit. Needs the `slurm` extra.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  mode: MULTIRUN
  launcher:
    timeout_min: 60
    cpus_per_task: ${threads}
    mem_gb: 4

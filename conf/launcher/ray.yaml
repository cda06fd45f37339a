# @package _global_
# A Ray cluster; without an address, one started on this machine. Needs the `ray` extra.
defaults:
  - override /hydra/launcher: ray

hydra:
  mode: MULTIRUN
  launcher:
    ray:
      init:
        address: null
        include_dashboard: false
        logging_level: ERROR
      remote:
        num_cpus: ${threads}

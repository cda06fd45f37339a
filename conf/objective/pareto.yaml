# The trade-off between the terms of `front`. The weights only price each plan for display.
defaults:
  - weighted
  - _self_

name: pareto
front: [travel_time, distance, imbalance]

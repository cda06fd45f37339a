# What does it cost to be on time? The front trades money against the stops that are late on an average day.
defaults:
  - auto
  - _self_

name: punctuality
front: [money, expected_late]

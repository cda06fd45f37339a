defaults:
  - solomon
  - _self_

name: solomon_r1
family: R1

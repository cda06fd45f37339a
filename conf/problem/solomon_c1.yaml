defaults:
  - solomon
  - _self_

name: solomon_c1
family: C1

defaults:
  - solomon
  - _self_

name: solomon_c2
family: C2

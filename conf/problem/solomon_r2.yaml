defaults:
  - solomon
  - _self_

name: solomon_r2
family: R2

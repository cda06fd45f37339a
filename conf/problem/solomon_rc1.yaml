defaults:
  - solomon
  - _self_

name: solomon_rc1
family: RC1

defaults:
  - solomon
  - _self_

name: solomon_rc2
family: RC2

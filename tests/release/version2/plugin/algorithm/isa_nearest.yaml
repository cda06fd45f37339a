defaults: [isa, _self_]
name: isa_nearest
compiled_share: 0.25
compiled_moves:
  - {_target_: compiled.nearest, _partial_: true, most: 10}
  - {_target_: compiled.follow, _partial_: true}

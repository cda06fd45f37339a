defaults: [isa, _self_]
name: isa_rotate
moves:
  - {_target_: my_plugin.rotate, _partial_: true}

defaults: [weighted, _self_]
name: fresh
constraints:
  fresh: {function: my_plugin.too_long_on_board, minutes: 150}

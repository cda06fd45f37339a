name: climber
_target_: my_plugin.Climber
tries: 10

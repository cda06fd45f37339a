defaults: [weighted, _self_]
name: early_finish
problem_class: my_plugin.EarlyFinish

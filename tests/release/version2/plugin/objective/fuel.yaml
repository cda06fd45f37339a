defaults: [weighted, _self_]
name: fuel
travel_time: 0
distance: 0
imbalance: 0
terms:
  fuel: {function: compiled.fuel, weight: 1, kg_a_unit: 18}

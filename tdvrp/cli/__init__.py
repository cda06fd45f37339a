"""The commands: tdvrp, tdvrp-compare, tdvrp-evaluate and tdvrp-pick."""

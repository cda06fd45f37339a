"""The moves. Each changes the plan in place, and the annealer then keeps or undoes the change."""

"""A planner's tables."""

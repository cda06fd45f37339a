"""What the plugins have in common: a base class, what can be asked of them, and the user's own moves."""

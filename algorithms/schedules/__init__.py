"""ISA's cooling schedules, which decide what the engine does in each generation."""

"""Sizes above which input is refused, before memory is spent on it."""

MAX_CUSTOMERS = 50_000
MAX_TABLED = 10_000
"""The most customers if anything is given for each pair of them."""
MAX_VEHICLES = 10_000
MAX_KINDS_BY_STOPS = 50_000_000
"""Each kind of vehicle may need its own table of the stops."""
MAX_DEPOTS = 2_000
MAX_PERIODS = 1_440
MAX_BREAKPOINTS = 200_000_000
MAX_MATRIX_CELLS = 500_000_000
MAX_UNPACKED_BYTES = 1 << 30
MAX_MAGNITUDE = 1e12
MAX_BREAKS = 20

"""The measurements behind the documented figures; `scripts/benchmark.py` runs them.

`suites` lists the runs, and `runner` gives each a process and stores its result. `solvers`, `day_solvers`,
`fronts` and `probes` carry them out. `checkers` prices the plans, with `plain`, `pyvrp_files` and `li_lim`;
`days` does for VROOM's format, which `pragmatic` translates for vrp-cli. `aggregates` sums the results up,
and `result_pages`, `day_pages` and `pictures` show them.
"""

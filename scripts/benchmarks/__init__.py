"""The measurements behind the documented figures; `scripts/benchmark.py` runs them.

`suites` lists the runs, `runner` gives each a process and stores its result, `solvers`, `fronts` and
`probes` carry them out, `checkers` and `plain` price the plans, `aggregates` sums the results up, and
`result_pages` and `pictures` show them.
"""

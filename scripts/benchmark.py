"""Measure tdvrp beside KAYROS and PyVRP. See `python scripts/benchmark.py --help`."""

from tdvrp.benchmark.command import main

if __name__ == "__main__":
    raise SystemExit(main())

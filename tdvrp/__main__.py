"""`python -m tdvrp` is the `tdvrp` command."""

from tdvrp.cli.launch import run

if __name__ == "__main__":
    run()

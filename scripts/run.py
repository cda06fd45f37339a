"""The `tdvrp` command, for running from a checkout."""

from tdvrp.cli.launch import run

if __name__ == "__main__":
    run()

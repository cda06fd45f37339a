"""The `tdvrp` command, for running from a checkout."""

from tdvrp.cli.run import main

if __name__ == "__main__":
    main()

"""`python -m tdvrp` is the `tdvrp` command."""

from tdvrp.cli.run import main

if __name__ == "__main__":
    main()

"""Start the commands. Their libraries take a moment to load, in which Ctrl-C is to end them quietly too."""

import atexit
import gc
import os
import signal
import sys
from functools import partial
from importlib import import_module


def collect_seldom() -> None:
    """The libraries create many objects that never die. Searching those for garbage takes seconds."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _launch(command: str) -> None:
    if command != "serve":  # A server's pauses must be short instead.
        collect_seldom()
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: os._exit(128 + signal.SIGINT))
    if command == "run" and not any(word.startswith(("-", "tracking=")) for word in sys.argv[1:]):
        # Most likely this job is tracked, and MLflow takes longer to load than all else.
        import_module("tdvrp.experiment.tracking.mlflow_process").MLFLOW.start()
    main = import_module(f"tdvrp.cli.{command}").main
    signal.signal(signal.SIGINT, usual)
    main()


_COMMANDS = ("run", "compare", "compile", "evaluate", "learn", "pick", "serve", "wave")
run, compare, compile_, evaluate, learn, pick, serve, wave = (partial(_launch, name) for name in _COMMANDS)

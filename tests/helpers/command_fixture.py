"""The `commands` fixture."""

import logging
import signal
import sys
from functools import partial

import pytest
from app_support import Ended
from support import random_instance

import tdvrp
from tdvrp.cli import compare, evaluate, learn, pick, run, wave
from tdvrp.experiment import interrupts
from tdvrp.formats import save


class Commands:
    """The commands, run in this process, in a new folder that holds small.json."""

    def __init__(self, capture, monkeypatch):
        self.capture, self.monkeypatch = capture, monkeypatch
        for module in (run, compare, evaluate, learn, pick, wave):
            setattr(self, module.__name__.rpartition(".")[2], partial(self._call, module.main))

    def _call(self, main, *arguments):
        self.monkeypatch.setattr(sys, "argv", ["tdvrp", *arguments])
        with pytest.raises(SystemExit) as exit:
            main()
        return Ended(exit.value.code, *self.capture.readouterr())


@pytest.fixture
def commands(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(random_instance(), "small.json")
    tdvrp.solve(random_instance(), generations=1)  # A first compilation would announce itself.
    capsys.readouterr()
    monkeypatch.setattr(logging.root, "handlers", [])  # Hydra's --help adds one for good.
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield Commands(capsys, monkeypatch)
    for number, handler in handlers.items():
        signal.signal(number, handler)
    if interrupts.received():
        pytest.exit("interrupted")

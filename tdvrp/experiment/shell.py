"""Spell a command so that it can be pasted into the user's shell."""

import platform
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

_PLAIN = re.compile(r"[\w:/\\.-]+")


def spellings(command: Sequence[str], **variables: str) -> list[str]:
    """The command with those variables set: one line, or on Windows one for each shell if they differ."""
    if platform.system() != "Windows":
        return [shlex.join([*(f"{name}={value}" for name, value in variables.items()), *command])]
    powershell = "".join(f"$env:{name}='{value}'; " for name, value in variables.items())
    powershell += ("" if _PLAIN.fullmatch(command[0]) else "& ") + _joined(command, "'")
    cmd = "".join(f'set "{name}={value}" && ' for name, value in variables.items()) + _joined(command, '"')
    return [cmd] if cmd == powershell else [f"in PowerShell: {powershell}", f"in cmd: {cmd}"]


def program(name: str) -> str:
    """How to call a program of this Python environment, which need not be activated."""
    beside = shutil.which(name, path=Path(sys.executable).parent)
    return name if beside in (None, shutil.which(name)) else str(beside)


def _joined(words: Sequence[str], quote: str) -> str:
    return " ".join(w if _PLAIN.fullmatch(w) else quote + w.replace(quote, 2 * quote) + quote for w in words)

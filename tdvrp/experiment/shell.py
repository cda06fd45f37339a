"""Spell a command so that it can be pasted into the user's shell."""

import platform
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path


def spellings(command: Sequence[str], **variables: str) -> list[str]:
    """The command with those variables set: one line, or on Windows one for each shell if they differ."""
    if platform.system() != "Windows":
        return [shlex.join([*(f"{name}={value}" for name, value in variables.items()), *command])]
    powershell, cmd = _for_powershell(command, variables), _for_cmd(command, variables)
    return [cmd] if cmd == powershell else [f"in PowerShell: {powershell}", f"in cmd: {cmd}"]


def program(name: str) -> str:
    """How to call a program of this Python environment, which need not be activated."""
    beside = shutil.which(name, path=Path(sys.executable).parent)
    return name if beside in (None, shutil.which(name)) else str(beside)


def _for_powershell(command: Sequence[str], variables: dict[str, str]) -> str:
    settings = "".join(f"$env:{name}='{value}'; " for name, value in variables.items())
    call = "" if _is_plain(command[0]) else "& "
    return settings + call + " ".join(_quoted(word, "'") for word in command)


def _for_cmd(command: Sequence[str], variables: dict[str, str]) -> str:
    settings = "".join(f'set "{name}={value}" && ' for name, value in variables.items())
    return settings + " ".join(_quoted(word, '"') for word in command)


def _quoted(word: str, quote: str) -> str:
    return word if _is_plain(word) else quote + word.replace(quote, 2 * quote) + quote


def _is_plain(word: str) -> bool:
    return re.fullmatch(r"[\w:/\\.-]+", word) is not None

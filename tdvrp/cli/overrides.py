"""Ease the way into Hydra's command line, and write each value so that Hydra reads it as it was typed.

Left alone, its grammar makes a number of 2026_12_21, halves backslashes, and refuses accents and brackets.
"""

import re
from itertools import pairwise
from os.path import lexists
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Quote, QuotedString, Sweep
from hydra.errors import HydraException

from tdvrp.cli.hidden_uris import hidden
from tdvrp.experiment.paths import PATH_OR_DATA_KEYS, TEXT_KEYS, escaped
from tdvrp.experiment.tracking.passwords import SCHEME, has_password, without_password

_REFUSED = object()
_ESCAPE = r"\\[ ,:=()\[\]{}]|\\{4}"
_QUOTED = r"""(?:^|(?<=[,:(\[{]))\s*(['"])(?:\\.|(?!\1)[^\\])*\1"""
_STRUCTURE = r"[\[{]|(range|choice|interval|glob|tag|int|float|sort|shuffle)\("
_SWEEP = re.compile(r"(-m|--multirun|hydra\.mode=MULTIRUN|(launcher|experiment)=(?!null$).*)$")
_ACTIONS = {"-m", "--multirun", "-r", "--run", "-c", "--cfg", "-i", "--info", "-sc", "--shell-completion"}
"""Hydra takes only one of these flags."""


def for_hydra(arguments: list[str]) -> list[str]:
    """The arguments with flags first, values as they were typed, and whatever they imply spelled out."""
    flags: list[str] = []
    overrides = []
    sweeping = any(_SWEEP.match(argument.lstrip("+")) for argument in arguments)
    for argument in arguments:
        after_flag = bool(flags) and flags[-1] in ("--config-path", "-cp", "--config-dir", "-cd")
        if argument.startswith("-"):
            flags += without_password(argument).split("=", 1)
        elif re.match(r"[^:]*=", argument) and not after_flag:
            overrides.append(_as_typed(argument, sweeping))
        else:
            flags.append(without_password(argument))
    for k, flag in enumerate(flags[:-1]):
        if flag in ("--config-path", "-cp") and "://" not in flags[k + 1]:
            flags[k + 1] = str(Path(flags[k + 1]).absolute())
    values = (_read(override.partition("=")[2]) for override in overrides)
    if sweeping and _ACTIONS.isdisjoint(flags) and any(isinstance(value, Sweep | Glob) for value in values):
        flags.append("--multirun")  # Hydra would blame the lack of it for any fault in the configuration.
    return flags + _own_config(flags) + _implied_problem(flags, overrides) + overrides


def unquoted(value: str) -> str:
    """The text in a value that is quoted, and any other value as it is."""
    read = _read(value)
    return read if _is_quoted(value, read) else value


def _own_config(flags: list[str]) -> list[str]:
    """Asked for config.yaml in a --config-dir, Hydra would silently take the bundled one of that name."""
    values = dict(pairwise(flags))
    folder = values.get("--config-dir") or values.get("-cd")
    name = values.get("--config-name") or values.get("-cn")
    if folder and name in ("config", "config.yaml") and Path(folder, "config.yaml").is_file():
        return ["--config-path", str(Path(folder).absolute())]
    return []


def _implied_problem(flags: list[str], overrides: list[str]) -> list[str]:
    """A path means problem=file, unless the command or a config of the user's may choose the problem."""
    keys = {override.partition("=")[0].lstrip("+~") for override in overrides}
    own_config = not {"--config-path", "-cp", "--config-name", "-cn"}.isdisjoint(flags)
    own_experiment = "experiment" in keys and not {"--config-dir", "-cd"}.isdisjoint(flags)
    is_chosen = "problem" in keys or own_config or own_experiment
    return ["problem=file"] if "problem.path" in keys and not is_chosen else []


def _as_typed(override: str, sweeping: bool) -> str:
    """An override for Hydra. `sweeping` says whether the command is known to be a sweep."""
    name, _, value = override.partition("=")
    key = name.lstrip("+~")
    if key in TEXT_KEYS or key in PATH_OR_DATA_KEYS or has_password(value):
        choices = [_element(choice, key not in TEXT_KEYS) for choice in _choices(value, sweeping)]
        return f"{name}={','.join(choices)}"
    is_text = _read(value) is _REFUSED and not re.match(_STRUCTURE, value)
    return f"{name}={_quoted(value)}" if is_text else override


def _choices(value: str, sweeping: bool) -> list[str]:
    """The values that a sweep would take. What is on disk settles whether a comma is part of a name."""
    if lexists(value):
        return [value]
    if all(map(lexists, value.split(","))):
        return value.split(",")
    if re.match(SCHEME, value) and has_password(value):
        return re.split(rf"""\s*,\s*(?=['"]?{SCHEME}|null\b)""", value)
    return _split(value) if sweeping or _read(value) is not _REFUSED else [value]


def _element(text: str, may_be_data: bool) -> str:
    """One value, with no sweep at its top level."""
    read = _read(text)
    if _is_quoted(text, read):
        return _quoted(hidden(read))
    if read is None or (may_be_data and _is_number(text, read)):
        return text
    if lexists(text):
        return _literal(escaped(text))
    if choice := re.fullmatch(r"choice\((.*)\)", text):
        return f"choice({','.join(_element(item, may_be_data) for item in _split(choice[1]))})"
    if may_be_data and (mapping := re.fullmatch(r"\{(.*:.*)\}", text)):
        return f"{{{','.join(map(_entry, _split(mapping[1])))}}}"
    is_call = read is not _REFUSED and re.match(r"\w+\s*\(", text)  # One of Hydra's, such as range(3).
    if is_call or (may_be_data and isinstance(read, list | dict)):
        return text
    is_escaped = isinstance(read, str) and re.search(_ESCAPE, text)
    return _literal(hidden(read if is_escaped else text.replace("\\,", ",")))


def _entry(text: str) -> str:
    """A mapping's key and value, such as a time and its matrix."""
    key, *values = re.split(r"(?<!\\):\s*", text, maxsplit=1)
    return ":".join([key, *(_element(value, may_be_data=True) for value in values)])


def _is_quoted(text: str, read: Any) -> bool:
    return isinstance(read, str) and text.lstrip().startswith(("'", '"'))


def _is_number(text: str, read: Any) -> bool:
    """30 always is. 20261221 is unless a file or folder has that name, and 2026_12_21 never is."""
    if type(read) not in (int, float):
        return False
    if re.fullmatch(r"\d{1,3}(\.\d*)?", text):
        return True
    return not lexists(text) and ("_" not in text or re.fullmatch(r"\d{1,3}(_\d{3})+", text) is not None)


def _split(text: str) -> list[str]:
    """The parts between the commas that are not escaped, in quotes or in brackets."""
    parts: list[str] = []
    for piece in text.split(","):
        parts.append(f"{parts.pop()},{piece}" if parts and _is_open(parts[-1]) else piece)
    return [part.strip() for part in parts]


def _is_open(text: str) -> bool:
    bare = re.sub(r"\\[\\()\[\]{}]", "", re.sub(_QUOTED, "", text)).lstrip()
    brackets = sum(map(bare.count, "([{")) - sum(map(bare.count, ")]}"))
    return brackets > 0 or bare.endswith("\\") or re.search(r"""(^|:)\s*['"]""", bare) is not None


def _literal(text: str) -> str:
    return text if _read(text) == text else _quoted(text)


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _read(value: str) -> Any:
    """What Hydra makes of a value."""
    try:
        return OverridesParser.create().parse_overrides([f"key={value}"])[0].value()
    except HydraException:
        return _REFUSED

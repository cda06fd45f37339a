"""Write a value so that Hydra's grammar reads it as it was typed.

Left alone, the grammar makes a number of 2026_12_21, halves backslashes, and refuses accents and brackets.
"""

import re
from os.path import lexists
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

from tdvrp.cli.hidden_uris import hidden
from tdvrp.experiment.paths import PATH_OR_DATA_KEYS, TEXT_KEYS, escaped
from tdvrp.experiment.tracking.passwords import SCHEME, has_password

_REFUSED = object()
_ESCAPE = r"\\[ ,:=()\[\]{}]|\\{4}"
_QUOTED = r"""(?:^|(?<=[,:(\[{]))\s*(['"])(?:\\.|(?!\1)[^\\])*\1"""
_STRUCTURE = r"[\[{]|(range|choice|interval|glob|tag|int|float|sort|shuffle)\("


def as_typed(override: str, sweeping: bool) -> str:
    """An override for Hydra. `sweeping` says whether the command is known to be a sweep."""
    name, _, value = override.partition("=")
    key = name.lstrip("+~")
    if key in TEXT_KEYS or key in PATH_OR_DATA_KEYS or has_password(value):
        choices = [_element(choice, key not in TEXT_KEYS) for choice in _choices(value, sweeping)]
        return f"{name}={','.join(choices)}"
    is_text = _read(value) is _REFUSED and not re.match(_STRUCTURE, value)
    return f"{name}={_quoted(value)}" if is_text else override


def unquoted(value: str) -> str:
    """The text in a value that is quoted, and any other value as it is."""
    read = _read(value)
    return read if _is_quoted(value, read) else value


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
    if (may_be_data and isinstance(read, list | dict)) or _is_call(text, read):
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


def _is_call(text: str, read: Any) -> bool:
    """Whether this is one of Hydra's functions, as in range(3)."""
    return read is not _REFUSED and re.match(r"\w+\s*\(", text) is not None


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

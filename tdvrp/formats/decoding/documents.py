"""Check that a JSON document is of the format, the version and the keys that its reader knows."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, as_label, fault


def check_format(document: Mapping[str, Any], name: str, version: int, key: str = "version") -> int:
    """The document's version. Refuses another format, or a version above `version`."""
    if document.get("format") != name:
        raise InputError(f"the format must be {name!r}, not {document.get('format')!r:.40}", field="format")
    if (found := checks.integer(key, document.get(key), 1)) > version:
        message = f"this is version {found} of {name}, newer than version {version}; upgrade tdvrp"
        raise InputError(message, field=key)
    return found


def check_version_1(version: int, newer: Sequence[str]) -> None:
    """Refuse what only a later version holds, since an older release would misread or refuse the file."""
    if version == 1 and newer:
        message = f'version 1 cannot hold {newer[0]}; write "version": 2'
        raise InputError(message, field=as_label(newer[0]).field)


def check_keys(document: object, required: Collection[str], optional: Collection[str], what: str) -> None:
    """Refuse a missing key, and an unknown one, since it might be a constraint."""
    place = what if what.isidentifier() else None
    if not isinstance(document, Mapping):
        raise fault(what, "must be an object, {...}")
    for key in document:
        if key not in required and key not in optional:
            message = f"{what} has the key {key!r:.40}, which is not supported"
            raise InputError(message, place=place, field=key)
    for key in required:
        if document.get(key) is None:
            raise InputError(f"{what} lacks the key {key!r}", place=place, field=key)

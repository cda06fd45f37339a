"""Write files so that no reader sees half of one, and users' text does no harm."""

import csv
import io
import json
import logging
import os
import re
import secrets
import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_NAME = 60
"""Characters. At four bytes each they still fit the usual limit of 255 bytes."""

FilePath = str | os.PathLike[str]


def write_atomically(path: str | Path, data: str | bytes) -> Path:
    """Replace the file at `path` in one step, making its folder if need be. Text is saved as UTF-8.

    Returns where the data went, which is beside `path` if that file cannot be replaced.
    """
    path = Path(path)
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with draft.open("xb") as file:
            file.write(data.encode(errors="backslashreplace") if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        return put_in_place(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """Write a table. Unless it is ASCII, it gets the byte-order mark by which Excel knows UTF-8.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    table = io.StringIO()
    csv.writer(table).writerows([_inert(cell) for cell in row] for row in (header, *rows))
    text = table.getvalue()
    return write_atomically(path, text if text.isascii() else "\ufeff" + text)


def write_json(path: str | Path, document: Mapping[str, Any]) -> None:
    """Write strict JSON with one top-level key to a line."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = ",\n".join(f"  {encode(key)}: {encode(value)}" for key, value in document.items())
    write_atomically(path, f"{{\n{lines}\n}}\n")


def safe_name(text: str) -> str:
    """`text` as a file or folder name that is valid everywhere and cannot leave its folder."""
    name = re.sub(r"[^\w.-]+|\.{2,}", "_", text).strip("._-") or "unnamed"
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME - 9]}-{zlib.crc32(name.encode()):08x}"
    return f"_{name}" if _DEVICE.match(name) else name


def put_in_place(draft: Path, path: Path) -> Path:
    """Rename a file, and return where it went. Windows does not replace one that Excel has open."""
    try:
        return draft.replace(path)
    except PermissionError:
        neighbours = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        written = draft.rename(next(other for other in neighbours if not os.path.lexists(other)))
    message = "%s is open in another program or read-only, so the new one is %s."
    logging.getLogger("tdvrp").warning(message, path, written.name)
    return written


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and (cell.lstrip().startswith(tuple("=+-@")) or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if risky else cell

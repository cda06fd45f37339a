"""The one place where files are opened, unpacked and decoded."""

import codecs
import gzip
import io
import json
import re
import warnings
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError, Label, fault, fault_in, refusing, the_file, within
from tdvrp.basics.limits import MAX_UNPACKED_BYTES
from tdvrp.formats.decoding.code_pages import decoded

_BEST_COMPRESSION = 1032
"""Deflate cannot shrink anything by more than this factor."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Line(NamedTuple):
    """A line's number in its file, its text, and the key or section that it belongs to, if any."""

    number: int
    text: str = ""
    field: str | None = None

    @property
    def label(self) -> Label:
        """What a message calls the line."""
        return Label(f"line {self.number}", place=f"line {self.number}", field=self.field)


class Source:
    """The contents of one file.

    Attributes:
        path: Where it lies.
        data: Its bytes, after undoing gzip.
        stem: Its name without its endings.
        is_zip: It is a zip archive, as workbooks and .npz files are.
        is_npy: It is one NumPy array.
        notes: What had to be assumed to read it.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.encoding = path, encoding
        self.data = _unpacked(_stored(path))
        self.stem = Path(path.name.removesuffix(".gz")).stem.strip() or "instance"
        self.is_zip = self.data.startswith(b"PK\x03\x04")
        self.is_npy = self.data.startswith(b"\x93NUMPY")
        self.notes: list[str] = []

    @property
    def is_json(self) -> bool:
        """Whether the file is called JSON, or begins as JSON does."""
        if self.is_zip or self.is_npy:
            return False
        return self.path.suffix.lower() == ".json" or re.match(r'\s*(\{|\[\s*[\[{"])', self.text) is not None

    @cached_property
    def text(self) -> str:
        """The decoded text, with plain line ends."""
        text = self._decode().lstrip("\ufeff").rstrip("\x1a\0")
        if (zero := text.find("\0")) >= 0:
            line = Line(text.count("\n", 0, zero) + 1)
            raise fault(line.label, "holds a zero byte, so this is not text; save it as CSV or .xlsx")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def lines(self) -> Iterator[Line]:
        """Each line that is neither blank nor a # comment, trimmed, with its number."""
        for number, line in enumerate(io.StringIO(self.text), 1):
            if (line := line.strip()) and not line.startswith("#"):
                yield Line(number, line)

    def json(self) -> dict[str, Any]:
        """The JSON object that the file holds."""
        text = self.text
        too_much = "the JSON is nested too deeply or holds an endless number"
        with refusing((RecursionError, ValueError), too_much):
            try:
                document = json.loads(text, object_pairs_hook=_without_repeats)
            except json.JSONDecodeError as error:
                place = f"line {error.lineno}, column {error.colno}"
                raise fault_in(place, f"bad JSON ({error.msg})") from None
        if not isinstance(document, dict):
            raise InputError("the JSON must be an object, {...}")
        return document

    def archive(self) -> zipfile.ZipFile:
        """The file as a zip archive whose unpacked size is within the limit."""
        with damaged("zip archive"):
            archive = zipfile.ZipFile(io.BytesIO(self.data))
        check_size(sum(member.file_size for member in archive.infolist()))
        return archive

    def sidecar(self, name: object) -> Path:
        """The path of a file that this one refers to, which must lie in or below the same folder."""
        if not isinstance(name, str) or not name.isprintable() or not name:
            raise InputError(f"{name!r:.60} is not the name of a file")
        relative, folder = Path(name.replace("\\", "/")), self.path.parent
        if relative.anchor or not (folder / relative).resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{name!r:.60} leads outside the folder of the file that names it")
        return folder / relative

    def _decode(self) -> str:
        marked = _marked_encoding(self.data)
        try:
            return self.data.decode(marked or "utf-8")
        except UnicodeDecodeError:
            encoding = self.encoding if marked in (None, "utf-8") else marked
        if encoding is None:
            text, guess = decoded(self.data)
            word = next((word for word in re.split(r'[\s,;"]', text) if not word.isascii()), "")
            self.notes.append(
                f"{self.path.name} is not UTF-8 and was read as {guess.replace('cp125', 'Windows-125')}, "
                f"which gives {word!r:.40}; if names look wrong, set encoding (cp1250, cp1251, ...)."
            )
            return text
        try:
            return self.data.decode(encoding)
        except UnicodeDecodeError as error:
            line = Line(self.data.count(b"\n", 0, error.start) + 1)
            raise fault(line.label, f"is not {encoding} text") from None


@contextmanager
def opened(path: object, encoding: str | None = None, notes: list[str] | None = None) -> Iterator[Source]:
    """Read a file, and put its name before the message of any `InputError` raised meanwhile.

    Afterwards the file's own notes are added to `notes`.
    """
    path = as_path(path)
    with within(the_file(path)):
        yield (source := Source(path, encoding))
    if notes is not None:
        notes += source.notes


@contextmanager
def stored_archive(path: Path) -> Iterator[zipfile.ZipFile | None]:
    """A zip archive, opened where it lies; None for any other file, of which `opened` says what is wrong."""
    archive = None
    with suppress(Exception):
        archive = zipfile.ZipFile(path) if path.is_file() else None
    with archive or nullcontext():
        check_size(sum(member.file_size for member in archive.infolist()) if archive else 0)
        yield archive


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Around a library's parser, which may meet a damaged file with any exception or warning."""
    with (
        refusing(Exception, lambda error: f"this {kind} is damaged or cut short ({error!s:.80})"),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def check_size(size: int) -> None:
    """Refuse so many bytes if they are above the limit."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacked, it is above the limit of {MAX_UNPACKED_BYTES >> 20} MiB")


def _stored(path: Path) -> bytes:
    with refusing((OSError, ValueError), lambda e: f"cannot be read ({getattr(e, 'strerror', e)})"):
        if path.is_file():
            check_size(path.stat().st_size)
        elif path.exists() and not path.is_fifo():
            raise InputError("this is not a file")
        with path.open("rb") as file:
            return file.read() if path.is_file() else b"".join(_chunks(file))


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    if MAX_UNPACKED_BYTES < int.from_bytes(data[-4:], "little") <= _BEST_COMPRESSION * len(data):
        raise InputError(f"this gzip file is cut short, or above the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
    with refusing((OSError, EOFError, zlib.error), "this gzip file is damaged or cut short"):
        # The size in the trailer can lie, so a first pass measures and keeps nothing.
        for _ in _chunks(gzip.GzipFile(fileobj=io.BytesIO(data))):
            pass
        return gzip.decompress(data)


def _chunks(file: io.BufferedIOBase) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(1 << 20):
        check_size(size := size + len(chunk))
        yield chunk


def _marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark says or, without one, the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 > 3 * letters.count(0):
            return encoding
    return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {key!r:.40} is given twice", field=key)
    return document

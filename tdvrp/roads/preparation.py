"""Prepare an extract for OSRM, once for each profile, in a cache folder named after its contents.

A map is built under another name and renamed when it is whole. So a run that is cut short leaves
nothing that another could take for a map, and a lock has a second run wait for the first.
"""

import hashlib
import json
import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import metadata, util
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from tdvrp.basics.caching import DIGITS, keep_fresh
from tdvrp.basics.errors import InputError, refusing

KEPT_DAYS = 60
"""An extract that no run has used for this long is forgotten."""
ENDINGS = (".osm.pbf", ".pbf", ".osm", ".osm.gz", ".osm.bz2")
MAP = "map.osrm"
_SLOWED = Path(__file__).with_name("slowed.lua")
_STEPS = {"extract": "reading the roads", "partition": "dividing the map", "customize": "timing the roads"}
_LOG = logging.getLogger("tdvrp")


def require_osrm() -> None:
    """Say what to do if extracts cannot be read here."""
    if util.find_spec("osrm") and util.find_spec("osmium"):
        return
    python = "" if sys.version_info >= (3, 12) else "Python 3.12 or later and "
    other = "give your own OSRM server, as in roads=http://localhost:5000"
    raise InputError(f'an extract needs {python}the extra roads: pip install ".[roads]"; or {other}')


def home_of(extract: Path) -> Path:
    """The folder for all that is made of an extract."""
    with extract.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    digest.update(metadata.version("osrm-bindings").encode() + _SLOWED.read_bytes())
    named = os.environ.get("TDVRP_ROADS_CACHE")  # It may hold a user's folders, which must never look stale.
    cache = Path(named, "tdvrp") if named else user_cache_path("tdvrp")
    return cache / "roads" / digest.hexdigest()[:DIGITS]


def prepared(extract: Path, home: Path, profile: str, slowed: Sequence[str] = ()) -> Path:
    """The path of OSRM's map, which is built if need be. On it, the `slowed` highways take twice as long."""
    folder = home / "-".join([profile, *slowed[:1]])
    with refusing(OSError, lambda error: f"it cannot be prepared in {home.parent}: {error.strerror}"):
        if not _is_whole(folder):
            home.mkdir(parents=True, exist_ok=True)
            with _turn(folder, extract):
                if not _is_whole(folder):
                    _build(extract, folder, profile, slowed)
    keep_fresh(home, KEPT_DAYS)
    return folder / MAP


def _turn(folder: Path, extract: Path) -> AbstractContextManager[object]:
    lock = FileLock(folder.with_suffix(".lock"))
    try:
        return lock.acquire(timeout=0.5)
    except Timeout:
        _LOG.warning("Another run is preparing %s; waiting for it.", extract.name)
        return lock.acquire()


def _build(extract: Path, folder: Path, profile: str, slowed: Sequence[str]) -> None:
    for stale in (folder, *folder.parent.glob(f"{folder.name}.*.draft")):
        shutil.rmtree(stale, ignore_errors=True)
    draft = Path(tempfile.mkdtemp(".draft", f"{folder.name}.", folder.parent))
    try:
        given = "extract" + next(ending for ending in ENDINGS if extract.name.endswith(ending))
        links = {given: extract, "profiles": _package() / "share/profiles", _SLOWED.name: _SLOWED}
        for name, target in links.items():  # OSRM's tools refuse a path with a space, so they get links.
            (draft / name).symlink_to(target.absolute())
        script = _SLOWED.name if slowed else f"profiles/{profile}.lua"
        arguments = {"extract": [given, "--profile", script, "--output", MAP]}
        settings = {"TDVRP_PROFILE": profile, "TDVRP_SLOWED": " ".join(slowed)}
        for number, (tool, doing) in enumerate(_STEPS.items(), 1):
            message = "Preparing %s (%s), once: step %d of 3, %s."
            _LOG.warning(message, extract.name, folder.name, number, doing)
            with _clock():
                _run(tool, arguments.get(tool, [MAP]), draft, settings)
        for link in filter(Path.is_symlink, [*draft.iterdir()]):
            link.unlink()
        (draft / "sizes.json").write_text(json.dumps(_sizes(draft)))
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _run(tool: str, arguments: Sequence[str], folder: Path, settings: dict[str, str]) -> None:
    """`python -m osrm` would leave the tool running if it were itself ended."""
    command = [str(_package() / "bin" / f"osrm-{tool}"), *arguments, "--verbosity", "ERROR"]
    output: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "errors": "replace"}
    with subprocess.Popen(command, cwd=folder, env=os.environ | settings, **output) as process:
        try:
            said = " ".join(re.sub(r"\x1b\[\d+m|\[[\w:-]+\]", "", process.communicate()[0]).split())
        finally:
            process.kill()
            process.wait()
    if not process.returncode:
        return
    if "no edges" in said.lower() or "no nodes" in said.lower():
        raise InputError(f"it has no roads for the profile {settings['TDVRP_PROFILE']}")
    cause = said[-200:] or f"it ended with status {process.returncode}, perhaps for want of memory"
    raise InputError(f"OSRM cannot prepare it; is it a whole extract of OpenStreetMap? osrm-{tool}: {cause}")


def _clock() -> AbstractContextManager[object]:
    """On a terminal, show that a step is under way, and for how long."""
    if not (sys.stderr and sys.stderr.isatty()):
        return nullcontext()
    from rich import console, progress

    columns = progress.SpinnerColumn(), progress.TimeElapsedColumn()
    shown = progress.Progress(*columns, console=console.Console(stderr=True), transient=True)
    shown.add_task("")
    return shown


def _package() -> Path:
    return Path(str(metadata.distribution("osrm-bindings").locate_file("osrm")))


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in folder.glob(f"{MAP}*")}


def _is_whole(folder: Path) -> bool:
    """OSRM may crash on a map of which a file was removed or cut short."""
    try:
        return json.loads((folder / "sizes.json").read_text()) == _sizes(folder)
    except (OSError, ValueError):
        return False

"""Hydra saves the configuration before a job begins. It replaces an earlier run's only if the job ends."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hydra.types import RunMode

from tdvrp.basics.checks import as_path

_USUAL = ".hydra"
_drafts: set[Path] = set()


def subdirectory(output_dir: object, mode: RunMode | None) -> str | None:
    """Where Hydra is to save its files. It resolves the folder's name again, so a ${ in it rules them out."""
    if "${" in str(output_dir):
        return None
    if (
        not output_dir
        or mode != RunMode.RUN
        or not (folder := as_path(str(output_dir))).joinpath(_USUAL).exists()
    ):
        return _USUAL
    _drafts.add(draft := folder.absolute() / f"{_USUAL}-{os.getpid()}")
    return draft.name


def keep_if(has_results: bool) -> None:
    """Let this run's files replace the earlier ones."""
    for draft in _drafts if has_results else ():
        for file in draft.glob("*.yaml"):
            file.replace(draft.with_name(_USUAL) / file.name)


@contextmanager
def drafted() -> Iterator[None]:
    """Around a run. Hydra's own errors in writing name no file."""
    try:
        yield
    except OSError as error:
        if error.filename is None and _drafts:
            raise OSError(error.errno, error.strerror, str(min(_drafts).with_name(_USUAL))) from error
        raise
    finally:
        while _drafts:
            shutil.rmtree(_drafts.pop(), ignore_errors=True)

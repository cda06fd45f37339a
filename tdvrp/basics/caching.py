"""Folders of things that can be made again, each named after a digest of what it was made from."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

DIGITS = 16
"""The length of such a name."""


def keep_fresh(folder: Path, days: float) -> None:
    """Mark a folder as used now, and remove those beside it that have not been for so many days."""
    with suppress(OSError):
        os.utime(folder)
        for other in folder.parent.glob("[0-9a-f]" * DIGITS):
            if other.stat().st_mtime < time.time() - days * 86_400:
                shutil.rmtree(other, ignore_errors=True)

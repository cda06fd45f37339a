"""Build a wheel that carries compiled kernels, in FOLDER or dist: `python scripts/build_wheel.py [FOLDER]`.

They fit the Python, numba and llvmlite that run this script, on its operating system and architecture.
Anywhere else the wheel works as a plain one does, and compiles on first use.
"""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("tdvrp", "algorithms", "problems", "conf", "pyproject.toml", "README.md", "LICENSE")
COMPILE = """
import shutil
from tdvrp import compile_kernels
from tdvrp.jit import cache, portable

compile_kernels()
for path in portable.compile_portable():
    (folder := cache.SHIPPED / path.parent.name).mkdir(parents=True, exist_ok=True)
    shutil.copy(path, folder)
"""


def build(output: Path) -> None:
    """Everything is made afresh in a copy of the source, so that nothing compiled gets into the checkout."""
    with TemporaryDirectory() as scratch:
        (copy := Path(scratch, "source")).mkdir()
        for name in SOURCES:
            if (ROOT / name).is_dir():
                shutil.copytree(
                    ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", "compiled")
                )
            else:
                shutil.copy(ROOT / name, copy)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        environment |= {"NUMBA_CACHE_DIR": str(Path(scratch, "cache")), "PYTHONPATH": str(copy)}
        subprocess.run([sys.executable, "-B", "-c", COMPILE], cwd=copy, env=environment, check=True)
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", output, copy], check=True
        )


if __name__ == "__main__":
    if len(sys.argv) > 2 or sys.argv[-1].startswith("-"):
        sys.exit(__doc__)
    build(folder := Path(sys.argv[1] if sys.argv[1:] else "dist").resolve())
    pins = " ".join(f"{name}=={metadata.version(name)}" for name in ("numba", "llvmlite"))
    print(f"The wheel is in {folder}.")
    print(f"Its kernels fit Python {sys.version_info.major}.{sys.version_info.minor} with {pins}.")

"""The processors that machine code is made for, and which of them this one can stand in for.

Code is compiled for the processor at hand. Code that is to run elsewhere is compiled for a few `PORTABLE`
levels instead. All of them give the same results, since no level may fuse or reorder arithmetic.
"""

import platform
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numba
from llvmlite import binding


class Processor(NamedTuple):
    """As LLVM names them. Features that are not listed are those that go with the name."""

    name: str
    features: str = ""

    @property
    def environment(self) -> dict[str, str]:
        """The variables that have numba compile for it."""
        return {"NUMBA_CPU_NAME": self.name, "NUMBA_CPU_FEATURES": self.features}


_V2 = "cx16 sahf popcnt sse3 ssse3 sse4.1 sse4.2"
_V3 = f"{_V2} avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave"
_V4 = f"{_V3} avx512f avx512bw avx512cd avx512dq avx512vl"
_X86 = {"x86-64-v4": _V4, "x86-64-v3": _V3, "x86-64-v2": _V2}
PORTABLE = _X86 if platform.machine().lower() in ("x86_64", "amd64") else {"generic": ""}
"""The levels of this architecture, the fastest first, with the features that each requires."""


def target() -> Processor:
    """The processor that numba compiles for in this process."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    if features is None:
        usable = {f: has and (numba.config.ENABLE_AVX or "avx" not in f) for f, has in _features().items()}
        features = ",".join(sorted(feature for feature, has in usable.items() if has))
    return Processor(name or binding.get_host_cpu_name(), features)


def usable() -> list[Processor]:
    """Those whose code may be loaded, the best first. If numba has been told one, it is only that."""
    config, has = numba.config, _features()
    if config.CPU_NAME or config.CPU_FEATURES is not None or (has.get("avx") and not config.ENABLE_AVX):
        return [target()]
    return [
        target(),
        *(Processor(name) for name, needs in PORTABLE.items() if all(map(has.get, needs.split()))),
    ]


@cache
def _features() -> Mapping[str, bool]:
    try:
        return binding.get_host_cpu_features()
    except RuntimeError:  # Some systems do not tell.
        return {}

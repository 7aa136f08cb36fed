"""How kernels are compiled, and the random numbers that they use.

Kernels release the GIL and allocate nothing: callers pass in every array. That lets them run without Numba's
reference counting, whose atomic updates on shared tables would make two threads slower than one.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

# Inside a kernel, `signed(x)` is a 64-bit integer. Stored fields are unsigned, and mixing the two kinds gives floats.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# `_nrt=False` turns reference counting off. The option is private, but Numba has no public one for it, and without it
# the tree search and the walk-in tuning take three to six times as long, even on one thread. Results are the same.
_jit = partial(numba.njit, error_model="numpy", _nrt=False)

# Numba notices a change to a kernel's own file, but not to the kernels that it calls from other files. A cache
# folder named after all those that it can call cannot go stale. Where it is not writable, Numba falls back to its own.
_FOLDER = Path(__file__).parent
_ALSO_CALLS = {"walk_in": ["station"]}


@cache
def _cache_for(package: str) -> Path:
    """A kernel calls only those of its own package, those that `_ALSO_CALLS` names, and those beside this file."""
    paths = list(_FOLDER.glob("*.py"))
    for name in (package, *_ALSO_CALLS.get(package, [])):
        paths += (_FOLDER / name).rglob("*.py")
    sources = (path.read_bytes() for path in sorted(paths))
    digest = hashlib.sha256(b"".join(text for text in sources if re.search(rb"@kernel|@inlined", text)))
    return Path(numba.config.CACHE_DIR or _FOLDER / "__pycache__") / digest.hexdigest()[:12]


def kernel(function: _Function) -> _Function:
    package = function.__module__.split(".")[1]
    compile_it = partial(_jit, nogil=True)
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_for(package))
    try:
        return compile_it(cache=True)(function)
    except RuntimeError:  # no folder can be written to, so it is compiled afresh in each process
        return compile_it()(function)
    finally:
        numba.config.CACHE_DIR = usual_folder


def inlined(function: _Function) -> _Function:
    """A step of a kernel that is too small or too hot to be worth a call."""
    return _jit(forceinline=True)(function)


@inlined
def mix(value: Any) -> Any:
    """SplitMix64: a well-stirred 64-bit number for each 64-bit number."""
    z = np.uint64(value) + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def below(bits: Any, count: int) -> Any:
    """A whole number from 0 to count − 1, from the top half of 64 random bits."""
    return np.int64(((bits >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))

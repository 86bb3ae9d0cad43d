"""Compiles with numba, and keeps the machine code on disk for as long as the arithmetic behind it is unchanged."""

import atexit
import gc
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"forceinline": True, "no_cfunc_wrapper": True}

# At exit, Python would spend 0.2 s searching numba's objects for cycles.
atexit.register(gc.freeze)


@cache
def _digest(folder: Path) -> str:
    """Of what a compiled function in this folder may call: the arithmetic, and in a subpackage its neighbours."""
    package = Path(__file__).parent
    neighbours = [] if folder == package else sorted(folder.glob("*.py"))
    sources = [package / "jit.py", package / "half.py", *neighbours]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """For a function that Python calls. Compiled code may call it too."""
    # numba watches only the function's own file, so it would keep running an old rule from a callee's.
    # It names cache files after the function, and a new name is a new cache.
    cast(FunctionType, function).__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Callable[P, R], numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable.
        return cast(Callable[P, R], numba.njit(nogil=True, **_OPTIONS)(function))


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """For a function that only compiled code calls, and that allocates nothing. It compiles sooner."""
    return cast(Callable[P, R], numba.extending.register_jitable(_nrt=False, **_OPTIONS)(function))

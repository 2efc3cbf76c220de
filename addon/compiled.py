"""The decorators that compile kernels with Numba and cache them on disk."""

from __future__ import annotations

import sys
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# In a kernel, makes any integer 64 bits wide, which `int` does not. Branches then agree on one type.
wide = cast(Callable[[Any], int], np.int64)

_PACKAGE = __name__.rpartition(".")[0]
_OWN_STAMP = zlib.crc32(Path(__file__).read_bytes(), zlib.crc32(_PACKAGE.encode()))
_stamps: dict[str, int] = {}


def _stamp(module: ModuleType) -> int:
    """A checksum of a module and of the modules whose kernels it imports.

    Numba's cache notices a change to a kernel's own file only, though it holds the code of all
    that the kernel calls. It also holds the package's name, which differs inside Blender.
    """
    if module.__name__ not in _stamps:
        homes = {getattr(value, "__module__", None) for value in vars(module).values() if callable(value)}
        called = [_stamps[home] for home in sorted(_stamps) if home in homes]
        source = Path(str(module.__file__)).read_bytes()
        _stamps[module.__name__] = zlib.crc32(source + repr(called).encode(), _OWN_STAMP)
    return _stamps[module.__name__]


def _cached(decorator: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    function.__qualname__ += f"_{_stamp(sys.modules[function.__module__]):08x}"
    try:
        return decorator(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # Numba found no folder that it may write to
        return decorator(error_model="numpy", **options)(function)


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, _cached(numba.njit, function, no_cfunc_wrapper=True, **options))


def callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile, at once, a function with a parallel loop that kernels call by its `address`."""
    return _cached(partial(numba.cfunc, signature), function, parallel=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _compile(function)


def arithmetic(function: Function) -> Function:
    """Compile a function that Python calls, which allocates nothing and whose sums may be reordered."""
    return _compile(function, _nrt=False, fastmath={"contract", "reassoc", "nsz", "arcp"})


def inner(function: Function) -> Function:
    """Compile a function for kernels to call. Python must not: leaving its wrapper out saves compile time."""
    return _compile(function, no_cpython_wrapper=True)


def leaf(function: Function) -> Function:
    """As `inner`, for a function that neither makes nor returns an array, and so counts no references."""
    return _compile(function, no_cpython_wrapper=True, _nrt=False, forceinline=True)

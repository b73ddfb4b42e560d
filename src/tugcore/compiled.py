"""The decorator for numba kernels, with a disk cache that notices edits in other files."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from tugcore.sources import PACKAGE, kernel_hash

Function = TypeVar("Function", bound=Callable[..., Any])
# In compiled code, int() leaves an unsigned number unsigned. This does not.
signed = cast(Callable[[Any], int], np.int64)


def _cache_folder() -> str:
    # Numba checks only a kernel's own file, and would keep a callee edited in another.
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or PACKAGE / "__pycache__")
    return str(root / f"kernels-{kernel_hash()}")


def kernel(function: Function) -> Function:
    """Compile an entry point, keep it on disk, and let it run beside other threads."""
    settings: Any = numba.config
    theirs, settings.CACHE_DIR = settings.CACHE_DIR, _cache_folder()
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        settings.CACHE_DIR = theirs


def step(function: Function) -> Function:
    """Compile a step of a kernel. Only other compiled code may call it.

    A step allocates nothing, so it can do without reference counts and Python wrappers.
    """
    compile_ = numba.njit(
        error_model="numpy",
        fastmath={"contract"},  # fused multiply-add only: no reordering, and NaN stays NaN
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    return cast(Function, compile_(function))

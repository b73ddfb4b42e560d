"""The decorator for numba kernels, with a disk cache that notices edits in other files."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching

from tugcore.sources import PACKAGE, source_hash

Function = TypeVar("Function", bound=Callable[..., Any])
# In compiled code, int() leaves an unsigned number unsigned. This does not.
signed = cast(Callable[[Any], int], np.int64)
_HASH_DIGITS = 16


@cache
def cache_folder(file: str) -> Path | None:
    """The first folder that can be written to. Its name holds the hash of the file's source."""
    personal = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    # What numba stores names its module, so a file that has moved must be compiled anew.
    name = f"kernels-{Path(file).parent.name}-{source_hash(Path(file))[:_HASH_DIGITS]}"
    for root in (os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", f"{personal}/tugcore"):
        if not root or str(root).startswith("~"):  # not set, or a user without a home
            continue
        folder = Path(root) / name
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


# Numba has no public way to choose its cache's key, so these three classes extend its own.
class _Locator(caching._CacheLocator):  # type: ignore[misc]  # noqa: SLF001
    """Numba's own goes by a kernel's line and its file's date, and misses edits to a callee."""

    def __init__(self, file: str) -> None:
        self.folder = str(cache_folder(file))

    def get_cache_path(self) -> str:
        return self.folder

    def get_source_stamp(self) -> str:
        return Path(self.folder).name

    def get_disambiguator(self) -> str:
        return "kernel"

    @classmethod
    def from_function(cls, function: object, file: str) -> "_Locator":
        return cls(file)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def _index_key(self, signature: object, codegen: Any) -> object:
        return signature, codegen.magic_tuple()  # not the bytecode, which a docstring shifts


def kernel(function: Function) -> Function:
    """Compile an entry point, keep it on disk, and let it run beside other threads."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    if compiled is function:  # NUMBA_DISABLE_JIT: overflow as quietly as compiled code does
        return cast(Function, np.errstate(all="ignore")(function))
    if cache_folder(function.__code__.co_filename):
        compiled._cache = _Cache(function)  # noqa: SLF001
    return cast(Function, compiled)


def step(function: Function, inline: bool = False) -> Function:
    """Compile a step of a kernel. Only other compiled code may call it.

    A step allocates nothing, so it can do without reference counts and Python wrappers.
    """
    compile_ = numba.njit(
        error_model="numpy",
        fastmath={"contract"},  # fused multiply-add only: no reordering, and NaN stays NaN
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
        forceinline=inline,
    )
    return cast(Function, compile_(function))


def small_step(function: Function) -> Function:
    """A step that is always inlined, which spares passing seven words for each of its arrays."""
    return step(function, inline=True)

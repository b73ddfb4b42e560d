"""The decorator for numba kernels, with a disk cache that notices edits in other files."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching
from numba.cpython.unsafe.numbers import trailing_zeros

from tugcore.sources import PACKAGE, source_hash

Function = TypeVar("Function", bound=Callable[..., Any])
# In compiled code, int() leaves an unsigned number unsigned. This does not.
signed = cast(Callable[[Any], int], np.int64)


@cache
def cache_folder(file: str) -> Path | None:
    """The first folder that can be written to. Its name holds the hash of the file's source."""
    personal = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for root in (os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", f"{personal}/tugcore"):
        if root and not str(root).startswith("~"):
            with suppress(OSError):
                (folder := Path(root) / f"kernels-{source_hash(Path(file))[:16]}").mkdir(
                    parents=True, exist_ok=True
                )
                if os.access(folder, os.W_OK):
                    return folder
    return None


class _Locator(caching._CacheLocator):  # type: ignore[misc]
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
        compiled._cache = _Cache(function)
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


def aligned_zeros(size: int, kind: type = float) -> np.ndarray:
    """An array of 8-byte numbers that starts on a cache line, so that no vector straddles two."""
    spare: np.ndarray = np.zeros(size + 7, kind)
    return spare[-spare.ctypes.data % 64 // 8 :][:size]


def _use_wide_vectors(context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.types.none(), generate


# Called in a compiled function, it lifts LLVM's default of half-width vectors on Intel's AVX-512.
wide_vectors: Callable[[], None] = (
    (lambda: None) if numba.config.DISABLE_JIT else numba.extending.intrinsic(_use_wide_vectors)
)


def _lowest_bit(mask: np.uint64) -> np.uint64:
    return np.uint64((int(mask) & -int(mask)).bit_length() - 1)


lowest_bit: Callable[[np.uint64], np.uint64] = (
    _lowest_bit if numba.config.DISABLE_JIT else trailing_zeros
)


def _compare_bytes(context: Any, counts: Any, start: Any, limit: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, vector = context.make_array(counts), ir.VectorType(ir.IntType(8), 64)
        first = builder.gep(array(context, builder, arguments[0]).data, [arguments[1]])
        found = builder.load(builder.bitcast(first, vector.as_pointer()), align=1)
        limits = vector(None)
        for place in range(64):
            limits = builder.insert_element(limits, arguments[2], ir.IntType(32)(place))
        return builder.bitcast(builder.icmp_signed(">", found, limits), ir.IntType(64))

    return numba.uint64(counts, numba.int64, numba.int8), generate


def _mask_above(counts: np.ndarray, start: int, limit: int) -> np.uint64:
    """Which of the 64 bytes from `start` on exceed a limit, as the bits of one number."""
    return np.packbits(counts[start : start + 64] > limit, bitorder="little").view("<u8")[0]


mask_above: Callable[[np.ndarray, int, int], np.uint64] = (
    _mask_above if numba.config.DISABLE_JIT else numba.extending.intrinsic(_compare_bytes)
)

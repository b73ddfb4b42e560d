"""What the kernels need to work on many numbers at once, each with a plain form for debugging."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.cpython.unsafe.numbers import trailing_zeros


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
        array = context.make_array(counts)
        vector = ir.VectorType(ir.IntType(8), 64)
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

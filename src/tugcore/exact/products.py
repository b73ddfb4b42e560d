"""Products of complex rows and small matrices, several times as quick as those of BLAS.

BLAS is made for large matrices. Here a row's sums stay in the processor's registers, eight complex
numbers at a time, so each row of a matrix is padded to a multiple of that.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils

from tugcore.compiled import small_step

CHUNK = 8  # complex numbers
_CACHE_LINE = 64  # bytes


def zeros(*shape: int) -> np.ndarray:
    """Complex rows that are padded, and that start where a line of the processor's cache does."""
    padded_shape = (*shape[:-1], shape[-1] + -shape[-1] % CHUNK)
    size = 16 * math.prod(padded_shape)
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    first = -memory.ctypes.data % _CACHE_LINE
    return memory[first : first + size].view(complex).reshape(padded_shape)


@small_step
def row_times(row: np.ndarray, matrix: np.ndarray, product: np.ndarray) -> None:
    """All three are contiguous, and the last two padded. The row may be real."""
    for first in range(0, len(product), CHUNK):
        _chunk_of_product(row, matrix, product, first)


def _plain_chunk(row: np.ndarray, matrix: np.ndarray, product: np.ndarray, first: int) -> None:
    product[first : first + CHUNK] = row[: len(matrix)] @ matrix[:, first : first + CHUNK]


def _vector_chunk(context: Any, row: Any, matrix: Any, product: Any, first: Any) -> Any:
    """The row's real parts and its imaginary parts each sum up the matrix's rows, side by side.

    Even and odd rows have sums of their own, so that one addition need not wait for the last.
    """
    lanes = range(2 * CHUNK)
    vector = ir.VectorType(ir.DoubleType(), len(lanes))
    places = ir.VectorType(ir.IntType(32), len(lanes))
    fused = ("contract",)
    is_real = row.dtype == numba.float64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row, matrix, product = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[:3], arguments[:3], strict=True)
        )
        height, width = cgutils.unpack_tuple(builder, matrix.shape)

        def chunk_at(array: Any, offset: Any) -> Any:
            start = builder.gep(array.data, [builder.add(offset, arguments[3])])
            return builder.bitcast(start, vector.as_pointer())

        def new_sums() -> list[Any]:
            return [
                cgutils.alloca_once_value(builder, vector(None)) for _ in range(1 if is_real else 2)
            ]

        def add_row(index: Any, sums: list[Any]) -> None:
            entries = builder.load(chunk_at(matrix, builder.mul(index, width)), align=8)
            factor = builder.load(builder.gep(row.data, [index]))
            for part, total in enumerate(sums):
                number = factor if is_real else builder.extract_value(factor, part)
                single = builder.insert_element(vector(None), number, ir.IntType(32)(0))
                repeated = builder.shuffle_vector(single, single, places([0] * len(lanes)))
                term = builder.fmul(repeated, entries, flags=fused)
                builder.store(builder.fadd(builder.load(total), term, flags=fused), total)

        one, two = height.type(1), height.type(2)
        even, odd = new_sums(), new_sums()
        with cgutils.for_range_slice(builder, one, height, two) as (index, _):
            add_row(builder.sub(index, one), even)
            add_row(index, odd)
        with builder.if_then(builder.trunc(height, ir.IntType(1))):
            add_row(builder.sub(height, one), even)

        total = builder.fadd(builder.load(even[0]), builder.load(odd[0]))
        if not is_real:
            of_imaginary = builder.fadd(builder.load(even[1]), builder.load(odd[1]))
            pairs = places([k ^ 1 for k in lanes])
            swapped = builder.shuffle_vector(of_imaginary, of_imaginary, pairs)
            total = builder.fadd(total, builder.fmul(swapped, vector([-1.0, 1.0] * CHUNK)))
        builder.store(total, chunk_at(product, width.type(0)), align=8)
        return context.get_dummy_value()

    return numba.types.none(row, matrix, product, numba.intp), generate


_chunk_of_product: Callable[[np.ndarray, np.ndarray, np.ndarray, int], None] = (
    _plain_chunk if numba.config.DISABLE_JIT else numba.extending.intrinsic(_vector_chunk)
)

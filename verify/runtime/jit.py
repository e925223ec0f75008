"""Compilation of the kernels. Only kernel modules import this, because numba takes half a second to load."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use. The machine code is cached on disk wherever numba finds a folder it may write."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(F, numba.njit(nogil=True)(function))


def _instruction(emit: Callable[[Any, Any], Any]) -> Callable[[int], int]:
    """A function of one mask that is a single machine instruction. It works only inside compiled code."""

    def typed(_: Any, mask: Any) -> Any:
        return mask(mask), lambda _context, builder, _signature, given: emit(builder, given[0])

    return cast(Callable[[int], int], numba.extending.intrinsic(typed))


bit_count = _instruction(lambda builder, mask: builder.ctpop(mask))
lowest_bit = _instruction(lambda builder, mask: builder.cttz(mask, numba.core.cgutils.false_bit))


def for_type(kernel: F, numbers: Ints) -> F:
    """The kernel itself for machine integers; its Python source, which is exact at any size, for big ones."""
    return cast(F, cast(Any, kernel).py_func) if numbers.dtype == object else kernel


def ints(values: Any) -> Ints:
    return np.array(values, dtype=np.int64)


def zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)

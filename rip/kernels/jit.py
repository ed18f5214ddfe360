"""numba's compiler, as every kernel uses it. Importing this takes about 0.4 s."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compiled on first use, without the GIL, and kept on disk wherever there is a place for it."""
    try:
        return cast(Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # No folder is writable, as for the user that runs CUPS filters.
        return cast(Function, numba.njit(nogil=True)(function))

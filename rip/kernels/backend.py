"""The choice between the compiled kernels and their numba definitions."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Literal, TypeAlias, cast

from rip.base.errors import RipError, suggestion

if TYPE_CHECKING:
    from rip._core import Kernels

Backend: TypeAlias = Literal["native", "avx2", "portable", "numba"]

BACKENDS: tuple[Backend, ...] = ("native", "avx2", "portable", "numba")


def is_compiled() -> bool:
    return find_spec("rip._core") is not None


def backend() -> Backend:
    """The back end that RIP_BACKEND forces, or else the fastest one here."""
    forced = os.environ.get("RIP_BACKEND", "").strip().lower()
    if not forced:
        return "native" if is_compiled() else "numba"
    if forced not in BACKENDS:
        raise RipError(f'RIP_BACKEND: "{forced}" is no back end. {suggestion(forced, BACKENDS)}')
    if forced != "numba" and not is_compiled():
        raise RipError(
            f"RIP_BACKEND: the {forced} back end was not built. "
            "Install again with a C compiler present, or unset RIP_BACKEND."
        )
    return forced


def kernels(threads: int = 1) -> "Kernels":
    """The core's kernels on the back end in use. The numba ones run on one thread."""
    chosen = backend()
    if chosen == "numba":
        return cast("Kernels", import_module("rip.kernels.core_numba"))
    from rip._core import Kernels

    return Kernels(chosen == "portable", threads)


def vector_bits() -> int | None:
    """The widest vectors that the back end in use allows, or None if it is numba."""
    return {"native": 512, "avx2": 256, "portable": 0, "numba": None}[backend()]


def processor_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

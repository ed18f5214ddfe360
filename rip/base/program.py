"""What a program of ours sets for its whole process. The Python functions never call this."""

import ctypes
import logging
import mmap
import os
import sys
import warnings

from rip.base.leftovers import clear_temporary_folder

_TALKATIVE = ("PIL", "tifffile", "imagecodecs", "pypdfium2", "pikepdf")
_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -2, -3, -8  # From malloc.h.
_MADV_HUGEPAGE = 14  # From sys/mman.h.
_SPARE_HEAP_BYTES = 40 << 20


def set_up_process() -> None:
    """Call this before NumPy is imported."""
    # The matrices here are small, and starting BLAS's threads costs more than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # What matters among the decoders' remarks reaches the user as a note or a refusal of ours.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"(PIL|pikepdf)\.")
    for name in _TALKATIVE:
        logging.getLogger(name).addHandler(logging.NullHandler())
    clear_temporary_folder()
    _tune_heap()


def _tune_heap() -> None:
    """Has glibc keep bands in one heap of large pages, and use their memory again.

    It would give each band's memory back to the system, which would clear it for the next, one
    small page at a time. That is up to a fifth of a page's time.
    """
    if sys.platform != "linux":
        return
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "gnu_get_libc_version"):
        return
    libc.mallopt(_M_MMAP_THRESHOLD, 8 << 20)
    libc.mallopt(_M_TRIM_THRESHOLD, 24 << 20)
    libc.mallopt(_M_ARENA_MAX, 1)
    libc.mallopt(_M_TOP_PAD, _SPARE_HEAP_BYTES)
    libc.sbrk.restype = libc.malloc.restype = ctypes.c_void_p
    start = libc.sbrk(0) & -mmap.PAGESIZE
    libc.free(ctypes.c_void_p(libc.malloc(1 << 20)))  # The heap grows by this and the spare.
    libc.madvise(ctypes.c_void_p(start), ctypes.c_size_t(libc.sbrk(0) - start), _MADV_HUGEPAGE)

"""The lock around PDFium, which a forked child must not inherit from another thread.

A child has only the thread that forked. If another were drawing a PDF, the child would get that
work half done, and a lock that nobody releases. So a fork waits for the lock.
"""

import os
import sys
import threading

EXCLUSIVE = threading.RLock()
"""Held for each call to PDFium, which allows one at a time even on different documents."""

if sys.platform != "win32":
    os.register_at_fork(
        before=EXCLUSIVE.acquire,
        after_in_parent=EXCLUSIVE.release,
        after_in_child=EXCLUSIVE.release,
    )

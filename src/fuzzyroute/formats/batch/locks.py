"""Keep a second batch from writing to the same output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fuzzyroute.errors import InputError


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Lock the folder or file itself, so that a killed batch leaves nothing to clear away."""
    if sys.platform == "win32":  # which has no such locks
        yield
        return
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Another batch is writing to {path}. Wait for it, or name another output."
            ) from None
        except OSError:  # nor have some network drives
            pass
        yield
    finally:
        os.close(descriptor)

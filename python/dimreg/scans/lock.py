"""One scan at a time writes to an output.

The lock belongs to the open file, not to the process, so it holds against other threads and
outlasts the closing of the same file elsewhere. A forked worker lets go of its copy, so the lock
ends with the scan's process even where workers live on.
"""

import errno
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .._core import InputError

_held: dict[tuple[int, int], int] = {}
"""The descriptor of each output of this process. This also serves on a disk without locks."""


@contextmanager
def locked(file: IO[bytes], path: Path) -> Iterator[None]:
    descriptor = file.fileno()
    status = os.fstat(descriptor)
    identity = status.st_dev, status.st_ino
    busy = InputError(f"another scan is writing to {path}")
    if _held.setdefault(identity, descriptor) != descriptor:
        raise busy
    try:
        try:
            _set_lock(descriptor, True)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):  # other errors: a disk without locks
                raise busy from None
        yield
    finally:
        with suppress(OSError):
            _set_lock(descriptor, False)
        _held.pop(identity, None)


def _set_lock(descriptor: int, on: bool) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    if sys.platform == "linux" and hasattr(fcntl, "F_OFD_SETLK"):
        # This kind also excludes the lockf of earlier releases. Zeros stand for the whole file.
        request = struct.pack("h62x", fcntl.F_WRLCK if on else fcntl.F_UNLCK)
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)
    else:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if on else fcntl.LOCK_UN)


def _let_go() -> None:
    for descriptor in _held.values():
        with open(os.devnull, "wb") as nothing:
            os.dup2(nothing.fileno(), descriptor, inheritable=False)
    _held.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)

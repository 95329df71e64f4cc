"""The lock that a run's process holds. It ends with the process, and needs no writable disk."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def is_held(path: Path) -> bool:
    try:
        with _locking(os.open(path, os.O_RDONLY), shared=True) as got:
            return not got
    except FileNotFoundError:
        return False


@contextmanager
def holding(path: Path) -> Iterator[bool]:
    """False if another process holds it."""
    for _attempt in range(20):  # `is_held` takes it for an instant
        with _locking(_open(path), shared=False) as got:
            if got:
                yield True
                return
        time.sleep(0.05)
    yield False


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)  # NFS locks only what is open to write
    except OSError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY)


@contextmanager
def _locking(descriptor: int, *, shared: bool) -> Iterator[bool]:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        got = True
    except OSError:
        got = False
    try:
        yield got
    finally:
        os.close(descriptor)

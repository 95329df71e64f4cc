"""Writes that survive a pulled plug."""

import errno
import os
from pathlib import Path

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_


class NotSaved(Failed):
    """The disk is full or read-only. The same write may succeed later."""

    @property
    def cause(self) -> object:
        return self.values["cause"]


def write_atomic(path: Path, content: bytes, *, private: bool = False) -> None:
    """The file appears whole or not at all. `private` keeps it from other users."""
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    try:
        path.parent.mkdir(mode=0o700 if private else 0o777, parents=True, exist_ok=True)
        try:
            with os.fdopen(os.open(temporary, flags, 0o600 if private else 0o666), "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
        sync_folder(path.parent)
    except OSError as error:
        raise not_saved(path, error) from error


def cause_of(error: OSError) -> object:
    """The usual ones in either language; the system words the rest."""
    from gascal_tui.common.text import bilingual

    if error.errno == errno.ENOSPC:
        return bilingual("No space left on device")
    if error.errno == errno.EROFS:
        return bilingual("Read-only file system")
    return error.strerror or error


def not_saved(path: Path, error: OSError) -> NotSaved:
    return NotSaved(
        N_("{path} was not saved: {cause}. Free some space or make the folder writable."),
        path=path,
        cause=cause_of(error),
    )


def sync_folder(folder: Path) -> None:
    """Make a new name durable. Windows and some shares cannot, and do not need to."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError:
        pass

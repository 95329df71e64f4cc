"""A USB stick or a mounted share."""

import os
import shutil
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gascal_tui.common.files import sync_folder
from gascal_tui.records.sync.target import Stamp, Target


def stamps_in(folder: Path, names: Collection[str] | None = None) -> dict[str, Stamp]:
    found = {}
    for name in os.listdir(folder) if names is None else names:  # noqa: PTH208
        with suppress(FileNotFoundError):
            status = os.stat(f"{folder}/{name}")  # noqa: PTH116 - a Path for each costs far more
            if stat.S_ISREG(status.st_mode):
                found[name] = Stamp(status.st_size, str(status.st_mtime_ns))
    return found


class FolderTarget(Target):
    def __init__(self, folder: Path) -> None:
        super().__init__(str(folder))
        self.folder = folder

    def open(self, *, create: bool) -> None:
        with self._disk():
            # Only the last level is made: a missing parent is a stick that is not plugged in.
            if create and self.folder.parent.is_dir():
                self.folder.mkdir(exist_ok=True)
            if not self.folder.is_dir():
                raise self.absent()

    def stamps(self, names: Collection[str] | None = None) -> dict[str, Stamp]:
        with self._disk():
            return stamps_in(self.folder, names)

    def heads(self, names: Collection[str], size: int) -> bytes:
        found = b""
        for name in names:
            with self._disk(), suppress(FileNotFoundError), (self.folder / name).open("rb") as file:
                found += file.read(size)
        return found

    def fetch(self, names: Collection[str], into: Path) -> None:
        for name in names:
            with self._disk(), suppress(FileNotFoundError, PermissionError):
                shutil.copyfile(self.folder / name, into / name)

    def upload(self, folder: Path) -> None:
        for path in folder.iterdir():
            with self._disk(), path.open("rb") as old, (self.folder / path.name).open("wb") as new:
                shutil.copyfileobj(old, new)
                new.flush()
                os.fsync(new.fileno())
                if hasattr(os, "posix_fadvise"):  # so that the check reads the stick, not the cache
                    os.posix_fadvise(new.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def rename(self, old: str, new: str, *, replace: bool) -> bool:
        source, destination = self.folder / old, self.folder / new
        with self._disk():
            if not replace and _linked(source, destination):
                source.unlink()
            elif replace or not destination.exists():
                source.replace(destination)
            else:
                return False
        sync_folder(self.folder)
        return True

    def remove(self, name: str) -> None:
        with self._disk():
            (self.folder / name).unlink(missing_ok=True)

    def shares_disk_with(self, folder: Path) -> bool:
        with suppress(OSError):
            return self.folder.stat().st_dev == folder.stat().st_dev
        return False

    @contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self.trouble(error.strerror or error) from error


def _linked(source: Path, destination: Path) -> bool:
    """Take a name only if it is free, in one step. FAT cannot."""
    try:
        os.link(source, destination)
    except OSError:
        return False
    return True

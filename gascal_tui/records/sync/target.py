"""What sync needs of a place that holds files."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_


class Stamp(NamedTuple):
    """Changes when a file does."""

    size: int
    modified: str


class Target(ABC):
    """One flat folder. Whatever stops all further work is raised as Failed."""

    def __init__(self, address: str) -> None:
        self.address = address

    @abstractmethod
    def open(self, *, create: bool) -> None:
        """Connect, and make sure that the folder is there."""

    @abstractmethod
    def stamps(self, names: Collection[str] | None = None) -> dict[str, Stamp]:
        """Of those of these files that exist, or of all."""

    @abstractmethod
    def heads(self, names: Collection[str], size: int) -> bytes:
        """The beginnings of these files, one after another in any order."""

    @abstractmethod
    def fetch(self, names: Collection[str], into: Path) -> None:
        """Copy files here. One that is gone or may not be read is left out."""

    @abstractmethod
    def upload(self, folder: Path) -> None:
        """Copy all of this folder's files there."""

    @abstractmethod
    def rename(self, old: str, new: str, *, replace: bool) -> bool:
        """False when the new name is taken and may not be replaced."""

    @abstractmethod
    def remove(self, name: str) -> None:
        """Only ever asked for this device's own unfinished uploads."""

    def shares_disk_with(self, folder: Path) -> bool:
        return False

    def interrupt(self) -> None:  # noqa: B027 - a folder has no link to cut
        """From another thread: cut short what is under way."""

    def close(self) -> None:  # noqa: B027
        """End the link, if one is kept open."""

    def trouble(self, cause: object) -> Failed:
        return Failed(
            N_("{target}: {cause}. Check the link, the permissions and the room, then sync again."),
            target=self.address,
            cause=cause,
        )

    def absent(self) -> Failed:
        return Failed(
            N_("{target} is not there. Plug in the stick, mount the share or make the folder."),
            target=self.address,
        )

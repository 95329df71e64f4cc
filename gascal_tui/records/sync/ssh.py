"""A folder on an SSH host, through the system's OpenSSH with its own keys and host checks."""

import io
import os
import posixpath
import shlex
import stat
import subprocess
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.records.sync.sftp import BLOCK, Refused, Sftp
from gascal_tui.records.sync.target import Stamp, Target

# As OpenSSH's own sftp sets them, and time limits so that a dead link ends. None is about trust.
_OPTIONS = (
    *("ForwardAgent=no", "ForwardX11=no", "ClearAllForwardings=yes", "PermitLocalCommand=no"),
    *("RemoteCommand=none", "RequestTTY=no", "Compression=yes"),
    *("ConnectTimeout=30", "ServerAliveInterval=15", "ServerAliveCountMax=4"),
)


class SshTarget(Target):
    _sftp: Sftp

    def __init__(self, address: str, login: list[str], path: str, *, may_prompt: bool) -> None:
        """`login` is ssh's arguments that end with the host."""
        super().__init__(address)
        self._login, self._may_prompt = login, may_prompt
        self._path = posixpath.normpath(path.removeprefix("~/") if path != "~" else ".")
        self._process: subprocess.Popen[bytes] | None = None
        self._held = ExitStack()

    def open(self, *, create: bool) -> None:
        program = shlex.split(os.environ.get("GASCAL_SSH") or "ssh", posix=os.name != "nt")
        options = [*_OPTIONS, *([] if self._may_prompt else ["BatchMode=yes"])]
        self._said = self._held.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        try:
            self._process = subprocess.Popen(
                [*program, *(f"-o{option}" for option in options), "-s", *self._login, "sftp"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._said,
            )
        except OSError as error:
            raise Failed(
                N_("{program} cannot be started. Install it to sync with {target}."),
                program=program[0],
                target=self.address,
            ) from error
        replies, requests = self._process.stdout, self._process.stdin
        assert replies and requests
        self._held.push(replies)
        self._held.push(requests)
        with self._link():
            self._sftp = Sftp(replies, requests)
            if create and self._sftp.stat(self._path) is None:
                self._make_folder(self._path)
            found = self._sftp.stat(self._path)
        if found is None or not stat.S_ISDIR(found.mode):
            raise self.absent()

    def _make_folder(self, path: str) -> None:
        parent = posixpath.dirname(path)
        if parent.strip("/") and self._sftp.stat(parent) is None:
            self._make_folder(parent)
        try:
            self._sftp.make_folder(path)
        except Refused:
            if self._sftp.stat(path) is None:  # otherwise another device has just made it
                raise

    def stamps(self, names: Collection[str] | None = None) -> dict[str, Stamp]:
        with self._link():
            entries = (
                self._sftp.entries(self._path)
                if names is None
                else ((name, self._sftp.stat(self._at(name))) for name in names)
            )
            return {
                name: Stamp(found.size, str(found.modified))
                for name, found in entries
                if found and stat.S_ISREG(found.mode)
            }

    def heads(self, names: Collection[str], size: int) -> bytes:
        found = io.BytesIO()
        for name in names:
            with self._link(), suppress(Refused):
                self._sftp.download(self._at(name), found, size)
        return found.getvalue()

    def fetch(self, names: Collection[str], into: Path) -> None:
        for name in names:
            with self._link():
                try:
                    with (into / name).open("wb") as file:
                        self._sftp.download(self._at(name), file)
                except Refused:
                    (into / name).unlink()

    def upload(self, folder: Path) -> None:
        for path in folder.iterdir():
            with self._link(), path.open("rb") as file:
                self._sftp.upload(iter(partial(file.read, BLOCK), b""), self._at(path.name))

    def rename(self, old: str, new: str, *, replace: bool) -> bool:
        with self._link():
            try:
                self._sftp.rename(self._at(old), self._at(new), replace=replace)
            except Refused:
                if replace or self._sftp.stat(self._at(new)) is None:
                    raise
                return False
        return True

    def remove(self, name: str) -> None:
        with self._link(), suppress(Refused):
            self._sftp.remove(self._at(name))

    def interrupt(self) -> None:
        if self._process:
            self._process.terminate()

    def close(self) -> None:
        with suppress(OSError):
            self._held.close()
        if self._process:
            self._process.terminate()
            self._process.wait()

    def _at(self, name: str) -> str:
        return posixpath.join(self._path, name)

    @contextmanager
    def _link(self) -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            raise self.trouble(refusal) from refusal
        except ConnectionError as error:
            raise Failed(
                N_("SSH to {target} failed: {cause}. Log in once with ssh, then sync again."),
                target=self.address,
                cause=self._last_words() or error,
            ) from error

    def _last_words(self) -> str:
        assert self._process
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self._said.seek(0)
        lines = self._said.read().decode(errors="replace").splitlines()
        return " ".join(lines[-2:]).strip().rstrip(".")

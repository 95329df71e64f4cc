"""Any remote that the user's rclone is configured for."""

import json
import re
import subprocess
from collections.abc import Collection
from pathlib import Path

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.records.sync.target import Stamp, Target

_NO_FOLDER, _NO_FILE = 3, 4  # rclone's exit statuses
# Its retries multiply, each slower than the last, and would hide a dead link for minutes.
_PATIENCE = ("--retries=1", "--low-level-retries=2", "--contimeout=30s", "--timeout=120s")


def remotes() -> list[str]:
    """The configured remotes' names; none where rclone is not installed."""
    try:
        listed = subprocess.run(
            ["rclone", "listremotes", "--ask-password=false"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
    except OSError:
        return []
    return [line.removesuffix(":") for line in listed.stdout.decode(errors="replace").splitlines()]


class RcloneTarget(Target):
    _process: subprocess.Popen[bytes] | None = None

    def open(self, *, create: bool) -> None:
        """An upload makes the folder. An object store has none until then."""
        if not create and self._run("lsf", ["--dirs-only"], self.address) is None:
            raise self.absent()

    def stamps(self, names: Collection[str] | None = None) -> dict[str, Stamp]:
        # An object store would take one more request a file for any other time, or for its type.
        flags = ["--files-only", "--use-server-modtime", "--no-mimetype"]
        listed = self._run("lsjson", flags, self.address, only=names)
        return {
            entry["Name"]: Stamp(entry["Size"], entry["ModTime"][:19])
            for entry in json.loads(listed or "[]")
        }

    def heads(self, names: Collection[str], size: int) -> bytes:
        return self._run("cat", [f"--head={size}"], self.address, only=names) or b""

    def fetch(self, names: Collection[str], into: Path) -> None:
        if names:
            self._run("copy", ["--ignore-times"], self.address, str(into), only=names)

    def upload(self, folder: Path) -> None:
        self._run("copy", ["--ignore-times", "--no-traverse"], str(folder), self.address)

    def rename(self, old: str, new: str, *, replace: bool) -> bool:
        rule = "--ignore-times" if replace else "--ignore-existing"
        self._run("moveto", [rule], self._at(old), self._at(new))
        return old not in self.stamps([old])

    def remove(self, name: str) -> None:
        self._run("delete", [], self.address, only=[name])

    def interrupt(self) -> None:
        if self._process:
            self._process.terminate()

    def _at(self, name: str) -> str:
        return (
            self.address + name if self.address.endswith((":", "/")) else f"{self.address}/{name}"
        )

    def _run(
        self, verb: str, flags: list[str], *paths: str, only: Collection[str] | None = None
    ) -> bytes | None:
        """What rclone prints, or None when the folder or the file is not there."""
        chosen = [] if only is None else ["--files-from-raw=-", "--no-traverse"]
        command = ["rclone", verb, *flags, *chosen, *_PATIENCE, "--ask-password=false"]
        pipe = subprocess.PIPE
        try:
            process = subprocess.Popen(
                [*command, "--", *paths], stdin=pipe, stdout=pipe, stderr=pipe
            )
        except OSError as error:
            raise Failed(
                N_("{program} cannot be started. Install it to sync with {target}."),
                program="rclone",
                target=self.address,
            ) from error
        self._process = process
        with process:
            try:
                output, errors = process.communicate("\n".join(only or ()).encode())
            finally:
                process.terminate()
        if process.returncode in (_NO_FOLDER, _NO_FILE):
            return None
        if process.returncode:
            last = ["rclone", *errors.decode(errors="replace").strip().splitlines()][-1]
            raise self.trouble(re.sub(r"^[0-9/]+ [0-9:]+ ", "", last))
        return output

"""Files go to the target under hidden names, are read back, and only then take their own."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.records.sync.ledger import Ledger, save_ledger
from gascal_tui.records.sync.target import Stamp, Target


class Overtaken(Exception):
    """Someone else changed the file at the target since it was compared."""


class Delivery:
    def __init__(self, target: Target, ledger: Ledger, scratch: Path) -> None:
        self.target, self.ledger, self.scratch = target, ledger, scratch

    def send(self, files: dict[str, bytes], over: dict[str, bytes]) -> dict[str, Stamp]:
        """In the order given. A file is replaced only while it holds what `over` says."""
        if not self.ledger.token:
            self.ledger.token = os.urandom(4).hex()
            save_ledger(self.target.address, self.ledger)
        with (
            TemporaryDirectory(dir=self.scratch) as out,
            TemporaryDirectory(dir=self.scratch) as back,
        ):
            for name, content in files.items():
                Path(out, self._hidden(name)).write_bytes(content)
            self.target.upload(Path(out))
            self.target.fetch([*map(self._hidden, files), *over], Path(back))
            for name, content in files.items():
                if content_of(Path(back, self._hidden(name))) != content:
                    raise Failed(
                        N_("{name} did not arrive whole at {target}. Check the disk and the link."),
                        name=name,
                        target=self.target.address,
                    )
            if any(content_of(Path(back, name)) != content for name, content in over.items()):
                raise Overtaken
        for name in files:
            if not self.target.rename(self._hidden(name), name, replace=name in over):
                raise Overtaken
        stamps = self.target.stamps(files)
        if {name: stamp.size for name, stamp in stamps.items()} != {
            name: len(content) for name, content in files.items()
        }:
            raise Overtaken
        return stamps

    def tidy(self) -> None:
        """Remove this device's own unfinished uploads."""
        if self.ledger.token:
            for name in self.target.stamps():
                if name.startswith(".") and name.endswith(f".{self.ledger.token}.part"):
                    self.target.remove(name)
            self.ledger.token = ""

    def _hidden(self, name: str) -> str:
        return f".{name}.{self.ledger.token}.part"


def content_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None

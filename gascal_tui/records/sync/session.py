"""A whole sync: find what changed on either side, and exchange those records one by one."""

import re
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.records.format import SIZE_LIMIT
from gascal_tui.records.store import Store
from gascal_tui.records.sync.delivery import Delivery, Overtaken
from gascal_tui.records.sync.exchange import CONFLICT, Choices, Exchange
from gascal_tui.records.sync.folder import stamps_in
from gascal_tui.records.sync.ledger import Foreign, ledger_path, load_ledger, save_ledger, unchanged
from gascal_tui.records.sync.report import Outcome, Progress, Report
from gascal_tui.records.sync.target import Stamp, Target
from gascal_tui.records.trust import load_trust

_RECORD_NAME = re.compile(r"\w[\w.-]{0,150}\.toml", re.ASCII)
# A record says in its first lines what it is, so other devices' records need not be fetched.
_HEAD_SIZE = 1024
_HEAD = re.compile(r'format = \d+\nid = "(.+)"\n((?s:.*?))(?=format = \d+\nid = |\Z)')
_CORRECTS = re.compile(r'\n\[supersedes\]\nid = "(.+)"')
_FETCHED_TOGETHER = 20
_ATTEMPTS = 4
_SAVE_EVERY = 10.0  # seconds


class Sync:
    def __init__(self, target: Target, choices: Choices, store: Store | None = None) -> None:
        self.target, self.choices, self.store = target, choices, store or Store()
        self._cancelled = threading.Event()
        if target.address == str(self.store.folder.resolve()):
            raise BadInput(
                N_("{target} is this device's own store. Give another place."),
                target=target.address,
            )

    def preview(self) -> Report:
        """What is still unsent, as far as this device knows. The target is not contacted."""
        self._begin()
        return self._ended(None)

    def run(self, tell: Callable[[Progress], object] = lambda _progress: None) -> Report:
        """A link or a disk that fails ends it early; the report says so."""
        with self._alone() as self._scratch:
            self._begin()
            stopped = None
            try:
                with closing(self.target):
                    self.target.open(create=self.choices.send)
                    self._exchange_all(tell)
            except (Failed, OSError) as error:
                stopped = wording(error)
            except KeyboardInterrupt:
                self._cancelled.set()
            if self._cancelled.is_set():
                stopped = bilingual("Stopped. Sync again to go on from here.")
            save_ledger(self.target.address, self._ledger)
            return self._ended(stopped)

    def cancel(self) -> None:
        """From another thread."""
        self._cancelled.set()
        self.target.interrupt()

    @contextmanager
    def _alone(self) -> Iterator[Path]:
        from filelock import FileLock, Timeout

        scratch = ledger_path(self.target.address).with_suffix("")
        scratch.parent.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(scratch.with_suffix(".lock")).acquire(blocking=False)
        except Timeout as error:
            raise Failed(
                N_("A sync with {target} is already under way. Let it finish."),
                target=self.target.address,
            ) from error
        with held:
            scratch.mkdir(exist_ok=True)
            try:
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)

    def _begin(self) -> None:
        self._ledger = load_ledger(self.target.address)
        self._outcomes: list[Outcome] = []
        stored = [s for s in self.store.summaries(simulated=True) if CONFLICT not in s.file]
        self._left_out = {s.file for s in stored if s.simulated and not self.choices.simulated}
        self._ours = {s.file for s in stored} - self._left_out

    def _here(self) -> dict[str, Stamp]:
        return stamps_in(self.store.folder) if self.store.folder.is_dir() else {}

    def _ended(self, stopped: Text | None) -> Report:
        here, sent = self._here(), self._ledger.sent
        unsent = [n for n in self._ours if n not in sent or not unchanged(sent[n].here, here)]
        return Report(
            target=self.target.address,
            outcomes=self._outcomes,
            unsent=sorted(name.removesuffix(".toml") for name in unsent),
            left_out=len(self._left_out),
            notice=self._own_disk(),
            stopped=stopped,
        )

    def _own_disk(self) -> Text | None:
        """An empty mount point takes files as readily as the stick that belongs there."""
        if not self.target.shares_disk_with(self.store.folder):
            return None
        return bilingual(
            "{target} is on this device's own disk. If it should be a stick or a share, mount it.",
            target=self.target.address,
        )

    def _exchange_all(self, tell: Callable[[Progress], object]) -> None:
        self._there = self.target.stamps()
        self._trust = load_trust()
        self._delivery = Delivery(self.target, self._ledger, self._scratch)
        self._saved = time.monotonic()
        self._ledger.sent = {n: s for n, s in self._ledger.sent.items() if n in self._there}
        names = [*self._changed(), *(self._wanted() if self.choices.pull else ())]
        tell(Progress(0, len(names), []))
        for start in range(0, len(names), _FETCHED_TOGETHER):
            batch = names[start : start + _FETCHED_TOGETHER]
            with TemporaryDirectory(dir=self._scratch) as inbox:
                self._fetch(batch, Path(inbox))
                for done, name in enumerate(batch, start + 1):
                    if self._cancelled.is_set():
                        return
                    outcomes = self._exchange(name, Path(inbox))
                    self._outcomes += outcomes
                    tell(Progress(done, len(names), outcomes))
        self._delivery.tidy()

    def _changed(self) -> list[str]:
        here, sent = self._here(), self._ledger.sent
        return sorted(
            name
            for name in self._ours
            if self.choices.recheck
            or name not in sent
            or not (unchanged(sent[name].here, here) and unchanged(sent[name].there, self._there))
        )

    def _wanted(self) -> list[str]:
        """Of the records that only the target has: corrections of ours, or all."""
        if not self._ours and not self.choices.everything:
            return []
        offered = {
            name: foreign
            for name, foreign in self._foreign().items()
            if self.choices.simulated or not foreign.simulated
        }
        if self.choices.everything:
            return sorted(offered)
        wanted: list[str] = []
        cited = {name.removesuffix(".toml") for name in self._ours}
        while later := sorted(name for name in offered if offered[name].corrects in cited):
            wanted += later
            cited = {name.removesuffix(".toml") for name in later}
        return wanted

    def _foreign(self) -> dict[str, Foreign]:
        names = [
            name
            for name in self._there.keys() - self._ours - self._left_out
            if name.endswith(".toml") and CONFLICT not in name and _RECORD_NAME.fullmatch(name)
        ]
        known = self._ledger.foreign
        unseen = [n for n in names if n not in known or known[n].stamp != self._there[n]]
        for start in range(0, len(unseen), 500):
            batch = unseen[start : start + 500]
            text = self.target.heads(batch, _HEAD_SIZE).decode(errors="replace").replace("\r", "")
            heads = {f"{found[1]}.toml": found[2] for found in _HEAD.finditer(text)}
            for name in batch:
                head = heads.get(name, "")
                corrects = _CORRECTS.search(head)
                simulated = "\nsimulated = true\n" in head
                known[name] = Foreign(self._there[name], simulated, corrects[1] if corrects else "")
        self._ledger.foreign = {name: known[name] for name in names}
        return self._ledger.foreign

    def _fetch(self, names: list[str], inbox: Path) -> None:
        there = self._there
        self.target.fetch([n for n in names if n in there and there[n].size <= SIZE_LIMIT], inbox)

    def _exchange(self, name: str, inbox: Path) -> list[Outcome]:
        before = self._ledger.sent.pop(name, None)
        checked = before.there if before and not self.choices.recheck else {}
        for _ in range(_ATTEMPTS):
            exchange = Exchange(
                name,
                self.store.folder,
                inbox,
                self._there,
                checked,
                self._delivery,
                self._trust,
                self.choices,
            )
            try:
                exchange.run()
            except Overtaken:
                self._there = self.target.stamps()
                inbox = Path(mkdtemp(dir=inbox))
                self._fetch([name], inbox)
                continue
            if exchange.sent:
                self._ledger.sent[name] = exchange.sent
            if time.monotonic() - self._saved > _SAVE_EVERY:
                save_ledger(self.target.address, self._ledger)
                self._saved = time.monotonic()
            return exchange.outcomes
        detail = bilingual("It kept changing at the target. Sync again.")
        return [Outcome("refused", name.removesuffix(".toml"), detail)]

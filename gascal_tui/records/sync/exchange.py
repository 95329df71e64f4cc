"""One record: compare the two copies, and send or pull what the other side lacks."""

import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.records import format
from gascal_tui.records.attachments import as_attached, state_of
from gascal_tui.records.locks import records_lock
from gascal_tui.records.model import Attachment, Record
from gascal_tui.records.sync.delivery import Delivery, Overtaken, content_of
from gascal_tui.records.sync.folder import stamps_in
from gascal_tui.records.sync.ledger import Sent
from gascal_tui.records.sync.report import Kind, Outcome
from gascal_tui.records.sync.target import Stamp
from gascal_tui.records.trust import Trust
from gascal_tui.records.verify import Verification, verify_content

CONFLICT = ".conflict-"
_BROKEN_ATTACHMENT = {"missing_attachment", "changed_attachment"}


@dataclass(frozen=True)
class Choices:
    send: bool = True
    pull: bool = True
    everything: bool = False  # also pull other devices' records
    simulated: bool = False
    recheck: bool = False  # compare contents even where no stamp has changed


@dataclass
class Exchange:
    name: str
    store: Path
    inbox: Path  # holds the target's copy, and takes its attachments
    there: dict[str, Stamp]
    checked: dict[str, Stamp]  # the target's files as they were when last found good
    delivery: Delivery
    trust: Trust
    choices: Choices
    outcomes: list[Outcome] = field(default_factory=list)
    sent: Sent | None = None  # set once the target is known to hold this device's copy

    def run(self) -> None:
        try:
            self._compare()
        except BadInput as error:
            self._note("refused", wording(error))

    def _compare(self) -> None:
        self._stamp_here = stamps_in(self.store, [self.name])
        ours = (
            format.as_signed(format.read_bytes(self.store / self.name))
            if self._stamp_here
            else None
        )
        theirs = self._their_copy()
        if theirs is None:
            if ours is not None and self.choices.send:
                self._send(self._verify(ours, self.store), self.name)
        elif ours == theirs:
            self._complete(ours)
        elif ours is None or theirs.startswith(ours):
            self._catch_up(ours, theirs)
        elif not ours.startswith(theirs):
            self._keep_both(ours, theirs)
        elif self.choices.send:
            self._send(self._verify(ours, self.store), self.name, replacing=True)

    def _their_copy(self) -> bytes | None:
        if self.name not in self.there:
            return None
        if self.there[self.name].size > format.SIZE_LIMIT:
            raise BadInput(
                N_("{path} is over the limit of {limit:g} MB. Check that it is the right file."),
                path=f"{self.delivery.target.address}/{self.name}",
                limit=format.SIZE_LIMIT / 1e6,
            )
        if not (self.inbox / self.name).exists():
            raise BadInput(N_("The target's copy cannot be read. Check its permissions."))
        return format.as_signed(format.read_bytes(self.inbox / self.name))

    def _catch_up(self, ours: bytes | None, theirs: bytes) -> None:
        complete = ours is None
        if ours and self.choices.send:
            with suppress(BadInput):  # our copy may be a torn one, which the pull mends
                self._send(self._verify(ours, self.store), None)
                complete = True
        self.sent = Sent(self._stamp_here, {})
        if self.choices.pull:
            self._remember(self._pull(theirs, self.name, over=ours), settled=complete)

    def _complete(self, content: bytes) -> None:
        """The copies agree, but either side may lack an attachment."""
        found = self._verify(content, self.store)
        record = self._accepted(found, N_("Both copies: {cause}"))
        if self.choices.pull:
            self._fetch_attachments(_unsound(record.attachments, self.store))
            if self._take_attachments(record):
                self._note("pulled")
                found = self._verify(content, self.store)
        if self.choices.send:
            self._send(found, None)
        elif not self._lacking_there(record):
            self._remember(record, settled=True)

    def _send(self, found: Verification, name: str | None, *, replacing: bool = False) -> None:
        """The attachments that the target lacks, then the record under `name` if one is given."""
        # An authentic record goes whoever signed it, but only a trusted one replaces a copy.
        whole = not replacing and not found.kinds & _BROKEN_ATTACHMENT
        record = self._accepted(found, N_("This device's copy: {cause}"), strict=not whole)
        files = {}
        for attachment in self._lacking_there(record):
            self._set_aside_there(attachment)
            files[attachment.file] = as_attached(attachment, self.store)
        if name:
            files[name] = found.content
        if files:
            over = {self.name: (self.inbox / self.name).read_bytes()} if replacing else {}
            self.there.update(self.delivery.send(files, over))
            self._note("sent")
        # Two devices could replace one copy in the same second, which no stamp would show.
        self._remember(record, settled=not replacing)

    def _pull(self, content: bytes, name: str, *, over: bytes | None) -> Record:
        blame = N_("The target's copy: {cause}")
        record = self._accepted(self._verify(content, self.inbox), blame)
        needed = _unsound(record.attachments, self.store)
        for attachment in record.attachments:
            if attachment not in needed:
                shutil.copyfile(self.store / attachment.file, self.inbox / attachment.file)
        self._fetch_attachments(needed)
        self._accepted(self._verify(content, self.inbox), blame, strict=True)
        with records_lock():
            now = content_of(self.store / name)
            if (now and format.as_signed(now)) != over:
                raise Overtaken
            self._take_attachments(record)
            write_atomic(self.store / name, content)
            self._stamp_here = stamps_in(self.store, [self.name])
        self._note("pulled")
        return record

    def _keep_both(self, ours: bytes, theirs: bytes) -> None:
        """Each side keeps its own, and gains the other under a name of its own."""
        copy_there, copy_here = (_set_aside_name(self.name, copy) for copy in (ours, theirs))
        said = [bilingual("The two copies differ, and neither extends the other. Both are kept.")]
        arrived = copy_there in self.there and self.there[copy_there].size == len(ours)
        try:
            if self.choices.send and copy_there not in self.there:
                self._send(self._verify(ours, self.store), copy_there)
                arrived = True
            if arrived:
                said.append(bilingual("This device's is at the target as {name}.", name=copy_there))
        except BadInput as error:
            said.append(wording(error))
        try:
            if self.choices.pull and not (self.store / copy_here).exists():
                self._pull(theirs, copy_here, over=None)
            if (self.store / copy_here).exists():
                said.append(bilingual("The target's is here as {name}.", name=copy_here))
        except BadInput as error:
            said.append(wording(error))
        self.sent = Sent(self._stamp_here, {}) if arrived else None
        self.outcomes = [outcome for outcome in self.outcomes if outcome.is_problem]
        self._note(
            "conflict", Text(" ".join(t.en for t in said), "".join(t.into("zh") for t in said))
        )

    def _verify(self, content: bytes, folder: Path) -> Verification:
        return verify_content(content, folder / self.name, self.trust)

    def _accepted(self, found: Verification, blame: str, *, strict: bool = False) -> Record:
        """The record, if its bytes are as signed; with `strict`, if nothing at all is wrong."""
        if found.record is None or (strict and not found.ok):
            raise BadInput(blame, cause=found.problems[0].text)
        record = found.record
        if f"{record.id}.toml" != self.name:
            cause = bilingual(
                "Its file is not named for its id. Rename it to {id}.toml.", id=record.id
            )
            raise BadInput(blame, cause=cause)
        if record.simulated and not self.choices.simulated:
            raise BadInput(blame, cause=bilingual("It is simulated. Give --simulated."))
        return record

    def _lacking_there(self, record: Record) -> list[Attachment]:
        doubtful = [
            attachment
            for attachment in record.attachments
            if attachment.file not in self.there
            or self.there[attachment.file] != self.checked.get(attachment.file)
        ]
        self._fetch_attachments(doubtful)
        return _unsound(doubtful, self.inbox)

    def _fetch_attachments(self, attachments: list[Attachment]) -> None:
        wanted = [
            attachment.file
            for attachment in attachments
            if attachment.file in self.there
            and self.there[attachment.file].size <= 2 * attachment.size + 3  # CRLF, and a mark
            and not (self.inbox / attachment.file).exists()
        ]
        self.delivery.target.fetch(wanted, self.inbox)

    def _take_attachments(self, record: Record) -> bool:
        taken = False
        for attachment in _unsound(record.attachments, self.store):
            path = self.store / attachment.file
            if not _unsound([attachment], self.inbox):
                if path.exists():
                    aside = _set_aside_name(path.name, path.read_bytes())
                    path.replace(self.store / aside)
                    self._note_damage(attachment, self.store, aside)
                write_atomic(path, as_attached(attachment, self.inbox))
                taken = True
        return taken

    def _set_aside_there(self, attachment: Attachment) -> None:
        if stamp := self.there.get(attachment.file):
            found = content_of(self.inbox / attachment.file) or repr(stamp).encode()
            aside = _set_aside_name(attachment.file, found)
            self.delivery.target.rename(attachment.file, aside, replace=True)
            del self.there[attachment.file]
            self._note_damage(attachment, self.delivery.target.address, aside)

    def _note_damage(self, attachment: Attachment, place: object, aside: str) -> None:
        detail = bilingual(
            "{name} in {place} was damaged. It is kept as {aside}; a good copy takes its place.",
            name=attachment.file,
            place=place,
            aside=aside,
        )
        self._note("conflict", detail)

    def _remember(self, record: Record, *, settled: bool) -> None:
        attached = [attachment.file for attachment in record.attachments]
        names = [self.name, *attached]
        if all(name in self.there for name in names):
            there = {name: self.there[name] for name in names} if settled else {}
            self.sent = Sent(self._stamp_here | stamps_in(self.store, attached), there)

    def _note(self, kind: Kind, detail: Text | None = None) -> None:
        self.outcomes.append(Outcome(kind, self.name.removesuffix(".toml"), detail or Text()))


def _unsound(attachments: list[Attachment], folder: Path) -> list[Attachment]:
    return [a for a in attachments if state_of(a, folder) in ("missing", "changed")]


def _set_aside_name(name: str, content: bytes) -> str:
    path = Path(name)
    return f"{path.stem}{CONFLICT}{hashlib.sha256(content).hexdigest()[:12]}{path.suffix}"

"""This device's records: a folder of ID.toml files with their attachments beside them."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

from msgspec import ValidationError, convert, structs

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.paths import data_dir
from gascal_tui.records.attachments import attach
from gascal_tui.records.format import SIZE_LIMIT, append_signature, decode, encode, read_record
from gascal_tui.records.index import Index
from gascal_tui.records.keys import Key, refuse_retired
from gascal_tui.records.locks import records_lock
from gascal_tui.records.model import AttachmentKind, BareName, Record
from gascal_tui.records.summary import Summary
from gascal_tui.records.trust import load_trust, retired_since

Attachments = Iterable[tuple[AttachmentKind, Path | bytes]]


class Store:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = (folder or data_dir() / "records").absolute()
        self._index = Index(self.folder)

    def add(self, record: Record, key: Key, attachments: Attachments = ()) -> Path:
        """Number, sign and keep a record. It appears whole, after its attachments, or not at all.

        After a kill at any point, call it again: the record gets the same number, and only once.
        """
        if key.simulated_only and not record.simulated:
            raise BadInput(N_("The demo's key signs only simulated records. Use your own key."))
        path = self.folder / f"{convert(record.id, BareName)}.toml"
        with records_lock():
            if path.exists():
                if read_record(path).started != record.started:
                    raise Failed(N_("{path} holds another record. Move it away."), path=path)
                return path
            _refuse_unfit(key)
            if record.supersedes:
                self.refuse_superseded(record.supersedes.id, record.supersedes.fingerprint)
            self._sweep(record.id)
            number = "" if record.simulated else self._number(record)
            kept = [attach(self.folder, record.id, kind, source) for kind, source in attachments]
            whole = structs.replace(record, certificate_number=number, attachments=kept)
            content = append_signature(encode(whole), key, "operator")
            if len(content) > SIZE_LIMIT:
                raise Failed(
                    N_("The record would be over the limit of {limit:g} MB. Split the readings."),
                    limit=SIZE_LIMIT / 1e6,
                )
            decode(content, path)  # never keep what could not be opened again
            write_atomic(path, content)
        return path

    def refuse_superseded(self, record_id: str, fingerprint: str) -> None:
        if later := self.successor(fingerprint):
            raise BadInput(
                N_("{id} is superseded by {successor}. Use that record."),
                id=record_id,
                successor=later.id,
            )

    def _sweep(self, record_id: str) -> None:
        """Remove what a killed attempt at this record left, and no record cites."""
        for pattern in (f".{record_id}.*.tmp", f"{record_id}.trace-*.csv"):
            for left in self.folder.glob(pattern):
                with suppress(OSError):
                    left.unlink()

    def _number(self, record: Record) -> str:
        from gascal_tui.records.numbering import reserve_number

        used = self._index.numbers()
        return reserve_number(
            record.id,
            record.lab.numbering,
            date.today().year,
            is_stored=lambda other: (self.folder / f"{other}.toml").exists(),
            is_taken=used.__contains__,
        )

    def path_of(self, record_id: str) -> Path | None:
        try:
            path = self.folder / f"{convert(record_id, BareName)}.toml"
        except ValidationError:
            return None
        return path if path.is_file() else None

    def find(self, wanted: str | Path) -> Path:
        """By path, id, certificate number, or a part of an id or fingerprint that only one has."""
        with suppress(OSError, ValueError):
            if Path(wanted).is_file():
                return Path(wanted)
        if path := self.path_of(str(wanted)):
            return path
        files = self._index.files_named(str(wanted))
        if len(files) > 1:
            raise BadInput(
                N_("{name} matches several records: {ids}. Give one whole id."),
                name=wanted,
                ids=", ".join(file.removesuffix(".toml") for file in files[:5]),
            )
        if not files:
            raise BadInput(
                N_("{name} is neither a file nor a record's id. `gascal list` shows the ids."),
                name=wanted,
            )
        return self.folder / files[0]

    def summaries(
        self,
        simulated: bool = False,
        limit: int | None = None,
        *,
        search: str = "",
        serial: str | None = None,
        procedure: str | None = None,
        unreviewed: bool = False,
    ) -> list[Summary]:
        """Newest first. `simulated` adds those records; every word of `search` must be found."""
        return self._index.summaries(
            simulated=simulated,
            limit=limit,
            search=search,
            serial=serial,
            procedure=procedure,
            unreviewed=unreviewed,
        )

    def successor(self, fingerprint: str) -> Summary | None:
        """The verified correction of the record with this fingerprint."""
        return self._index.successor(fingerprint)


def _refuse_unfit(key: Key) -> None:
    """A record signed with it would be refused on this very device."""
    trust = load_trust()
    refuse_retired(key.name, retired_since(trust, key.public_key))
    roles = {role for line in trust.get(key.public_key, []) for role in line.roles}
    if roles and not key.simulated_only and "operator" not in roles:
        raise BadInput(
            N_('The key of {name} is no operator\'s. To make it one: gascal keys trust "{name}"'),
            name=key.name,
        )

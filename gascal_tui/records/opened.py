"""A record opened for a person to read: what it says, and whether that can be believed."""

from pathlib import Path
from typing import NamedTuple

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.series import Evaluation
from gascal_tui.records import format
from gascal_tui.records.attachments import state_of
from gascal_tui.records.model import Record
from gascal_tui.records.recompute import procedure_of
from gascal_tui.records.samples import Samples
from gascal_tui.records.store import Store
from gascal_tui.records.summary import Summary
from gascal_tui.records.verify import Verification, verify_content


class Opened(NamedTuple):
    path: Path
    record: Record
    procedure: Procedure
    fingerprint: str
    outcome: Verification
    successor: Summary | None

    @property
    def evaluation(self) -> Evaluation:
        """As the record states it."""
        record = self.record
        return Evaluation(
            results=record.results, deviations=record.deviations, verdict=record.verdict
        )

    def samples(self) -> Samples:
        """None from a trace that is missing or changed."""
        for attachment in self.record.attachments:
            sound = ("intact", "converted")
            if attachment.kind == "trace" and state_of(attachment, self.path.parent) in sound:
                return Samples(self.path.parent / attachment.file)
        return Samples(None)


def open_record(path: Path) -> Opened:
    """One that does not verify opens too, if it can be read at all, and says so."""
    stored = format.read_bytes(path)
    outcome = verify_content(stored, path)
    record = outcome.record or format.decode(format.as_signed(stored), path)
    fingerprint = format.fingerprint(stored)
    if successor := Store().successor(fingerprint):
        outcome.notices.insert(0, superseded_notice(successor))
    return Opened(path, record, procedure_of(record), fingerprint, outcome, successor)


def superseded_notice(successor: Summary) -> Text:
    return bilingual("Superseded by {id}.", id=f"{successor.number} {successor.id}".strip())

"""From a record that verifies to a file. Each format's library is loaded only when it is used."""

import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, get_args

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_, Language, speaking
from gascal_tui.common.text import Text, bilingual
from gascal_tui.records.format import looks_like_record
from gascal_tui.records.model import AttachmentKind, Record
from gascal_tui.records.opened import open_record
from gascal_tui.records.recompute import procedure_of
from gascal_tui.reports.subject import Subject


class Format(NamedTuple):
    label: str
    ending: str
    writer: str  # the module whose `write(subject)` gives the bytes

    @property
    def title(self) -> str:
        return str(bilingual(self.label))

    @property
    def is_text(self) -> bool:
        return self.ending in (".csv", ".json", ".xml")


FORMATS = {
    "pdf": Format(N_("Certificate (PDF)"), ".pdf", "certificate"),
    "raw-pdf": Format(N_("Raw record (PDF)"), "-raw.pdf", "raw"),
    "permit": Format(N_("Use permit alone (PDF)"), "-permit.pdf", "permit"),
    "xlsx": Format(N_("Workbook (xlsx)"), ".xlsx", "workbook"),
    "csv": Format(N_("Results (CSV)"), ".csv", "csvfile"),
    "json": Format(N_("All data (JSON)"), ".json", "jsonfile"),
    "dcc": Format(N_("Digital Calibration Certificate (XML)"), ".xml", "dcc"),
}
_HEAD = 1024  # bytes in which a record shows what it is
_ATTACHMENT = re.compile(rf"\.({'|'.join(get_args(AttachmentKind))})-[0-9a-f]{{16}}\.")


class Made(NamedTuple):
    content: bytes
    name: str
    notices: list[Text]  # what the person who hands it over should know


def formats_for(record: Record) -> list[str]:
    earned = procedure_of(record).earns_permit(record.job.options.variant, record.verdict)
    return [kind for kind in FORMATS if earned or kind != "permit"]


def default_name(record: Record, kind: str, into: Language) -> str:
    """A lab's numbering may hold a slash, or a letter that some file system refuses."""
    stem = re.sub(r"[^\w-]+", "-", record.certificate_number).strip("-")[:60] or record.id
    return f"{stem}-{into}{FORMATS[kind].ending}"


def make(path: Path, kind: str, into: Language) -> Made:
    opened = open_record(path)
    if problems := opened.outcome.problems:
        raise Failed(
            N_("{path} does not verify, so it gives no document. {problem}"),
            path=path,
            problem=problems[0].text,
        )
    if kind not in formats_for(opened.record):
        raise BadInput(
            N_(
                "{id} earns no use permit: only a passed calibration does, where its procedure "
                "gives one. Use --format pdf."
            ),
            id=opened.record.id,
        )
    subject = Subject(opened)
    with speaking(into):
        content = import_module(f"{__package__}.{FORMATS[kind].writer}").write(subject)
    notices = [*opened.outcome.notices, *subject.shortcomings()]
    return Made(content, default_name(opened.record, kind, into), notices)


def export(path: Path, kind: str, into: Language, target: Path) -> list[Text]:
    """Write the document, and return its notices."""
    made = make(path, kind, into)
    save(made, target)
    return made.notices


def save(made: Made, target: Path) -> None:
    if target.exists() and not target.is_file():
        raise BadInput(N_("{path} is no plain file. Give a file's name."), path=target)
    if target.is_file() and _is_evidence(target):
        raise BadInput(N_("{path} is a record, or belongs to one. Give another name."), path=target)
    write_atomic(target.resolve(), made.content)


def _is_evidence(file: Path) -> bool:
    if _ATTACHMENT.search(file.resolve().name):
        return True
    with file.open("rb") as stream:
        return looks_like_record(stream.read(_HEAD))

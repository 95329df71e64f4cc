"""The files beside a record, which it names by their SHA-256."""

import codecs
import hashlib
from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, Literal

from gascal_tui.common.errors import Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.records.model import Attachment, AttachmentKind, Record

State = Literal["intact", "converted", "changed", "missing"]
_CHUNK = 1 << 18


def attach(folder: Path, record_id: str, kind: AttachmentKind, source: Path | bytes) -> Attachment:
    """Put a copy into the folder."""
    try:
        content = source.read_bytes() if isinstance(source, Path) else source
    except OSError as error:
        raise Failed(
            N_("{path} cannot be read: {cause}. Check the name and the permissions."),
            path=source,
            cause=error.strerror or error,
        ) from error
    digest = hashlib.sha256(content).hexdigest()
    suffix = ".xlsx" if content.startswith(b"PK\3\4") else ".csv"
    name = f"{record_id}.{kind}-{digest[:16]}{suffix}"
    write_atomic(folder / name, content)
    return Attachment(kind=kind, file=name, sha256=digest, size=len(content))


def trace_of(record: Record, path: Path) -> Path | None:
    """Where the trace of the record at `path` belongs."""
    return next((path.parent / a.file for a in record.attachments if a.kind == "trace"), None)


def state_of(attachment: Attachment, folder: Path) -> State:
    """`converted` is intact but for CRLF line ends or a byte-order mark."""
    path = folder / attachment.file
    try:
        if not path.is_file():
            return "missing"
        size = path.stat().st_size
        with path.open("rb") as file:
            if size == attachment.size:
                same = _digest(iter(lambda: file.read(_CHUNK), b"")) == attachment.sha256
                return "intact" if same else "changed"
            grown = attachment.size < size <= 2 * attachment.size + len(codecs.BOM_UTF8)
            if grown and _digest(_unconverted(file)) == attachment.sha256:
                return "converted"
    except OSError:
        return "missing"
    return "changed"


def as_attached(attachment: Attachment, folder: Path) -> bytes:
    """The bytes that were signed for, of an attachment that is intact or converted."""
    content = (folder / attachment.file).read_bytes()
    return content if len(content) == attachment.size else b"".join(_unconverted(BytesIO(content)))


def _digest(chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()


def _unconverted(file: BinaryIO) -> Iterator[bytes]:
    """Without the mark, and with LF if every line ends in CRLF: one stray CR is a change."""
    start = len(codecs.BOM_UTF8) if file.read(len(codecs.BOM_UTF8)) == codecs.BOM_UTF8 else 0

    def chunks() -> Iterator[bytes]:
        file.seek(start)
        while chunk := file.read(_CHUNK):
            yield chunk + file.read(1) if chunk.endswith(b"\r") else chunk

    every_line = all(chunk.count(b"\r\n") == chunk.count(b"\n") for chunk in chunks())
    return (chunk.replace(b"\r\n", b"\n") if every_line else chunk for chunk in chunks())

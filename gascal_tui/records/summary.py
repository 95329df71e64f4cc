"""The few facts of a record that a list shows, read without parsing its readings."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from msgspec import Struct, field

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.job import Job
from gascal_tui.records import format, sshsig
from gascal_tui.records.model import Amendment, Signature

_BULK = re.compile(rb"\n\[\[?(?:deviations|results|series|events|attachments|definition)\b")


class Summary(Struct, kw_only=True, gc=False):
    id: str
    file: str  # its name in the store's folder
    procedure: str = ""
    variant: str = ""
    date: str = ""  # of the calibration, as 2026-12-21
    started: str = ""  # ISO 8601
    customer: str = ""
    place: str = ""
    model: str = ""
    serial: str = ""
    verdict: str | None = None
    number: str = ""
    simulated: bool = False
    operator: str = ""
    roles: tuple[str, ...] = ()  # that have signed
    fingerprint: str = ""
    supersedes: str = ""  # the id that it cites
    superseded_by: str = ""  # the id of its verified correction
    damaged: bool = False  # altered or unreadable; `verify` says how, and also judges trust


class _Head(Struct, kw_only=True):
    id: str
    procedure: str
    simulated: bool
    started: datetime
    job: Job
    certificate_number: str = ""
    verdict: str | None = None
    supersedes: Amendment | None = None
    signatures: list[Signature] = field(default_factory=list)


def summarise(path: Path) -> tuple[Summary, str]:
    """Also the fingerprint of the record that it corrects."""
    try:
        content = format.as_signed(format.read_bytes(path))
        format.refuse_newer(content, path)
        seals = format.seals(content)
        head = _head(content, seals, path)
    except BadInput:
        return Summary(id=path.stem, file=path.name, damaged=True), ""
    intact = (
        bool(seals)
        and seals[-1].end == len(content)
        and sshsig.signer_of(content[: seals[-1].covers], seals[-1].armour) is not None
    )
    job, cited = head.job, head.supersedes
    summary = Summary(
        id=head.id,
        file=path.name,
        procedure=head.procedure,
        variant=job.options.variant,
        date=head.started.date().isoformat(),
        started=head.started.isoformat(),
        customer=job.customer.name,
        place=job.place,
        model=job.analyzer.model,
        serial=job.analyzer.serial,
        verdict=head.verdict,
        number=head.certificate_number,
        simulated=head.simulated,
        operator=head.signatures[0].name if head.signatures else "",
        roles=tuple(signature.role for signature in head.signatures),
        fingerprint=format.fingerprint(content),
        supersedes=cited.id if cited else "",
        damaged=not intact,
    )
    return summary, cited.fingerprint if cited else ""


def _head(content: bytes, seals: list[format.Seal], path: Path) -> _Head:
    bulk = _BULK.search(content)
    signatures = content.find(b"\n[[signatures]]\n")
    if bulk and seals and signatures > bulk.start():
        with suppress(BadInput):
            ends = content[: bulk.start()] + content[signatures : seals[-1].end]
            return format.parse(ends, _Head, path)
    return format.parse(content, _Head, path)

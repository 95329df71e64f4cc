"""All of a record's data, with every default spelled out."""

import msgspec

from gascal_tui.common.i18n import language
from gascal_tui.reports import particulars
from gascal_tui.reports.subject import Subject

FORMAT = 1


def write(subject: Subject) -> bytes:
    record, later = subject.record, subject.opened.successor
    data = {
        **{key: _whole(value) for key, value in msgspec.structs.asdict(record).items()},
        "format": FORMAT,
        "language": language(),
        "fingerprint": subject.opened.fingerprint,
        "draft": subject.is_draft,
        "superseded_by": later and later.id,
        "deviations": particulars.deviations(subject),  # as `show --json` has them
        "deviation_details": _whole(record.deviations),
        "signatures": [
            {"role": s.role, "name": s.name, "time": s.time, "public_key": s.public_key}
            for s in record.signatures
        ],
    }
    return msgspec.json.format(msgspec.json.encode(data)) + b"\n"


def _whole(value: object) -> object:
    if isinstance(value, msgspec.Struct):
        return {key: _whole(inner) for key, inner in msgspec.structs.asdict(value).items()}
    return [_whole(inner) for inner in value] if isinstance(value, list) else value

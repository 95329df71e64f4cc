"""The results as one flat table. Its header is the same in both languages."""

import csv
import io

from gascal_tui.common.text import printable
from gascal_tui.procedures.labels import quantity_label
from gascal_tui.reports.subject import Subject

_RESULT = (
    *("item", "quantity", "component", "stage", "attempt", "reference", "indication"),
    *("value", "unit", "U", "reported", "reported_U", "within_limit"),
)
_NUMERALS = ("reported", "reported_U")  # ours, and read as numbers
# A spreadsheet takes a cell that starts so for a formula. The apostrophe is there so that one
# rule undoes the guard: drop a first apostrophe.
_GUARDED = (*"=+-@＝＋－＠", "'")


def write(subject: Subject) -> bytes:
    record, job = subject.record, subject.job
    about = {
        "certificate_number": record.certificate_number,
        "record_id": record.id,
        "state": " ".join(subject.states) or "final",
        "procedure": record.procedure,
        "date": record.started.date().isoformat(),
        "customer": job.customer.name,
        "model": job.analyzer.model,
        "serial": job.analyzer.serial,
        "verdict": record.verdict,
        "deviations": len(record.deviations),
        "fingerprint": subject.opened.fingerprint,
    }
    units = {row.component: row.unit for row in record.series if row.attempt}
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_RESULT, "reference_unit", "label", *about])
    for result in record.results:
        own = [
            getattr(result, key) if key in _NUMERALS else _cell(getattr(result, key))
            for key in _RESULT
        ]
        unit = units[result.component] if result.reference is not None else ""
        more = (unit, quantity_label(result.quantity), *about.values())
        writer.writerow([*own, *map(_cell, more)])
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read Chinese


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(_GUARDED) else text

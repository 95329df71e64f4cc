"""A record on standard output."""

from gascal_tui.cli.output import say, say_table
from gascal_tui.common.i18n import _
from gascal_tui.common.text import printable
from gascal_tui.common.textplot import plot
from gascal_tui.procedures.explain import decision_rule, method_notes
from gascal_tui.procedures.summary import as_json, result_rows
from gascal_tui.records import describe
from gascal_tui.records.facts import facts
from gascal_tui.records.opened import Opened


def record_json(opened: Opened) -> dict[str, object]:
    record = opened.record
    return {
        **as_json(record.procedure, opened.evaluation),
        "id": record.id,
        "certificate_number": record.certificate_number or None,
        "simulated": record.simulated,
        "fingerprint": opened.fingerprint,
        "verified": opened.outcome.ok,
        "signatures": [
            {"role": s.role, "name": s.name, "time": s.time.isoformat()} for s in record.signatures
        ],
        "supersedes": record.supersedes and record.supersedes.id,
        "superseded_by": opened.successor and opened.successor.id,
    }


def say_record(opened: Opened, *, budgets: bool, readings: bool, trace: bool) -> None:
    record = opened.record
    say(describe.standing(opened.outcome.ok))
    for notice in opened.outcome.notices:
        say(printable(str(notice)))
    say()
    say_table(facts(record, opened.fingerprint))
    say()
    _say_results(opened)
    if budgets and (rows := describe.budget_rows(record)):
        say()
        say_table([[_("Source"), "u", _("Sensitivity")], *rows])
    for title, lines in describe.remarks(record):
        _say_list(title, lines)
    if readings:
        taken = describe.readings(record)
        say()
        say_table([describe.reading_titles(), *describe.reading_rows(record, taken)])
        _say_list(_("Events"), describe.events(record))
    if trace:
        samples = opened.samples()
        for component in samples.components:
            curves = describe.trace_curves(record, samples, component, 0, samples.end)
            _say_list(describe.trace_caption(record, component), plot(curves))


def _say_results(opened: Opened) -> None:
    record, procedure, options = opened.record, opened.procedure, opened.record.job.options
    say_table(result_rows(procedure, record.series, opened.evaluation, options))
    notes = method_notes(procedure, record.results, options)
    for note in filter(None, [decision_rule(procedure, options), *notes]):
        say(printable(str(note)))


def _say_list(title: str, lines: list[str]) -> None:
    say()
    say(printable(title))
    for line in lines or [_("None.")]:
        say(printable(f"  {line}"))

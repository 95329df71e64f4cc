"""How to read the results: their uncertainty, their limits, and the conclusion."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.procedures.explain import decision_rule, method_notes
from gascal_tui.procedures.labels import verdict_text
from gascal_tui.reports.particulars import channels
from gascal_tui.reports.subject import Subject


def conclusion(subject: Subject) -> str:
    verdict = subject.record.verdict
    if verdict == "incomplete":
        return _("Incomplete: no conclusion is drawn. See the departures from the method.")
    words = _("{verdict}, as left") if subject.last_attempt > 1 else "{verdict}"
    return words.format(verdict=verdict_text(verdict))


def result_notes(subject: Subject) -> Iterator[str]:
    procedure, options, results = subject.procedure, subject.job.options, subject.record.results
    if any(result.U for result in results):
        yield _(
            "U is the expanded uncertainty: the combined standard uncertainty times the coverage "
            "factor k = 2, for a coverage probability of about 95 %."
        )
    elif results:
        yield _("No measurement uncertainty was evaluated for these results.")
    rule = decision_rule(procedure, options)
    yield _("Decision rule. {rule}").format(rule=rule) if procedure.gives_verdict else str(rule)
    yield from map(str, method_notes(procedure, results, options))
    if any(result.unit == "%FS" for result in results):
        yield _("FS is the full scale, the upper end of the measuring range.")
    if len({channel.unit for channel in channels(subject)}) > 1:
        yield _("A concentration with no unit of its own is in the unit beside its component.")
    if earlier := options.paired_with:
        yield _("Drift is counted from the earlier check {id}.").format(id=earlier)
    if subject.last_attempt > 1:
        steps = [str(event.text) for event in subject.record.events if event.kind == "remedy"]
        yield _(
            "As found is the first measurement, and as left the last of {count}. The conclusion "
            "holds for the instrument as left."
        ).format(count=subject.last_attempt)
        if steps:
            yield _("Done in between: {steps}.").format(steps="; ".join(steps))

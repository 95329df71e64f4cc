"""Blocks that the certificate and the raw record have in common."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.reports import particulars, standards
from gascal_tui.reports.blocks import Block, Ending, Fields, Heading, Numbered, Paragraph
from gascal_tui.reports.fitting import table
from gascal_tui.reports.rules import conclusion
from gascal_tui.reports.subject import NONE, Subject, number, sentences


def ranges(subject: Subject) -> Iterator[Block]:
    channels = particulars.channels(subject)
    if subject.procedure.signal or not channels:
        return
    bases = {"wet": _("wet basis"), "dry": _("dry basis")}
    stated = {channel.component: bases[channel.basis] for channel in subject.job.channels}
    alike: dict[tuple[str, str, str], list[str]] = {}
    for channel in channels:
        scale, step, unit = channel.full_scale, channel.resolution, channel.unit
        key = (
            subject.amount(f"0 – {number(scale)}", unit) if scale else subject.unit(unit),
            subject.amount(number(step), unit) if step else NONE,
            stated.get(channel.component, NONE),
        )
        alike.setdefault(key, []).append(subject.component(channel.component))
    head = [_("Components measured"), _("Measuring range"), _("Display resolution"), _("Basis")]
    yield table([head], ([", ".join(names), *key] for key, names in alike.items()), 1.5)
    yield from (Paragraph(note, "note") for note in particulars.conversion(subject))


def boxed_conclusion(subject: Subject) -> Iterator[Block]:
    if subject.record.verdict:
        words = _("Conclusion: {conclusion}").format(conclusion=conclusion(subject))
        yield Paragraph(words, "boxed")


def ending(notes: list[str]) -> Ending:
    return Ending(notes, _("— End of document —"))


def standards_used(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Standards and equipment used, and traceability"))
    if listed := standards.traced(subject):
        yield table(
            [standards.traced_titles()], listed, 1.4, 0.8, 2.2, 1.2, 1, 1.45, 0.85, small=True
        )
    yield Paragraph(sentences(standards.traceability(subject)), "note")


def departures(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Departures from the method"))
    found = particulars.deviations(subject)
    yield Numbered(found) if found else Paragraph(_("There were none."))
    if changes := particulars.amendment(subject):
        yield Heading(_("Amendment"))
        yield Fields(changes, across=1)
    if subject.job.notes:
        yield Heading(_("Remarks"))
        yield Paragraph(subject.job.notes)

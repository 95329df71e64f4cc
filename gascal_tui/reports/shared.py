"""Blocks that the certificate and the raw record have in common."""

from collections.abc import Iterable, Iterator, Sequence

from gascal_tui.common.i18n import _
from gascal_tui.reports import particulars, standards
from gascal_tui.reports.blocks import Block, Fields, Heading, Numbered, Paragraph, Row, Table
from gascal_tui.reports.subject import NONE, Subject, number, sentences


def table(head: Sequence[Row], rows: Iterable[Row], *widths: float, small: bool = False) -> Table:
    """Columns past the last of `widths` have a share of 1."""
    count = sum(1 if isinstance(cell, str) else cell.across for cell in head[0])
    return Table([*widths, *[1.0] * (count - len(widths))], list(head), list(rows), small)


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
    head = [_("Components measured"), _("Measuring range"), _("Display resolution"), _("Reads on")]
    yield table([head], ([", ".join(names), *key] for key, names in alike.items()), 1.5)
    yield from (Paragraph(note, "note") for note in particulars.conversion(subject))


def standards_used(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Standards and equipment used, and traceability"))
    if listed := standards.traced(subject):
        yield table(
            [standards.traced_titles()], listed, 1.35, 0.9, 2, 1.35, 1.1, 1.3, 0.85, small=True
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

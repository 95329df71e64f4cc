"""The certificate: a cover, a page of particulars, and the results."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.reports import particulars, shared
from gascal_tui.reports.blocks import (
    Block,
    Cover,
    Fields,
    Heading,
    NewPage,
    Paragraph,
    Part,
    Title,
)
from gascal_tui.reports.inner import inner_pages
from gascal_tui.reports.pdf import render
from gascal_tui.reports.permit import permit
from gascal_tui.reports.rules import conclusion, result_notes
from gascal_tui.reports.signatories import signatures
from gascal_tui.reports.subject import Subject, sentences


def write(subject: Subject) -> bytes:
    blocks = [_cover(subject), *_particulars(subject), NewPage(), *_results(subject)]
    parts = [Part(particulars.numbered(subject), blocks), *permit(subject)]
    return render(subject, particulars.title(subject), parts)


def _cover(subject: Subject) -> Cover:
    lab = subject.record.lab
    pairs = [*particulars.identity(subject), (_("Date of issue"), subject.day(subject.issued))]
    if subject.record.verdict:
        pairs.append((_("Conclusion"), conclusion(subject)))
    return Cover(
        issuer=subject.lab_name,
        issuer_lines=[
            subject.lab_address,
            lab.phone and _("Telephone: {phone}").format(phone=lab.phone),
            lab.accreditation and _("Accreditation: {code}").format(code=lab.accreditation),
        ],
        title=particulars.title(subject),
        subtitle=str(subject.procedure.title),
        lines=[particulars.numbered(subject), particulars.replaces(subject)],
        pairs=pairs,
        signatures=signatures(subject),
        closing=particulars.statements(subject),
    )


def _particulars(subject: Subject) -> Iterator[Block]:
    yield Heading(_("Technical basis"))
    yield Paragraph(particulars.specification(subject))
    if how := sentences(particulars.basis(subject)):
        yield Paragraph(how)
    yield Heading(_("Environment and measuring ranges"))
    if conditions := particulars.conditions(subject):
        yield Fields(conditions, across=3 if len(conditions) % 3 == 0 else 2)
    else:
        yield Paragraph(_("The ambient conditions were not recorded."))
    yield from shared.ranges(subject)
    yield from shared.standards_used(subject)
    yield from shared.departures(subject)


def _results(subject: Subject) -> Iterator[Block]:
    names = [subject.component(channel.component) for channel in particulars.channels(subject)]
    alone = len(names) == 1 and not subject.procedure.signal  # then no column names it
    yield Title(
        _("Check Results") if subject.is_check else _("Calibration Results"),
        below=_("Component measured: {name}").format(name=names[0]) if alone else "",
    )
    yield from inner_pages(subject)
    yield from shared.boxed_conclusion(subject)
    yield Heading(_("Notes on the results"), 2)
    yield shared.ending([*result_notes(subject), *particulars.interval(subject)])

"""The use permit that a passed calibration earns, where its procedure gives one."""

from gascal_tui.common.i18n import _
from gascal_tui.records.registers.due import add_months
from gascal_tui.reports import particulars
from gascal_tui.reports.blocks import Cover, Part
from gascal_tui.reports.pdf import render
from gascal_tui.reports.signatories import signatures
from gascal_tui.reports.subject import Subject


def write(subject: Subject) -> bytes:
    return render(subject, _("Use Permit"), permit(subject))


def permit(subject: Subject) -> list[Part]:
    procedure, variant = subject.procedure, subject.job.options.variant
    if not procedure.earns_permit(variant, subject.record.verdict):
        return []
    day, months = subject.record.started.date(), procedure.interval(variant)
    pairs = [
        *particulars.identity(subject),
        (_("Technical basis"), particulars.specification(subject)),
    ]
    if months:
        pairs.append((_("Permit valid until"), subject.day(add_months(day, months))))
    if checks := [
        v.interval_months for v in procedure.variants if v.interval_months and not v.permit
    ]:
        pairs.append((_("Next check due"), subject.day(add_months(day, min(checks)))))
    closing = [
        _("The permit lapses after a repair, or a change of surroundings that may affect results."),
        _("It is valid only together with its certificate."),
    ]
    cover = Cover(
        issuer=subject.lab_name,
        issuer_lines=[subject.lab_address],
        title=_("Use Permit"),
        subtitle=_("The instrument passed its calibration and may be used."),
        lines=[particulars.numbered(subject), particulars.replaces(subject)],
        pairs=pairs,
        signatures=signatures(subject),
        closing=closing,
    )
    return [Part(_("Use permit for {number}").format(number=subject.number), [cover])]

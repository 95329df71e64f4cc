"""What every document says besides its results: who, what, how, and under what conditions."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.units import MOLAR_MASS
from gascal_tui.procedures.definition import Condition
from gascal_tui.procedures.job import Channel
from gascal_tui.procedures.series import Deviation
from gascal_tui.reports.subject import NONE, Subject, number

Pair = tuple[str, str]


def title(subject: Subject) -> str:
    return _("Check Report") if subject.is_check else _("Calibration Certificate")


def numbered(subject: Subject) -> str:
    if not subject.record.certificate_number:
        return _("Record {id}").format(id=subject.record.id)
    words = _("Report No. {number}") if subject.is_check else _("Certificate No. {number}")
    return words.format(number=subject.number)


def identity(subject: Subject) -> list[Pair]:
    job, analyzer = subject.job, subject.job.analyzer
    check = subject.is_check
    pairs = [
        (_("Customer"), job.customer.name),
        (_("Customer's address"), job.customer.address),
        (_("Instrument name"), subject.instrument),
        (_("Model or type"), analyzer.model),
        (_("Serial No."), analyzer.serial),
        *([(_("Asset No."), analyzer.asset_number)] if analyzer.asset_number else []),
        (_("Manufacturer"), analyzer.manufacturer),
        (_("Place of check") if check else _("Place of calibration"), job.place),
        (_("Date of check") if check else _("Date of calibration"), subject.days()),
    ]
    return [(label, value or NONE) for label, value in pairs]


def specification(subject: Subject) -> str:
    if not subject.procedure.specification:
        return _("The laboratory's own procedure: {title}").format(title=subject.procedure.title)
    name = _("“{title}”").format(title=subject.procedure.specification)
    return f"{subject.designation} {name}".strip()


def basis(subject: Subject) -> Iterator[str]:
    """How the procedure was carried out, where there was a choice."""
    if subject.procedure.statement:
        yield str(subject.procedure.statement)
    if subject.variant and not subject.variant.permit:  # that one is just the calibration
        yield _("Carried out as: {variant}.").format(variant=subject.variant.title)
    if subject.job.options.short_plan:
        yield _(
            "The shorter plan was used: items that need the same gas share its readings, "
            "which saved {count} gas changes."
        ).format(count=subject.record.gas_changes_saved)
    if subject.record.entry == "sheet":
        yield _("The readings were entered by hand from a sheet.")
    elif subject.record.entry == "unattended":
        yield _("The readings were taken automatically, with nobody in attendance.")


def conditions(subject: Subject) -> list[Pair]:
    def shown(condition: Condition) -> str:
        value = subject.job.conditions.get(condition.key)
        return _("not measured") if value is None else f"{number(value)} {condition.unit}".strip()

    return [(str(condition.label), shown(condition)) for condition in all_conditions(subject)]


def all_conditions(subject: Subject) -> list[Condition]:
    """The procedure's, and those that the job noted though the procedure sets no range."""
    usual = [
        Condition(key="temperature", label=bilingual("Ambient temperature"), unit="°C"),
        Condition(key="humidity", label=bilingual("Ambient humidity"), unit="%RH"),
        Condition(key="pressure", label=bilingual("Ambient pressure"), unit="kPa"),
    ]
    known = {c.key: c for c in (*usual, *subject.procedure.conditions)}
    asked = [condition.key for condition in subject.procedure.conditions]
    keys = dict.fromkeys([*asked, *subject.job.conditions])
    return [known.get(key) or Condition(key=key, label=Text(key)) for key in keys]


def channels(subject: Subject) -> list[Channel]:
    """A record from a sheet may have them only in its rows."""
    found = {channel.component: channel for channel in subject.job.channels}
    for row in subject.record.series:
        own = Channel(
            component=row.component,
            unit=row.unit,
            full_scale=row.full_scale,
            resolution=row.resolution,
        )
        found.setdefault(row.component, own)
    return list(found.values())


def conversion(subject: Subject) -> Iterator[str]:
    measured = channels(subject)
    contents = [content for standard in subject.job.standards for content in standard.contents]
    weighed = {content.component for content in contents if content.unit.endswith("g/m3")}
    by_mass = [c.component for c in measured if c.unit.endswith("g/m3") or c.component in weighed]
    masses = [f"{subject.component(c)} {MOLAR_MASS[c]:g}" for c in by_mass if c in MOLAR_MASS]
    if masses:
        yield _(
            "Mass concentrations are at 0 °C and 101.325 kPa: mg/m³ = µmol/mol × M / {volume:g}, "
            "with M in g/mol: {masses}."
        ).format(volume=subject.record.molar_volume, masses=", ".join(masses))


def deviations(subject: Subject) -> list[str]:
    def worded(deviation: Deviation) -> str:
        if deviation.reason:
            return _("{text} Reason: {reason}").format(text=deviation.text, reason=deviation.reason)
        words = _("{text} (Unattended.)") if deviation.unattended else "{text}"
        return words.format(text=deviation.text)

    return [worded(deviation) for deviation in subject.record.deviations]


def replaces(subject: Subject) -> str:
    cited = subject.record.supersedes
    if cited is None:
        return ""
    words = _("This document replaces {number}, which is no longer valid.")
    return words.format(number=cited.certificate_number or cited.id)


def amendment(subject: Subject) -> list[Pair]:
    cited = subject.record.supersedes
    if cited is None:
        return []
    return [
        (
            _("Replaces"),
            f"{cited.certificate_number} ({cited.id})" if cited.certificate_number else cited.id,
        ),
        (_("Its fingerprint"), cited.fingerprint),
        (_("What changed"), "\n".join(map(str, cited.described or cited.changes))),
        (_("Reason"), cited.reason),
        (_("Changed by"), cited.by),
        *([(_("Measured by"), subject.measured_by)] if subject.measured_by else []),
    ]


def statements(subject: Subject) -> list[str]:
    if subject.is_check:
        return [
            _("The results apply only to the item that was checked."),
            _(
                "This report may not be reproduced in part without the laboratory's "
                "written approval."
            ),
        ]
    return [
        _("The results apply only to the item that was calibrated."),
        _(
            "This certificate may not be reproduced in part without the laboratory's "
            "written approval."
        ),
    ]


def interval(subject: Subject) -> Iterator[str]:
    """None is suggested for an instrument that did not pass."""
    months = subject.procedure.interval(subject.job.options.variant)
    if not months or subject.record.verdict not in (None, "pass"):
        return
    if subject.is_check:
        words = _("The next check is due within {months} months.")
    elif subject.procedure.gives_verdict:
        words = _("The next calibration is due within {months} months.")
    else:
        words = _(
            "The suggested interval until recalibration is {months} months. The user may set "
            "another, according to use."
        )
    yield words.format(months=months)

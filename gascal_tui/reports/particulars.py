"""What every document says besides its results: who, what, how, and under what conditions."""

from collections.abc import Iterator

from gascal_tui.common.i18n import _
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.units import MOLAR_MASS
from gascal_tui.procedures.definition import Condition
from gascal_tui.procedures.job import Channel
from gascal_tui.procedures.series import Deviation
from gascal_tui.records import sshsig
from gascal_tui.records.model import ROLES, Role
from gascal_tui.reports.blocks import Signatory, Signatures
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
        (_("Customer's name"), job.customer.name),
        (_("Customer's address"), job.customer.address),
        (_("Instrument name"), subject.instrument),
        (_("Model or type"), analyzer.model),
        (_("Serial No."), analyzer.serial),
        *([(_("Asset No."), analyzer.asset_number)] if analyzer.asset_number else []),
        (_("Made by"), analyzer.manufacturer),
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
    if subject.variant:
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
    by_mass = [c.component for c in channels(subject) if c.unit.endswith("g/m3")]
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
        (_("Why"), cited.reason),
        (_("Changed by"), cited.by),
    ]


def statements() -> list[str]:
    return [
        _("The results apply only to the item named in this document."),
        _("This document may not be reproduced in part without the laboratory's written approval."),
    ]


def interval(subject: Subject) -> str:
    months = subject.procedure.interval(subject.job.options.variant)
    if not months:
        return ""
    if subject.procedure.gives_verdict:
        words = _(
            "The procedure calls for this again within {months} months, and after a repair or a "
            "change of surroundings."
        )
    else:
        words = _(
            "The suggested interval until recalibration is {months} months. The user may set "
            "another, according to use."
        )
    return words.format(months=months)


def roles(subject: Subject) -> dict[str, str]:
    return {
        "operator": _("Checked by") if subject.is_check else _("Calibrated by"),
        "reviewer": _("Reviewed by"),
        "approver": _("Approved by"),
    }


def signatures(subject: Subject) -> Signatures:
    signed = {signature.role: signature for signature in subject.record.signatures}

    def signatory(role: Role) -> Signatory:
        label = roles(subject)[role]
        if role not in signed:
            return Signatory(label, NONE, [_("Not signed")])
        time = signed[role].time.isoformat(" ", "minutes")
        key = sshsig.key_fingerprint(signed[role].public_key)
        details = [_("Signed digitally, {time}").format(time=time), f"{key[:23]}…"]
        return Signatory(label, signed[role].name, details)

    return Signatures([signatory(role) for role in ROLES])

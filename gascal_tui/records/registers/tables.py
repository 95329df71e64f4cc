"""Entries as rows of words, for screens and commands."""

from collections.abc import Sequence
from datetime import date

from gascal_tui.common.i18n import N_, _
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.checks import has_expired
from gascal_tui.procedures.job import Channel, Customer, Standard, Traceable
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.records.registers.entries import Entry, KnownAnalyzer, title_of

BASES = {"wet": N_("wet basis"), "dry": N_("dry basis")}
_HEADERS = {
    "analyzers": (N_("Analyzer"), N_("Customer"), N_("Procedure"), N_("Components")),
    "customers": (N_("Customer"), N_("Address")),
    "standards": (N_("Number"), N_("Contents"), "U", N_("Certificate no."), N_("Expiry")),
    "equipment": (N_("Number"), N_("Name"), N_("Class or U"), N_("Certificate no."), N_("Expiry")),
}


def header_of(register: str) -> list[str]:
    return [_(words) for words in _HEADERS[register]]


def row_of(entry: Entry, today: date) -> list[str]:
    if isinstance(entry, Customer):
        return [entry.name, entry.address]
    if isinstance(entry, KnownAnalyzer):
        components = " ".join(str(component_label(c.component)) for c in entry.channels)
        state = _("out of service") if entry.retired else components
        return [title_of(entry), entry.customer, entry.procedure, state]
    if isinstance(entry, Standard):
        worst = max((content.U_rel for content in entry.contents), default=None)
        about = [contents_words(entry), "" if worst is None else f"{plain(worst)} %"]
    else:
        accuracy = entry.accuracy or (f"{plain(entry.U_rel)} %" if entry.U_rel else "")
        about = [entry.name or entry.kind, accuracy]
    expired = f" {_('expired')}" if is_expired(entry, today) else ""
    return [entry.id, *about, entry.certificate, f"{entry.expiry or ''}{expired}"]


def is_expired(entry: object, today: date) -> bool:
    return isinstance(entry, Traceable) and has_expired(entry, today)


def contents_words(standard: Standard) -> str:
    if standard.kind == "zero":
        return f"{_('zero gas')} {standard.name}".strip()
    contents = standard.contents
    following = [content.unit for content in contents[1:]] + [""]
    return ", ".join(
        f"{component_label(content.component)} {plain(content.value)}"
        + ("" if unit == content.unit else f" {unit_label(content.unit)}")
        for content, unit in zip(contents, following, strict=False)
    )


def channel_header() -> list[str]:
    return [_("Component"), _("Full scale"), _("Unit"), _("Resolution"), _("Basis")]


def channel_row(channel: Channel) -> Sequence[str]:
    return [
        str(component_label(channel.component)),
        plain(channel.full_scale) if channel.full_scale else "",
        str(unit_label(channel.unit)),
        plain(channel.resolution) if channel.resolution else "",
        _(BASES[channel.basis]) if channel.full_scale else "",
    ]

"""Forms for a customer, an analyzer, equipment and the lab. Each saves, and gives the entry."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, Generic

from msgspec.structs import replace
from textual.widget import Widget

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Analyzer, Connection, Customer, Equipment, Traceable
from gascal_tui.procedures.library import load_procedure, procedure_names
from gascal_tui.records.lab import check_numbering, load_lab, save_lab
from gascal_tui.records.registers.book import (
    ANALYZERS,
    CUSTOMERS,
    EQUIPMENT,
    STANDARDS,
    E,
    Register,
)
from gascal_tui.records.registers.entries import KnownAnalyzer, key_of, title_of
from gascal_tui.run.profiles import load_profile, profile_names
from screens.base import titled
from screens.forms import ChoiceField, DateField, Field, NumberField, SwitchField, TextField
from screens.forms.kept import KeptForm
from screens.forms.screen import Values


class Editor(KeptForm[E | None], Generic[E]):
    """An entry that is not `listed` under its title yet is added."""

    register: Register[E]
    title_key: str  # the field that is refused when the title is taken

    def __init__(self, entry: E, *, listed: bool) -> None:
        super().__init__()
        self.entry: E = entry
        self.listed = listed

    def heading(self) -> str:
        what = title_of(self.entry) if self.listed else _("new entry")
        return titled(_(self.register.title), what)

    def help_text(self) -> str:
        return _("This is kept in {path}, which any text editor can change too.").format(
            path=self.register.path
        )

    @property
    def form_name(self) -> str:
        return f"{self.register.name} {key_of(self.entry)}"

    def entry_of(self, values: Values) -> E:
        return replace(self.entry, **values)

    def accept(self, values: Values) -> None:
        entry = self.entry_of(values)
        renamed = not self.listed or key_of(entry) != key_of(self.entry)
        if renamed and self.register.find(title_of(entry)):
            self.form.refuse(self.title_key, self.register.taken(title_of(entry)))
            return
        self.register.put(entry, replacing=title_of(self.entry) if self.listed else "")
        self.dismiss(entry)


class CustomerEditor(Editor[Customer]):
    register, title_key = CUSTOMERS, "name"

    def rows(self) -> Iterable[Widget]:
        yield TextField("name", _("Customer"), self.entry.name, required=True)
        yield TextField("address", _("Address"), self.entry.address)


def analyzer_fields(analyzer: Analyzer) -> Iterable[Field]:
    known = ANALYZERS.load()

    def earlier(key: str) -> list[str]:
        return sorted({getattr(entry, key) for entry in known} - {""})

    for key, label in ("name", _("Instrument name")), ("manufacturer", _("Manufacturer")):
        yield TextField(key, label, getattr(analyzer, key), suggestions=earlier(key))
    yield TextField(
        "model", _("Model"), analyzer.model, required=True, suggestions=earlier("model")
    )
    hint = _("The model and the serial number tell this analyzer from all others.")
    yield TextField("serial", _("Serial number"), analyzer.serial, required=True, hint=hint)
    yield TextField("asset_number", _("Asset number"), analyzer.asset_number)


def customer_field(name: str, *, required: bool = False) -> Field:
    names = [customer.name for customer in CUSTOMERS.load()]
    hint = _("The right arrow completes a name that was used before.") if names else ""
    return TextField(
        "customer", _("Customer"), name, suggestions=names, hint=hint, required=required
    )


def known_profile(name: str) -> str:
    load_profile(name)
    return name


class AnalyzerEditor(Editor[KnownAnalyzer]):
    register, title_key = ANALYZERS, "serial"

    def rows(self) -> Iterable[Widget]:
        entry, link = self.entry, self.entry.connection or Connection(profile="", port="")
        yield from analyzer_fields(entry)
        yield customer_field(entry.customer)
        yield TextField("place", _("Place"), entry.place)
        names = dict.fromkeys(["", *procedure_names(), entry.procedure])
        choices = [(name, name or _("not known")) for name in names]
        yield ChoiceField("procedure", _("Procedure"), choices, entry.procedure)
        months: dict[str, Any] = {"low": 1, "high": 240, "whole": True}
        months["placeholder"] = _("as the procedure says")
        label = _("Months between calibrations")
        yield NumberField("interval_months", label, entry.interval_months, **months)
        yield NumberField("check_months", _("Months between checks"), entry.check_months, **months)
        hint = _("Only for a calibration whose record is not on this device.")
        yield DateField("last_calibrated", _("Last calibrated"), entry.last_calibrated, hint=hint)
        yield TextField(
            "profile", _("Profile"), link.profile, parse=known_profile, suggestions=profile_names()
        )
        yield TextField("port", _("Port"), link.port)
        yield SwitchField("retired", _("Out of service"), entry.retired)

    def entry_of(self, values: Values) -> KnownAnalyzer:
        link = Connection(profile=values.pop("profile"), port=values.pop("port"))
        if bool(link.profile) != bool(link.port):
            raise BadInput(N_("Give both a profile and a port, or neither."))
        return replace(self.entry, **values, connection=link if link.port else None)


def certificate_fields(entry: Traceable) -> Iterable[Field]:
    bodies = sorted({other.traced_to for other in (*STANDARDS.load(), *EQUIPMENT.load())} - {""})
    yield TextField("certificate", _("Certificate no."), entry.certificate)
    hint = _("Who issued the certificate.")
    yield TextField("traced_to", _("Tracing body"), entry.traced_to, suggestions=bodies, hint=hint)
    yield DateField("expiry", _("Expiry"), entry.expiry, hint=_("The last day that it is valid."))


def _procedures() -> Iterator[Procedure]:
    """Those on this device that can be read."""
    for name in procedure_names():
        with suppress(BadInput):
            yield load_procedure(name)


def equipment_kinds() -> dict[str, str]:
    return {one.kind: str(one.label) for procedure in _procedures() for one in procedure.equipment}


class EquipmentEditor(Editor[Equipment]):
    register, title_key = EQUIPMENT, "id"

    def rows(self) -> Iterable[Widget]:
        entry = self.entry
        yield TextField("id", _("Asset number"), entry.id, required=True)
        self._kind, self._kinds = entry.kind, equipment_kinds()
        self._usual_name = entry.name if not entry.id else self._kinds.get(entry.kind, "")
        kinds = {entry.kind: entry.kind} | self._kinds | {"": _("other")}
        yield ChoiceField("kind", _("Kind"), kinds.items(), entry.kind)
        yield TextField("name", _("Name"), entry.name)
        hint = _("As its certificate prints it.")
        yield TextField("range", _("Range"), entry.range, hint=hint)
        yield TextField("accuracy", _("Class or U"), entry.accuracy, hint=hint)
        hint = _("Its expanded uncertainty, where it dilutes a gas.")
        yield NumberField("U_rel", "U_rel", entry.U_rel, unit="%", positive=True, hint=hint)
        yield from certificate_fields(entry)

    def changed(self) -> None:
        """The name follows the kind, unless another was typed."""
        kind, name = self.form.fields["kind"].read(), self.form.fields["name"]
        if kind != self._kind and name.text in ("", self._usual_name):
            self._usual_name = self._kinds.get(kind, "")
            name.set_text(self._usual_name)
        self._kind = kind


def _numbering(pattern: str) -> str:
    check_numbering(pattern)
    return pattern


def _country(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", code):
        raise BadInput(N_("Type the country's two letters, such as CN."))
    return code.upper()


LAB_LABELS = {
    "name": N_("Laboratory"),
    "address": N_("Address"),
    "name_en": N_("Name in English"),
    "address_en": N_("Address in English"),
    "phone": N_("Telephone"),
    "accreditation": N_("Accreditation"),
    "country": N_("Country"),
    "numbering": N_("Certificate numbers"),
}


class LabEditor(KeptForm[bool | None]):
    def __init__(self) -> None:
        super().__init__()
        self._lab = load_lab()

    def heading(self) -> str:
        return _("Laboratory")

    def help_text(self) -> str:
        return _("These details go into each new record, and onto its certificate.")

    def rows(self) -> Iterable[Widget]:
        hint = _("Each device has its own code, so no two devices give the same number.")
        checks: dict[str, dict[str, Any]] = {
            "country": {"parse": _country, "required": True},
            "numbering": {"parse": _numbering, "required": True, "hint": hint},
        }
        for key, label in LAB_LABELS.items():
            yield TextField(key, _(label), getattr(self._lab, key), **checks.get(key, {}))
        hint = _("The specification's number that certificates print, if it has one.")
        names = [procedure.name for procedure in _procedures() if not procedure.own_tolerance]
        for name in dict.fromkeys([*names, *self._lab.designations]):
            label = _("Designation of {procedure}").format(procedure=name)
            yield TextField(f"/{name}", label, self._lab.designations.get(name, ""), hint=hint)

    def accept(self, values: Values) -> None:
        named = {key[1:]: text for key, text in values.items() if key[0] == "/" and text}
        save_lab(replace(self._lab, **{key: values[key] for key in LAB_LABELS}, designations=named))
        self.dismiss(True)

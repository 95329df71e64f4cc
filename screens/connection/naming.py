"""Says which of the values that were found is which gas, and saves the profile."""

import re
from collections.abc import Iterable
from functools import partial

from textual.widget import Widget

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import parse_number, plain_form
from gascal_tui.metrology.components import normal_component
from gascal_tui.records.registers.typed import given_twice, unit_of
from gascal_tui.run.preview import Finding, Named
from gascal_tui.run.profiles import check_profile_name, profile_names
from screens.base import titled
from screens.forms import Note, TextField
from screens.forms.kept import KeptForm
from screens.forms.screen import Values
from screens.preview import value_text

_UNNAMED = re.compile(r"(register|field|value)\d+")
_NO_GASES = ("temperature", "humidity", "pressure", "absorbance")


def parse_named(text: str) -> Named:
    """As in SO2 ppm, or SO2 ppm *0.1 for a whole number that counts tenths."""
    words, times, factor = plain_form(text).rpartition("*")
    scale = parse_number(factor) if times else 1.0
    component, _space, unit = (words if times else factor).strip().partition(" ")
    if not (component and scale):
        raise BadInput(N_("Write the component and its unit, such as: SO2 ppm"))
    if component.lower() in _NO_GASES:
        return Named(component.lower(), unit.strip(), scale)
    return Named(normal_component(component), unit and unit_of(unit), scale)


def _renamed(name: str, unit: str, text: str) -> Named:
    """What the instrument states itself may be any name, in any unit."""
    return Named(name, unit) if text == f"{name} {unit}".strip() else parse_named(text)


def _new_name(name: str) -> str:
    check_profile_name(name)
    if name.lower() in map(str.lower, profile_names()):
        raise BadInput(N_("There is already a profile {name}. Choose another name."), name=name)
    return name


class NamingScreen(KeptForm[str | None]):
    def __init__(self, finding: Finding) -> None:
        super().__init__()
        self._finding = finding

    def heading(self) -> str:
        return titled(_("Save as a profile"), self._finding.attempt.settings)

    def rows(self) -> Iterable[Widget]:
        hint = _("Any name that you will know it by, such as its model.")
        yield TextField("", _("Profile's name"), parse=_new_name, required=True, hint=hint)
        values, units = self._finding.values(), self._finding.units()
        if units:
            yield Note("\n" + _("Say what each value is. One that is left empty is not read."))
        hint = _("Component and unit: SO2 ppm. If the display shows a tenth of it: SO2 ppm *0.1")
        for name, unit in units.items():
            stated = "" if _UNNAMED.fullmatch(name) else f"{name} {unit}".strip()
            label = f"{name} = {value_text(values.get(name))}"
            yield TextField(name, label, stated, parse=partial(_renamed, name, unit), hint=hint)

    def accept(self, values: Values) -> None:
        profile = values.pop("")
        names: dict[str, Named] = {}
        for key, named in values.items():
            if named and named.component in (other.component for other in names.values()):
                self.form.refuse(key, given_twice(named.component))
                return
            names |= {key: named} if named else {}
        if values and not names:
            self.form.refuse(next(iter(values)), _("Name at least one value."))
            return
        self._finding.save(profile, names)
        self.dismiss(profile)

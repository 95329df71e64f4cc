"""The ambient conditions, typed or read from a sensor. One out of range warns as it is typed."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from textual.widget import Widget

from gascal_tui.common.errors import GascalError
from gascal_tui.common.i18n import _
from gascal_tui.procedures.checks import check_job
from gascal_tui.procedures.definition import Condition
from gascal_tui.procedures.job import Connection, Job
from screens.forms import Note, NumberField, SwitchField
from screens.forms.devices import port_field, profile_field
from screens.forms.fields import number_text
from screens.forms.screen import Values
from screens.setup.pages import PartForm

# No condition's key can hold a space.
_SENSOR, _PORT, _PROFILE = "a sensor", "sensor port", "sensor profile"
# Outside these a value is a slip of the finger, and no reason can excuse it.
_POSSIBLE: dict[str, dict[str, Any]] = {
    "%RH": {"low": 0, "high": 100},
    "°C": {"low": -273.15},
    "kPa": {"low": 0},
}


def range_text(condition: Condition) -> str:
    low, high = number_text(condition.low), number_text(condition.high)
    return f"{low} - {high}" if low and high else f"≤ {high}" if high else f"≥ {low}" if low else ""


class ConditionsForm(PartForm):
    part = "conditions"
    _measured: dict[str, float] | None = None

    def heading(self) -> str:
        return _("Conditions")

    def rows(self) -> Iterable[Widget]:
        job = self.session.job
        for condition in self.session.procedure.conditions:
            hint = _("Left empty, it is recorded as not measured.")
            if allowed := range_text(condition):
                asked = _("The procedure asks for {range} {unit}.")
                hint = f"{asked.format(range=allowed, unit=condition.unit)} {hint}"
            yield NumberField(
                condition.key,
                str(condition.label),
                job.conditions.get(condition.key),
                unit=condition.unit,
                **_POSSIBLE.get(condition.unit, {}),
                hint=hint,
            )
        sensor = job.ambient_sensor or Connection(profile="", port="")
        hint = _("It fills what is left empty, here and when the saved job runs unattended.")
        yield SwitchField(_SENSOR, _("Read a sensor"), job.ambient_sensor is not None, hint=hint)
        yield port_field(sensor.port, _PORT)
        yield profile_field(sensor.profile, "ambient", _PROFILE)
        self._warnings = Note(classes="warning")
        yield self._warnings

    def _typed(self) -> dict[str, float]:
        typed = {}
        for condition in self.session.procedure.conditions:
            with suppress(GascalError):
                if (value := self.form.fields[condition.key].read()) is not None:
                    typed[condition.key] = value
        return typed

    def changed(self) -> None:
        fields = self.form.fields
        fields[_PORT].display = fields[_PROFILE].display = fields[_SENSOR].read()

    def on_descendant_focus(self) -> None:
        """Not at each letter: the 2 of 23 °C is no cause for a warning."""
        typed = self._typed()
        job = Job(procedure="", conditions=typed)
        found = check_job(self.session.procedure, job, date.today())
        texts = [f"\n! {one.text}" for one in found if one.key.removeprefix("condition:") in typed]
        self._warnings.say("".join(texts))

    def accept(self, values: Values) -> None:
        typed = self._typed()
        sensor = (
            Connection(profile=values[_PROFILE], port=values[_PORT]) if values[_SENSOR] else None
        )
        if (
            sensor
            and self._measured is None
            and len(typed) < len(self.session.procedure.conditions)
        ):
            from gascal_tui.run.ambient import measure_conditions

            self._measured = {}
            self.say(_("Reading the sensor..."), "muted")
            measure = partial(measure_conditions, self.session.procedure, sensor)
            self.in_background(measure, self._read, lambda error: self.say(error, "bad"))
            return
        sensed = any(typed.get(key) == value for key, value in (self._measured or {}).items())
        source = "sensor" if sensed else "operator"
        self.session.change(conditions=typed, conditions_from=source, ambient_sensor=sensor)
        self.dismiss(True)

    def _read(self, measured: dict[str, float]) -> None:
        self._measured = {k: v for k, v in measured.items() if not self.form.fields[k].text.strip()}
        self.form.restore({key: number_text(value) for key, value in self._measured.items()})
        self.on_descendant_focus()
        if self._measured:
            self.say(_("The sensor's values are filled in. Look them over, and go on."))
        else:
            self.say(_("The sensor gave no value. Check its port, or type them."), "warn")

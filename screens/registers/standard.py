"""The form for a cylinder, a stock solution or a zero gas."""

from collections.abc import Iterable, Sequence
from functools import partial

from msgspec.structs import replace
from textual.widget import Widget

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import _
from gascal_tui.procedures.job import Channel, Content, Standard
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.records.registers.book import STANDARDS
from gascal_tui.records.registers.typed import (
    content_text,
    given_twice,
    parse_content,
    parse_contents,
)
from screens.forms import ChoiceField, NumberField, TextField
from screens.forms.screen import Values
from screens.registers.editors import Editor, certificate_fields

_CONTENT = "content:"


class StandardEditor(Editor[Standard]):
    """Each of a job's `channels` has a line of its own, where a bare number is enough."""

    register, title_key = STANDARDS, "id"

    def __init__(self, entry: Standard, *, listed: bool, channels: Sequence[Channel] = ()) -> None:
        super().__init__(entry, listed=listed)
        self._units = {part.component: part.unit for part in entry.contents}
        self._units |= {c.component: c.unit for c in channels if c.component not in self._units}

    def rows(self) -> Iterable[Widget]:
        entry, held = self.entry, {part.component: part for part in self.entry.contents}
        U_rel, k = (entry.contents[0].U_rel, entry.contents[0].k) if held else (None, 2.0)
        hint = _("The number on the cylinder or the bottle.")
        yield TextField("id", _("Number"), entry.id, required=True, hint=hint)
        kinds = [("cylinder", _("cylinder")), ("solution", _("stock solution"))]
        yield ChoiceField("kind", _("Kind"), [*kinds, ("zero", _("zero gas"))], entry.kind)
        yield TextField("name", _("Name"), entry.name)
        hint = _("The certificate's expanded uncertainty, in percent of the value.")
        yield NumberField(
            "U_rel", "U_rel", U_rel, unit="%", positive=True, required=True, hint=hint
        )
        yield NumberField("k", _("Coverage factor k"), k, low=1, high=10, required=True)
        hint = _(
            "The certified value; empty if it holds none. With another unit or its own"
            " uncertainty: 172 mg/m3 U=1.5 k=2"
        )
        for component, unit in self._units.items():
            yield TextField(
                _CONTENT + component,
                f"{component_label(component)} ({unit_label(unit)})",
                content_text(held[component], unit, U_rel, k) if component in held else "",
                parse=partial(self._content, component),
                hint=hint,
            )
        label = _("Other components") if self._units else _("Contents")
        hint = _("Component, value and unit, with ; between them: SO2 60.2 ppm; CO2 15 %")
        yield TextField("others", label, parse=self._others, hint=hint)
        yield TextField("balance", _("Balance gas"), entry.balance)
        yield from certificate_fields(entry)

    def _uncertainty(self) -> tuple[float, float]:
        """While either is refused the form cannot be accepted, and any number will do."""
        try:
            return self.form.fields["U_rel"].read(), self.form.fields["k"].read()
        except BadInput:
            return 1.0, 2.0

    def _content(self, component: str, text: str) -> list[Content]:
        return [parse_content(text, component, self._units[component], *self._uncertainty())]

    def _others(self, text: str) -> list[Content]:
        contents = parse_contents(text, *self._uncertainty())
        for content in contents:
            own_line = self.form.fields.get(_CONTENT + content.component)
            if own_line and own_line.text.strip():
                raise given_twice(content.component)
        return contents

    def changed(self) -> None:
        kind = self.form.fields["kind"].read()
        for key, field in self.form.fields.items():
            if key in ("U_rel", "k", "others") or key.startswith(_CONTENT):
                field.display = kind != "zero"
        self.form.fields["balance"].display = kind == "cylinder"

    def entry_of(self, values: Values) -> Standard:
        lines = [value for key, value in values.items() if key.startswith((_CONTENT, "others"))]
        kept = {key: value for key, value in values.items() if key in Standard.__struct_fields__}
        kept.setdefault("balance", "")  # hidden, it has no value
        return replace(self.entry, **kept, contents=[part for line in lines for part in line])

    def accept(self, values: Values) -> None:
        if values["kind"] != "zero" and not self.entry_of(values).contents:
            first = next(key for key in values if key.startswith((_CONTENT, "others")))
            self.form.refuse(first, _("Give the value of at least one component."))
        else:
            super().accept(values)

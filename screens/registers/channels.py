"""An analyzer's components: the form for one, and the register's list of them."""

from collections.abc import Collection, Iterable
from functools import partial
from typing import ClassVar

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import UNITS, convertible
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Channel
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.records.registers.book import ANALYZERS
from gascal_tui.records.registers.entries import KnownAnalyzer, title_of
from gascal_tui.records.registers.tables import BASES, channel_header, channel_row
from gascal_tui.records.registers.typed import given_twice
from screens.base import BaseScreen, titled
from screens.dialogs import Confirm
from screens.forms import ChoiceField, NumberField, TextField
from screens.forms.kept import KeptForm, Typed
from screens.forms.screen import Values, showing_errors
from screens.rows import Row, Rows


class ChannelEditor(KeptForm[Channel | None]):
    """`others` are the components that the analyzer has besides this one."""

    def __init__(
        self, channel: Channel, others: Collection[str], procedure: Procedure | None = None
    ) -> None:
        super().__init__()
        self.entry, self._others, self._procedure = channel, others, procedure

    def heading(self) -> str:
        return titled(_("Component"), component_label(self.entry.component) or _("new entry"))

    def help_text(self) -> str:
        return _(
            "Give the range and the unit that the analyzer is set to. Gas points and limits follow"
            " from the full scale, and the resolution enters the uncertainty."
        )

    def rows(self) -> Iterable[Widget]:
        entry, procedure = self.entry, self._procedure
        gas = procedure is None or procedure.standards.kind == "cylinder"
        yield TextField(
            "component", _("Component"), entry.component, parse=self._component, required=True
        )
        units = [u for u in UNITS if not procedure or convertible(u, entry.unit, "SO2")]
        labels = [
            (u, f"{unit_label(u)} (ppm)" if u == "umol/mol" else unit_label(u)) for u in units
        ]
        yield ChoiceField(
            "unit", _("Unit"), labels, entry.unit, hint=_("As the analyzer shows it.")
        )
        if gas:
            hint = _("The top of the analyzer's range, in that unit.")
            needed = procedure is not None
            yield NumberField(
                "full_scale",
                _("Full scale"),
                entry.full_scale,
                positive=True,
                required=needed,
                hint=hint,
            )
        hint = _("The smallest step of its display, such as 0.01.")
        yield NumberField("resolution", _("Resolution"), entry.resolution, positive=True, hint=hint)
        if gas:
            bases = [(basis, _(words)) for basis, words in BASES.items()]
            hint = _("Dry, if the analyzer corrects its values for water.")
            yield ChoiceField("basis", _("Basis"), bases, entry.basis, hint=hint)

    def first_key(self) -> str | None:
        return "unit" if self.entry.component else None

    def _component(self, text: str) -> str:
        component, procedure = normal_component(text), self._procedure
        if component in self._others:
            raise given_twice(component)
        if procedure and not (procedure.other_components or procedure.component(component)):
            names = ", ".join(known.name for known in procedure.components)
            raise BadInput(N_("This procedure is only for {names}."), names=names)
        return component

    def accept(self, values: Values) -> None:
        channel = replace(self.entry, **values)
        if channel.full_scale and (channel.resolution or 0) >= channel.full_scale:
            self.form.refuse("resolution", _("The resolution must be below the full scale."))
        else:
            self.dismiss(channel)


class ChannelsScreen(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "add", N_("Add")),
        Binding("x", "remove", N_("Remove")),
    ]

    def __init__(self, analyzer: KnownAnalyzer) -> None:
        super().__init__()
        self._analyzer, self._table = analyzer, Rows()
        self._typed: Typed = {}

    def heading(self) -> str:
        return titled(_("Components"), title_of(self._analyzer))

    def body(self) -> ComposeResult:
        yield self._table

    def on_screen_resume(self) -> None:
        rows = [Row(channel_row(channel)) for channel in self._analyzer.channels]
        self._table.fill(channel_header(), rows, _("Nothing is listed yet."))
        self.refresh_frame()

    def next_label(self) -> str:
        return _("Edit") if self._analyzer.channels else _("Add")

    def action_next(self) -> None:
        self._edit(self._table.cursor)

    def action_add(self) -> None:
        self._edit(len(self._analyzer.channels))

    def _edit(self, index: int) -> None:
        channels = self._analyzer.channels
        channel = channels[index] if index < len(channels) else Channel(component="", unit="")
        others = [other.component for other in channels if other is not channel]
        editor = ChannelEditor(channel, others).keeping(self._typed, channel.component)
        self.app.push_screen(editor, partial(self._edited, index))

    def _edited(self, index: int, channel: Channel | None) -> None:
        if channel:
            self._save(index, [channel])

    def action_remove(self) -> None:
        if channels := self._analyzer.channels:
            index = self._table.cursor
            question = _("Remove {title}?").format(title=channels[index].component)
            self.app.push_screen(
                Confirm(question, _("Remove"), destructive=True),
                lambda yes: self._save(index, []) if yes else None,
            )

    def _save(self, index: int, new: list[Channel]) -> None:
        channels = self._analyzer.channels
        changed = replace(
            self._analyzer, channels=[*channels[:index], *new, *channels[index + 1 :]]
        )
        with showing_errors(self.app):
            ANALYZERS.put(changed)
            self._analyzer = changed
        self.on_screen_resume()

"""An analyzer's error and drift over its past records, as plots."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.job import Analyzer
from gascal_tui.records.registers.entries import title_of
from gascal_tui.records.registers.history import Trend, trends
from gascal_tui.records.store import Store
from screens.base import BaseScreen, titled
from screens.dialogs import Choose
from screens.plot import Plot
from screens.rows import Row, Rows


class HistoryScreen(BaseScreen[None]):
    DEFAULT_CSS = "HistoryScreen Plot { height: 2fr; margin-left: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "turn(-1)", N_("Previous"), key_display="←"),
        Binding("right", "turn(1)", show=False),
        Binding("p", "pick", N_("Choose a plot")),
        Binding("r", "record", N_("Open the record")),
    ]

    def __init__(self, analyzer: Analyzer) -> None:
        super().__init__()
        self._analyzer, self._plot, self._table = analyzer, Plot(), Rows()
        self._trends: list[Trend] = []
        self._index = 0

    def heading(self) -> str:
        return titled(_("History"), title_of(self._analyzer))

    def corner(self) -> str:
        return f"{self._index + 1}/{len(self._trends)}" if self._trends else ""

    def help_text(self) -> str:
        return _(
            "Each mark is the value of largest magnitude in one record: * as the analyzer was"
            " left, o as it was found. Simulated, superseded and damaged records are left out."
        )

    def body(self) -> ComposeResult:
        yield self._plot
        yield self._table

    def on_mount(self) -> None:
        self._plot.draw(_("Reading the records…"), [])
        self.in_background(lambda: trends(self._analyzer), self._loaded)

    def _loaded(self, found: list[Trend]) -> None:
        self._trends = found
        self._plot.draw(_("No record on this device gives an error or a drift for it."), [])
        self._show(0)
        self.refresh_bindings()

    def _show(self, index: int | None) -> None:
        if self._trends and index is not None:
            self._index = index % len(self._trends)
            trend = self._trends[self._index]
            self._plot.draw(trend.caption(), trend.curves(), levels=[0], x_ends=trend.ends())
            header, *rows = trend.table()
            self._table.fill(header, [Row(row) for row in rows])
            self.refresh_frame()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self._trends) or action not in ("turn", "pick", "record")

    def next_label(self) -> str:
        return _("Next plot") if len(self._trends) > 1 else ""

    def action_next(self) -> None:
        self.action_turn(1)

    def action_turn(self, by: int) -> None:
        self._show(self._index + by)

    def action_pick(self) -> None:
        choices = [(n, trend.caption()) for n, trend in enumerate(self._trends)]
        self.app.push_screen(Choose(_("Choose a plot"), choices), self._show)

    def action_record(self) -> None:
        from screens.records.detail import RecordScreen

        point = self._trends[self._index].points[-1 - self._table.cursor]
        self.app.push_screen(RecordScreen(Store().find(point.record)))

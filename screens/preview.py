"""An instrument's live values, to compare with its display before anything relies on them."""

import math
from collections.abc import Sequence

from textual.app import ComposeResult

from gascal_tui.common.i18n import _
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.job import Channel, Connection
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.run.preview import Preview, mismatches
from gascal_tui.run.profiles import flag_text
from screens.base import BaseScreen, titled
from screens.canvas import Canvas, Line, beside, fit, paragraph


def value_text(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    return plain(float(f"{value:.7g}")) if value == 0 or 1e-7 < abs(value) < 1e9 else f"{value:.4g}"


class PreviewScreen(BaseScreen[bool]):
    """True when the connection is accepted. `channels` or `signal` is what a job needs of it."""

    def __init__(
        self, connection: Connection, channels: Sequence[Channel] = (), signal: str = ""
    ) -> None:
        super().__init__()
        self._connection, self._channels, self._signal = connection, channels, signal
        self._preview, self._canvas = Preview(connection), Canvas()

    def heading(self) -> str:
        return titled(_("Live values"), f"{self._connection.profile}  {self._connection.port}")

    def help_text(self) -> str:
        return _(
            "These values are only read, and nothing is recorded. If they differ from the"
            " instrument's display, the profile is wrong: go back and choose or find another."
        )

    def body(self) -> ComposeResult:
        yield self._canvas

    def on_mount(self) -> None:
        self._preview.start()
        self.set_interval(0.5, self.refresh_frame)

    def on_unmount(self) -> None:
        self._preview.stop()

    def next_label(self) -> str:
        return _("They agree") if self._preview.sample else _("Go on without values")

    def action_next(self) -> None:
        if self.is_active and self.gascal.presses.deliberate():
            self.dismiss(True)

    def refresh_frame(self) -> None:
        super().refresh_frame()
        width, height = self.app.size
        sample, trouble = self._preview.sample, self._preview.trouble
        if sample is None:
            text = trouble or _("Waiting for the first values. A file gives only its new rows.")
            self._canvas.show([[], *paragraph(text, width - 1, "bad" if trouble else "", " ")])
            return
        state = _("Read {seconds:.0f} s ago. Compare them with the instrument's display.")
        lines: list[Line] = [[], [(" " + state.format(seconds=self._preview.age()), "good")]]
        for text in mismatches(sample, self._channels, self._signal)[:4]:
            lines += paragraph(text, width - 1, "warn", " ! ")
        rows: list[Line] = []
        for name, value in sample.values.items():
            flag = flag_text(sample.flags[name]) if name in sample.flags else ""
            unit = "" if value is None else unit_label(sample.units.get(name, ""))
            rows.append(
                [
                    (" " + fit(component_label(name), 11), ""),
                    (fit(value_text(value), 11, right=True), "strong"),
                    (" " + fit(f"{unit} {flag}".strip(), 15), "warn" if flag else ""),
                ]
            )
        room = height - len(lines) - 3
        self._canvas.show([*lines, [], *beside(rows[:room], rows[room : 2 * room], 40)])

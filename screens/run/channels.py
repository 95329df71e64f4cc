"""The components of a run: their table, and one of them as a plot."""

from collections.abc import Sequence
from dataclasses import dataclass

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.textplot import Curve, plot
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.run.view import ChannelView, Live
from screens.canvas import Line, fit
from screens.themes import Tone

_BARS = "▁▂▃▄▅▆▇"
_STATES: dict[str, tuple[str, Tone]] = {
    "idle": ("", "muted"),
    "waiting": (N_("awaiting gas"), "warn"),
    "moving": (N_("settling"), "warn"),
    "settled": (N_("settled"), "good"),
    "timed": (N_("timed"), "good"),
    "fault": (N_("no valid value"), "bad"),
}
FLAT = 0.01  # of full scale: the least that the trend's height stands for, so noise looks flat


def _least_span(values: Sequence[float], full_scale: float | None) -> float:
    return FLAT * (full_scale or max(map(abs, values)) or 1.0)


def sparkline(values: Sequence[float], full_scale: float | None) -> str:
    if not values:
        return ""
    low, high = min(values), max(values)
    span = max(high - low, _least_span(values, full_scale))
    floor = (low + high - span) / 2
    return "".join(_BARS[round((value - floor) / span * (len(_BARS) - 1))] for value in values)


def direction(values: Sequence[float], full_scale: float | None) -> str:
    """The trend in a word, which seldom changes and so costs a slow link nothing."""
    if len(values) < 2:
        return ""
    change = values[-1] - values[-6:][0]
    if abs(change) < _least_span(values, full_scale) / 2:
        return _("flat")
    return _("rising") if change > 0 else _("falling")


@dataclass
class Channels:
    live: Live
    procedure: Procedure
    job: Job
    chosen: ChannelView | None  # the one in big digits
    frugal: bool  # for a slow link

    @property
    def of_solutions(self) -> bool:
        return self.procedure.standards.kind == "solution"

    def name(self, channel: ChannelView) -> str:
        is_absorbance = channel.component == "absorbance"
        return _("Absorbance") if is_absorbance else component_label(channel.component)

    def unit(self, channel: ChannelView) -> str:
        return unit_label(channel.unit, self.procedure)

    def state(self, channel: ChannelView) -> tuple[str, Tone]:
        words, tone = _STATES[channel.state]
        if channel.state == "waiting" and self.of_solutions:
            words = N_("awaiting sample")
        timed = "" if channel.timed is None else f"{channel.timed:.2f} s"
        return " ".join(filter(None, (words and _(words), timed, channel.flag))), tone

    def table(self, width: int, rows: int) -> list[Line]:
        """At most `rows` components. Where there are more, the step's own come first."""
        channels, chosen = self.live.channels, self.chosen
        typed = self.live.link == "none"
        if typed and not any(one.expected for one in channels):
            return []
        trend = 0 if typed else min(max(width - 64, 1), 40)
        full_scales = {channel.component: channel.full_scale for channel in self.job.channels}

        def cells(name: str, value: str, expected: str, unit: str, drawn: str) -> str:
            value = "" if typed else fit(value, 10, right=True)
            numbers = f"{value} {fit(expected, 10, right=True)}"
            return f"{fit(name, 11)}{numbers} {fit(unit, 9)}{fit(drawn, trend)} "

        head = cells(_("Component"), _("Value"), _("Expected"), _("Unit"), _("Trend"))
        hidden = len(channels) - rows
        state = _("State") + (f" (+{hidden} ↑↓)" if hidden > 0 else "")
        lines: list[Line] = [[(f"  {head}{state}", "muted")]]
        kept = sorted(channels, key=lambda one: (one is not chosen, not one.active))[:rows]
        draw = direction if self.frugal else sparkline
        for channel in (channel for channel in channels if channel in kept):
            drawn = draw(channel.trend[-trend:], full_scales.get(channel.component))
            value, unit = channel.shown or "-", self.unit(channel)
            row = cells(self.name(channel), value, channel.expected, unit, drawn)
            words, tone = self.state(channel)
            lines.append(
                [
                    ("> " if channel is chosen and len(channels) > 1 else "  ", "accent"),
                    (row, "" if channel.active else "muted"),
                    (fit(words, width - trend - 45), tone),
                ]
            )
        return lines

    def trend_plot(self, width: int, height: int) -> list[Line]:
        channel = self.chosen
        if channel is None or self.frugal or len(channel.trend) < 2:
            return []
        caption = _("{name}, the last {count} updates").format(
            name=self.name(channel), count=len(channel.trend)
        )
        curve = Curve(list(enumerate(channel.trend)), joined=True)
        levels = [float(channel.expected)] if channel.expected else []
        rows = plot([curve], width - 2, height - 1, levels=levels, x_ends=("", _("now")))
        lines: list[Line] = [[(f" {row}", "")] for row in rows]
        return [[(f" {caption}", "strong")], *lines]

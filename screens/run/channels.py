"""The table of live components."""

from collections.abc import Sequence

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.run.view import ChannelView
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


def state_words(channel: ChannelView) -> tuple[str, Tone]:
    words, tone = _STATES[channel.state]
    timed = "" if channel.timed is None else f"{channel.timed:.2f} s"
    return " ".join(filter(None, (words and _(words), timed, channel.flag))), tone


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


def channel_table(
    channels: Sequence[ChannelView],
    full_scales: dict[str, float | None],
    chosen: ChannelView | None,
    width: int,
    rows: int,
    *,
    frugal: bool,
) -> list[Line]:
    """At most `rows` components. Where there are more, the step's own come first."""
    trend = min(width - 64, 40)

    def cells(name: object, value: str, expected: str, unit: object, drawn: str) -> str:
        numbers = f"{fit(value, 10, right=True)} {fit(expected, 10, right=True)}"
        return f"{fit(name, 11)}{numbers} {fit(unit, 9)}{fit(drawn, trend)} "

    head = cells(_("Component"), _("Value"), _("Expected"), _("Unit"), _("Trend"))
    hidden = len(channels) - rows
    state = _("State") + (f" (+{hidden} ↑↓)" if hidden > 0 else "")
    lines: list[Line] = [[(f"  {head}{state}", "muted")]]
    kept = sorted(channels, key=lambda channel: (channel is not chosen, not channel.active))[:rows]
    for channel in (channel for channel in channels if channel in kept):
        draw = direction if frugal else sparkline
        drawn = draw(channel.trend[-trend:], full_scales.get(channel.component))
        name, unit = component_label(channel.component), unit_label(channel.unit)
        row = cells(name, channel.shown or "-", channel.expected, unit, drawn)
        words, tone = state_words(channel)
        lines.append(
            [
                ("> " if channel is chosen and len(channels) > 1 else "  ", "accent"),
                (row, "" if channel.active else "muted"),
                (fit(words, width - trend - 44), tone),
            ]
        )
    return lines

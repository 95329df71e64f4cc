"""Lays out a step under way, for any size from 80x24 up."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rich.cells import cell_len

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import Text
from gascal_tui.run.view import Live, Outline
from screens.canvas import Line, beside, fit, paragraph
from screens.run import digits
from screens.run.channels import Channels
from screens.run.checklist import checklist_window, step_name
from screens.themes import Tone

PROMPT_ROWS = 2  # kept even for a short prompt, so that the digits stay in place
SIDE_PANEL = 40  # columns of checklist, on a terminal that has them to spare
TALL = 32  # rows from which the big digits grow
_LINKS: dict[str, tuple[str, Tone]] = {
    "none": (N_("No cable: readings are typed"), "muted"),
    "connecting": (N_("Connecting"), "warn"),
    "ok": (N_("Link good"), "good"),
    "silent": (N_("ANALYZER SILENT"), "bad"),
    "garbled": (N_("DATA GARBLED"), "bad"),
    "lost": (N_("LINK LOST"), "bad"),
}


def clock(seconds: float) -> str:
    minutes, second = divmod(max(int(seconds), 0), 60)
    return f"{minutes}:{second:02}"


def roughly(seconds: float) -> str:
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    if hours:
        return _("{hours} h {minutes} min").format(hours=hours, minutes=minutes)
    return _("{minutes} min").format(minutes=minutes)


def progress(live: Live) -> str:
    steps = f"{live.done}/{live.total}"
    if not live.run_left or live.phase == "aborted":
        return steps
    return _("{steps}, ~{time} left").format(steps=steps, time=roughly(live.run_left))


def alert_lines(live: Live, width: int) -> list[Line]:
    rows = [row for alert in live.alerts for row in paragraph(alert, width - 1, lead=" ! ")]
    return [[(fit(row[0][0], width), "alarm")] for row in rows]


@dataclass
class Dashboard:
    live: Live
    outline: Outline
    channels: Channels
    outcomes: Callable[[int, int], list[Line]]  # the latest results, for a width and a height
    aside: Text | None = None  # the screen's own remark, in place of the run's notice

    def lines(self, width: int, height: int) -> list[Line]:
        if width < 80 + SIDE_PANEL:
            return self._main(width, height, checklist=True)
        side = checklist_window(self.outline, self.live.step, SIDE_PANEL - 2, height)
        main = self._main(width - SIDE_PANEL, height, checklist=False)
        return beside(main, [[("│ ", "muted"), *line] for line in side], width - SIDE_PANEL)

    def _main(self, width: int, height: int, *, checklist: bool) -> list[Line]:
        live = self.live
        prompt = paragraph(
            live.prompt, width - 1, "warn" if live.phase == "question" else "strong", " "
        )
        prompt += [[]] * (PROMPT_ROWS - len(prompt))
        top = [*alert_lines(live, width), self._step_line(width), *prompt]
        room = height - len(top) - 2
        big = self._big(width, tall=height >= TALL)
        # Words come before digits, and the big digits before components that the step leaves alone.
        wanted = min(sum(channel.active for channel in live.channels), 7) + 1
        middle = big if room >= len(big) + wanted else []
        if live.channels and room - len(middle) > 1:
            middle += self.channels.table(width, room - len(middle) - 1)
        bottom = [*self._status_lines(width, spare=room > len(middle)), self._progress_line(width)]
        room -= len(bottom) - 2
        if room - len(middle) >= 2:
            middle += self.outcomes(width, min(room - len(middle), 14))
        if height >= TALL and room - len(middle) >= 9:
            middle += [[], *self.channels.trend_plot(width, min(room - len(middle) - 2, 16))]
        if checklist and room - len(middle) >= 4:
            window = checklist_window(self.outline, live.step, width, room - len(middle) - 1)
            middle += [[], *window]
        return [*top, *middle, *[[]] * (room - len(middle)), *bottom]

    def _step_line(self, width: int) -> Line:
        live = self.live
        if live.step is None:
            return []
        step = self.outline.steps[live.step]
        count = ""
        if step.count > 1 and step.kind == "read":
            count = _("{taken} of {count} read").format(taken=live.taken, count=step.count)
        title = fit(f" {step_name(step)}", width - cell_len(count) - 2)
        return [(f"{title} {count}", "accent")]

    def _timer(self) -> tuple[str, str]:
        live = self.live
        if live.countdown is not None:
            return clock(math.ceil(live.countdown)), _("Countdown")
        if live.stopwatch is not None:
            since = _("Since the start") if self.channels.of_solutions else _("Since gas on")
            return clock(live.stopwatch), since
        return "", ""

    def _big(self, width: int, *, tall: bool) -> list[Line]:
        """The value on the left and the timer on the right, each over its name."""
        time, time_name = self._timer()
        cells = 45 if tall and width >= 100 else 33
        column = width - cells if time else width
        value = self._big_value(column, tall=tall)
        if not time:
            return value
        rows = [*digits.big(time, cells - 2, tall=tall), time_name]
        rule = "│" if value else " "  # or two long numbers would read as one
        timer: list[Line] = [
            [(rule, "muted"), (fit(row, cells - 2, right=True), "accent")] for row in rows
        ]
        return beside(value, timer, column)

    def _big_value(self, width: int, *, tall: bool) -> list[Line]:
        channels, channel, link = self.channels, self.channels.chosen, self.live.link
        if channel is None or link == "none":
            return []
        words, tone = channels.state(channel) if link == "ok" else (_(_LINKS[link][0]), "bad")
        # A value that has stopped coming must not look live from across the room.
        shown = channel.shown if link == "ok" else ""
        colour: Tone = tone if tone in ("good", "bad") else "strong"
        rows = digits.big(shown or "---", width - 3, tall=tall)
        lines: list[Line] = [[(f" {row}", colour)] for row in rows]
        name = f" {channels.name(channel)} {channels.unit(channel)}".rstrip() + "  "
        return [*lines, [(name, "strong"), (fit(words, width - cell_len(name) - 1), tone)]]

    def _status_lines(self, width: int, *, spare: bool) -> list[Line]:
        """What was last saved, and the link. With a `spare` row, they need not share one."""
        live = self.live
        words, tone = _LINKS[live.link]
        link = _(words)
        if live.age is not None:
            link = _("{link}, updated {age} s ago").format(link=link, age=int(live.age))
        notice, room = f" {self.aside or live.notice or ''}", width - cell_len(link) - 2
        its_tone: Tone = "warn" if self.aside else "good"
        # By a width that the age does not change, or the line would jump about.
        if spare and cell_len(notice) > width - 34:
            return [[(fit(notice, width - 1), its_tone)], [(f"{' ' * room} {link}", tone)]]
        return [[(fit(notice, room), its_tone), (f" {link}", tone)]]

    def _progress_line(self, width: int) -> Line:
        live, outline = self.live, self.outline
        filled = 14 * live.done // max(live.total, 1)
        after = range((live.step or 0) + 1, len(outline.steps))
        coming = next((outline.steps[n] for n in after if outline.statuses[n] == "todo"), None)
        then = _("Then: {step}").format(step=coming.title) if coming else ""
        left = ""
        if live.step_left and live.countdown is None:
            # In tens, as it is an estimate.
            left = _("step: about {time}").format(time=clock(math.ceil(live.step_left / 10) * 10))
        return [
            (f" [{'#' * filled}{'.' * (14 - filled)}] ", "accent"),
            (f"{fit(then, width - cell_len(left) - 20)} {left}", "muted"),
        ]

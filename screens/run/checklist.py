"""The run's steps: a window on them for the dashboard, and a screen to redo or skip any."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui.common.i18n import N_, _
from gascal_tui.procedures.labels import component_label
from gascal_tui.procedures.steps import Step
from gascal_tui.run.view import Action, Outline
from screens.base import BaseScreen
from screens.canvas import Canvas, Line, fit, paragraph
from screens.themes import Tone

ABOUT_ROWS = 3
_STATUSES: dict[str, tuple[str, Tone]] = {
    "todo": (N_("to do"), ""),
    "done": (N_("done"), "good"),
    "skipped": (N_("skipped"), "warn"),
    "now": (N_("NOW"), "accent"),
}


def step_name(step: Step) -> str:
    return _("{place}: {what}").format(place=step.item_title, what=step.title)


def _groups(outline: Outline) -> list[tuple[str, int]]:
    return [(step.item, step.attempt) for step in outline.steps]


def checklist_window(
    outline: Outline, current: int | None, width: int, height: int, cursor: int | None = None
) -> list[Line]:
    """The steps around the cursor, or else the current one, under their items' titles."""
    groups = _groups(outline)
    centre = next(n for n in (cursor, current, len(groups) - 1) if n is not None)
    lines: list[Line] = []
    centre_row = 0
    for n in range(max(centre - height, 0), min(centre + height, len(groups))):
        step = outline.steps[n]
        if n == 0 or groups[n] != groups[n - 1]:
            own = [
                s for s, group in zip(outline.statuses, groups, strict=True) if group == groups[n]
            ]
            done = len(own) - own.count("todo")
            lines.append([(fit(f" {step.item_title} ({done}/{len(own)})", width), "strong")])
        if n == centre:
            centre_row = len(lines)
        words, tone = _STATUSES["now" if n == current else outline.statuses[n]]
        title = fit(f" {step.title}", width - 11)
        lines.append(
            [
                (f" {'>' if n == centre else ' '} {fit(_(words), 7)}", tone),
                (title, "bar" if n == cursor else "strong" if n == current else ""),
            ]
        )
    top = max(min(centre_row - height // 3, len(lines) - height), 0)
    window = lines[top : top + height]
    ends_in_a_title = bool(window) and len(window[-1]) == 1
    return window[:-1] if ends_in_a_title else window


def step_values(outline: Outline, step_id: str) -> tuple[str, str]:
    """What a step read, and what was struck there. One reading may stand in several rows."""
    readings = {
        (reading.time, row.component, reading.value): reading
        for row in outline.series
        for reading in row.log
        if reading.step == step_id
    }
    standing: dict[str, list[str]] = {}
    struck = []
    for (_time, component, value), reading in readings.items():
        name = component_label(component)
        if reading.struck:
            struck.append(f"{name} {value:.10g} ({reading.struck.reason})")
        else:
            standing.setdefault(name, [name]).append(f"{value:.10g}")
    return ", ".join(map(" ".join, standing.values())), ", ".join(struck)


class ChecklistScreen(BaseScreen[tuple[Action, int] | None]):
    """Gives back what to do, and to which step."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "move(-15)", show=False),
        Binding("pagedown", "move(15)", show=False),
        Binding("home", "move(-100000)", show=False),
        Binding("end", "move(100000)", show=False),
        Binding("r", "ask('redo')", N_("Redo step")),
        Binding("i", "ask('redo_item')", N_("Redo item")),
        Binding("s", "ask('skip')", N_("Skip step")),
        Binding("x", "ask('skip_item')", N_("Skip item")),
    ]
    KEY_ROWS = 2

    def __init__(self, now: Callable[[], tuple[Outline, int | None]], *, may_change: bool) -> None:
        super().__init__()
        self._now, self._may_change = now, may_change
        outline, current = now()
        self._cursor = len(outline.steps) - 1 if current is None else current
        self._list = Canvas()

    def heading(self) -> str:
        return _("Checklist")

    def corner(self) -> str:
        return f"{self._cursor + 1}/{len(self._now()[0].steps)}"

    def help_text(self) -> str:
        return _(
            "Move to any step to redo or skip it, or its whole item. Each asks for a reason."
            " A value that is redone stays in the record, struck out."
        )

    def next_label(self) -> str:
        return _("Back to the run")

    def action_next(self) -> None:
        self.dismiss()

    def body(self) -> ComposeResult:
        yield self._list

    def refresh_frame(self) -> None:
        super().refresh_frame()
        outline, current = self._now()
        width, height = self.app.size
        step = outline.steps[self._cursor]
        standing, struck = step_values(outline, step.id)
        about = paragraph(step.instruction, width - 1, "muted", " ")
        if standing:
            about = paragraph(_("Read: {values}").format(values=standing), width - 1, "good", " ")
        if len(about) > ABOUT_ROWS:
            about = [*about[: ABOUT_ROWS - 1], [(" …", "good")]]
        if struck:
            words = _("Struck: {values}").format(values=struck)
            about = [*about[:2], [(fit(f" {words}", width - 1), "warn")]]
        room = height - 2 - len(self._key_bar.lines) - ABOUT_ROWS
        lines = checklist_window(outline, current, width, room, self._cursor)
        self._list.show([*lines, *[[]] * (room + 1 - len(lines)), *about])

    def action_move(self, by: int) -> None:
        self._cursor = min(max(self._cursor + by, 0), len(self._now()[0].steps) - 1)
        self.refresh_frame()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action != "ask":
            return True
        outline = self._now()[0]
        groups = _groups(outline)
        whole = str(parameters[0]).endswith("_item")
        to_do = [
            status == "todo"
            for n, status in enumerate(outline.statuses)
            if n == self._cursor or (whole and groups[n] == groups[self._cursor])
        ]
        return self._may_change and (any(to_do) if "skip" in str(parameters[0]) else not all(to_do))

    def action_ask(self, action: Action) -> None:
        self.dismiss((action, self._cursor))

"""The first screen. It imports nothing that its entries lead to."""

from importlib import import_module
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from gascal_tui import __version__
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.paths import data_dir
from gascal_tui.common.text import Text
from screens.base import BaseScreen, Hint
from screens.canvas import Canvas, Line, fit

if TYPE_CHECKING:
    from gascal_tui.run.runs import RunSummary


class Entry(NamedTuple):
    key: str
    name: str
    summary: str
    target: str  # a screen's module and class, or an action


ENTRIES = [
    Entry("n", N_("New job"), N_("Set up a calibration and start it"), "setup.start:NewJobScreen"),
    Entry("k", N_("Quick check"), N_("Zero and span in the field"), "setup.quick:QuickStartScreen"),
    Entry("d", N_("Demo"), N_("Try a whole run on the simulator"), "demo:DemoScreen"),
    Entry("r", N_("Records"), N_("Verify, review and export"), "records.list:RecordsScreen"),
    Entry("s", N_("Readings sheet"), N_("Results from CSV or Excel"), "sheet:SheetScreen"),
    Entry("g", N_("Registers"), N_("Lab, analyzers and standards"), "registers:RegistersScreen"),
    Entry("u", N_("Due"), N_("What is due or expiring"), "due:DueScreen"),
    Entry("c", N_("Connection"), N_("Find an analyzer on a port"), "connection:ConnectionScreen"),
    Entry("y", N_("Sync"), N_("Send records to the office"), "sync:SyncScreen"),
    Entry("e", N_("Keys"), N_("Who may sign"), "records.keys:KeysScreen"),
    Entry("o", N_("Doctor"), N_("Check this device"), "doctor:DoctorScreen"),
    Entry("t", N_("Settings"), N_("Sunlight, ASCII, slow link"), "settings:SettingsScreen"),
]


def _secure_gas() -> list[Text]:
    from gascal_tui.run.control import secure_crashed_runs

    return secure_crashed_runs()


class HomeScreen(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("l,L", "app.language", show=False),
        Binding("q,Q", "app.quit", show=False),
        *(Binding(entry.key, f"open('{entry.key}')", show=False) for entry in ENTRIES),
        *(Binding(digit, f"open('{digit}')", show=False) for digit in "123456789"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._menu = Canvas()
        self._runs: list[RunSummary] = []
        self._cursor = 0
        self._keys_by_row: dict[int, str] = {}

    def heading(self) -> str:
        return "gascal  " + _("Gas analyzer calibration")

    def corner(self) -> str:
        return __version__

    def help_text(self) -> str:
        return _(
            "Press an entry's key, or move to it and press Enter. On every screen Enter is the next"
            " action, Esc goes back and ? explains. A run goes on in its own process when you"
            " leave or the connection drops; it is then offered here first."
        )

    def hints(self) -> list[Hint]:
        return [
            Hint("enter", _("Open")),
            Hint("l", self.gascal.language_label()),
            Hint("q", _("Quit")),
            Hint("question_mark", _("Help")),
        ]

    def body(self) -> ComposeResult:
        self._find_runs()
        yield self._menu

    def on_mount(self) -> None:
        if any(not run.pid for run in self._runs):
            self.call_after_refresh(self.in_background, _secure_gas, self._tell)

    def _tell(self, notices: list[Text]) -> None:
        if notices:
            from screens.dialogs import Notice

            self.app.push_screen(Notice("\n".join(map(str, notices)), problem=True))

    def on_screen_resume(self) -> None:
        self._find_runs()
        self.refresh_frame()

    def _find_runs(self) -> None:
        if not (data_dir() / "runs").is_dir():
            return
        from gascal_tui.run.runs import unfinished_runs

        known = [run.id for run in self._runs]
        self._runs = sorted(unfinished_runs(), key=lambda run: run.simulated)[:9]
        if [run.id for run in self._runs] != known:
            self._cursor = 0

    def _keys(self) -> list[str]:
        return [str(n + 1) for n in range(len(self._runs))] + [entry.key for entry in ENTRIES]

    def refresh_frame(self) -> None:
        super().refresh_frame()
        width, height = self.app.size
        chosen = self._keys()[self._cursor]
        lines: list[Line] = [[]]
        keys_by_row = {}

        def add(key: str, name: str, summary: str) -> None:
            keys_by_row[len(lines)] = key
            lines.append(
                [
                    (f" {'>' if key == chosen else ' '} {key} ", "accent"),
                    (fit(f" {name}", 20), "bar" if key == chosen else "strong"),
                    (fit(f" {summary}", width - 26), "muted"),
                ]
            )

        if self._runs:
            lines.append([(" " + _("Unfinished runs"), "warn")])
            for number, run in enumerate(self._runs, 1):
                name = _("Resume demo") if run.simulated else _("Resume run")
                state = _("running") if run.pid else _("stopped")
                about = f"{run.done}/{run.total} {state}  {run.started:%m-%d %H:%M}"
                about += f"  {run.procedure}  {run.analyzer}"
                add(str(number), name, str(run.problem or about))
            lines.append([])
        for number, entry in enumerate(ENTRIES):
            if number in (3, 7, 10) and len(self._runs) + 21 <= height:
                lines.append([])
            add(entry.key, _(entry.name), _(entry.summary))
        row = next(row for row, key in keys_by_row.items() if key == chosen)
        top = max(0, row - (height - 3))
        self._keys_by_row = {row - top + 1: key for row, key in keys_by_row.items()}
        self._menu.show(lines[top:])

    def on_click(self, event: events.Click) -> None:
        self.action_open(self._keys_by_row.get(event.screen_y, ""))

    def action_move(self, by: int) -> None:
        self._cursor = (self._cursor + by) % len(self._keys())
        self.refresh_frame()

    def action_back(self) -> None:
        """There is nowhere further back, and Esc must not quit."""

    def action_next(self) -> None:
        self.action_open(self._keys()[self._cursor])

    def action_open(self, key: str) -> None:
        if key not in self._keys() or not self.is_active:
            return
        self._cursor = self._keys().index(key)
        if key.isdigit():
            self.gascal.open_run(self._runs[self._cursor].id)
            return
        module, name = ENTRIES[self._cursor - len(self._runs)].target.split(":")
        self.app.push_screen(getattr(import_module(f"screens.{module}"), name)())

"""The Textual application: the look, the language, and the way between screens."""

import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from rich.console import RenderableType
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from gascal_tui.common.i18n import _, choose_language, language, set_language
from gascal_tui.common.settings import Settings, load_settings, save_settings
from gascal_tui.common.terminal import SMALLEST
from screens.ascii import set_ascii
from screens.base import BaseScreen, is_users_error, show_error
from screens.home import HomeScreen
from screens.painter import Painter
from screens.presses import Presses
from screens.themes import THEMES

GRACE = 1.5  # seconds


class GascalApp(App[None]):
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", show=False, priority=True),
        Binding("ctrl+l", "redraw", show=False, priority=True),
    ]
    CSS = """
    Widget { scrollbar-size-vertical: 1; scrollbar-size-horizontal: 1; }
    .line-input { text-style: underline; background-tint: transparent; }
    """

    def __init__(
        self,
        run_id: str | None = None,
        *,
        watch: bool = False,
        record: Path | None = None,
        ascii_terminal: bool = False,
    ) -> None:
        super().__init__()
        self._first = run_id, watch, record
        self._ascii_terminal = ascii_terminal
        self._disable_tooltips = self._disable_notifications = True
        self.animation_level = "none"
        self.farewell = ""  # printed once the terminal is given back
        self.found_ports: list[str] = []  # where a search has found an analyzer
        self.presses = Presses()
        self.keys_wait_for: Callable[[], bool] | None = None  # what was typed ahead does, once
        self.painter = Painter()
        self.settings = load_settings()
        for theme in THEMES.values():
            self.register_theme(theme)
        self._apply_settings()

    @property
    def ascii_only(self) -> bool:
        return self._ascii_terminal or self.settings.ascii

    def _apply_settings(self) -> None:
        self.theme = "colourless" if self.no_color else self.settings.theme
        self.painter.ascii_only = self.ascii_only
        set_ascii(self.ascii_only)
        self.painter.colours = not self.no_color
        self.painter.forget()
        if self.ascii_only:
            set_language("en")

    def change_settings(self, **changes: Any) -> None:
        """They hold for this session even when they cannot be saved."""
        self.settings = self._changed(self.settings, changes)
        if "language" in changes:
            set_language(self.settings.language or choose_language(""))
        self._apply_settings()
        for screen in self.screen_stack:
            if isinstance(screen, BaseScreen):
                screen.refresh_frame()
        self.screen.refresh(layout=True)
        save_settings(self._changed(load_settings(), changes))

    @staticmethod
    def _changed(settings: Settings, changes: dict[str, Any]) -> Settings:
        from msgspec.structs import replace

        return replace(settings, **changes)

    def language_label(self) -> str:
        """Readable whichever language is showing."""
        return "English" if self.ascii_only else "中文/English"

    def quit_regardless(self, farewell: str, status: int = 0) -> None:
        """From any thread. A stalled terminal freezes the event loop, so it gets only a moment."""

        def in_order() -> None:
            self.farewell = farewell
            self.exit(return_code=status)

        def by_force() -> None:
            getattr(self._driver, "restore_modes", lambda: None)()
            os._exit(status)

        if not self.is_headless:
            deadline = threading.Timer(GRACE, by_force)
            deadline.daemon = True
            deadline.start()
        self.call_later(in_order)

    def action_language(self) -> None:
        if self.ascii_only:
            self.notify(_("This terminal is in ASCII mode, which has only English."))
        else:
            self.change_settings(language="en" if language() == "zh" else "zh")

    def action_redraw(self) -> None:
        self.painter.forget()
        self.screen.refresh(layout=True)

    def get_default_screen(self) -> Screen[Any]:
        return HomeScreen()

    def on_mount(self) -> None:
        run_id, watch, record = self._first
        if run_id:
            self.open_run(run_id, watch=watch, alone=True)
        elif record:
            self.open_record(record)

    def go_home(self) -> None:
        for _screen in self.screen_stack[1:]:
            self.pop_screen()

    def open_run(self, run_id: str, *, watch: bool = False, alone: bool = False) -> None:
        """Show a run in place of whatever led to it. Leaving one opened `alone` quits."""
        from screens.run.screen import RunScreen

        self.go_home()
        self.push_screen(RunScreen(run_id, watch=watch, alone=alone))

    def open_record(self, path: Path) -> None:
        from screens.records.detail import RecordScreen

        self.go_home()
        self.push_screen(RecordScreen(path))

    def notify(self, message: str, *, severity: str = "information", **_others: Any) -> None:
        """A line above the keys, in place of a toast that would cover the readings."""
        screens = [screen for screen in self.screen_stack if isinstance(screen, BaseScreen)]
        if screens:
            screens[-1].say(message, "good" if severity == "information" else "warn")

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.presses.note(event.key, event.time, event.character)
        elif isinstance(event, events.Resize):
            self.painter.forget()
        await super().on_event(event)

    async def _dispatch_action(self, namespace: Any, action_name: str, params: Any) -> bool:
        try:
            return await super()._dispatch_action(namespace, action_name, params)
        except Exception as error:
            if not is_users_error(error):
                raise
            show_error(self, error)
            return True

    def _display(self, screen: Screen[Any], renderable: RenderableType | None) -> None:
        width, height = self.size
        self.painter.warning = (
            _("Enlarge the terminal to 80x24; it is {width}x{height}.").format(
                width=width, height=height
            )
            if width < SMALLEST[0] or height < SMALLEST[1]
            else ""
        )
        super()._display(screen, self.painter.changes(renderable, self.size))

    def _fatal_error(self) -> None:
        """Textual would print every local variable, a passphrase among them. `launch` reports."""
        self._close_messages_no_wait()

    @property
    def fault(self) -> BaseException | None:
        return self._exception

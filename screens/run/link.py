"""The thread between a run and its screen. It never waits for the event loop, which can freeze."""

import threading
from collections.abc import Callable

from gascal_tui.common.errors import GascalError
from gascal_tui.run.channel import RunGone, Viewer
from gascal_tui.run.view import Command, Outline, Reply, Update

ENDED = ("signed", "aborted")


class Link(threading.Thread):
    """Keeps only the newest update, so a stalled terminal costs no memory and no catching up."""

    def __init__(
        self,
        run_id: str,
        *,
        watch: bool,
        restart: bool,
        pace: Callable[[], float],
        on_news: Callable[[], object],
        on_displaced: Callable[[], object],
    ) -> None:
        super().__init__(daemon=True, name="run-link")
        self._id, self._watch, self._restart = run_id, watch, restart
        self._pace, self._on_news, self._on_displaced = pace, on_news, on_displaced
        self._viewer: Viewer | None = None
        self._closed = False
        self._unread = threading.Event()
        self._newest: Update | None = None
        self.problem: Exception | None = None  # why no more updates will come

    def newest(self) -> Update | None:
        """Always with its outline."""
        self._unread.clear()
        return self._newest

    def send(self, command: Command) -> Reply:
        assert self._viewer is not None, "a command answers an update"
        return self._viewer.send(command)

    def close(self) -> None:
        self._closed = True

    def run(self) -> None:
        try:
            self._viewer = self._attach()
            try:
                self._follow(self._viewer)
            finally:
                # The reply to a signing may still be on its way; the run's end closes the channel.
                if self._closed or self.problem:
                    self._viewer.close()
        except (GascalError, OSError) as error:
            self.problem = error
            self._announce()

    def _attach(self) -> Viewer:
        try:
            return Viewer(self._id, take_over=not self._watch)
        except RunGone:
            if not self._restart:
                raise
        from gascal_tui.run.control import ensure_alive

        ensure_alive(self._id)
        return Viewer(self._id, take_over=not self._watch)

    def _follow(self, viewer: Viewer) -> None:
        outline: Outline | None = None
        while not self._closed:
            update = viewer.next_update(self._pace() if outline else 0.0)
            if update.displaced:
                if not self._closed:
                    self._on_displaced()
                return
            outline = update.outline = update.outline or outline
            self._newest = update
            self._announce()
            if update.live.phase in ENDED:
                return

    def _announce(self) -> None:
        if not self._unread.is_set() and not self._closed:
            self._unread.set()
            self._on_news()

"""Textual's POSIX driver, made to outlast bad input and never to outlast its terminal."""

import asyncio
import codecs
import os
import re
import select
import signal
from contextlib import suppress
from typing import NoReturn, cast

from textual import events
from textual._parser import ParseError
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from gascal_tui.common.i18n import _
from screens.app import GascalApp

ESCAPE_WAIT = 0.03  # seconds between looks at an Esc that may yet become a sequence
HEAD_START = 0.02  # a lone key is drawn before it is followed up
KEY_WAIT = 3.0  # the longest that a key waits for the one before it to take effect
# tmux can send "ESC [<35;NaN;NaNM", which Textual would hand on as the keys 3, 5, N, a and so on.
_BAD_MOUSE = re.compile(rb"\x1b\[(?!<?\d+;\d+;\d+[Mm])<?(?:-?\d*|NaN)(?:;(?:-?\d*|NaN)){2}[Mm]")


class GuardedDriver(LinuxDriver):
    def start_application_mode(self) -> None:
        self._wake_reader, self._wake_writer = os.pipe()
        self._keys: asyncio.Queue[Message] = asyncio.Queue()
        self._key_feeder = self._loop.create_task(self._feed_keys())
        super().start_application_mode()  # type: ignore[no-untyped-call]
        app = cast(GascalApp, self._app)
        signal.signal(signal.SIGTERM, lambda number, _frame: app.quit_regardless("", 128 + number))

    def disable_input(self) -> None:
        self._key_feeder.cancel()
        os.write(self._wake_writer, b".")
        super().disable_input()

    def restore_modes(self) -> None:
        """Echo and line editing, for the shell behind a stalled terminal. Never blocks."""
        import termios

        with suppress(termios.error):
            if self.attrs_before:
                termios.tcsetattr(self.fileno, termios.TCSANOW, self.attrs_before)

    def run_input_thread(self) -> None:
        """Signal handlers miss some hang-ups, but the end of input always shows here."""
        parser = XTermParser()
        decoder = codecs.getincrementaldecoder("utf-8")()
        looks = 0
        while True:
            watched = [self.fileno, self._wake_reader]
            ready = select.select(watched, [], [], ESCAPE_WAIT if looks else None)[0]
            if self._wake_reader in ready:
                return
            try:
                looks = 20 if ready else looks - 1
                text = self._decode(decoder, self._read()) if ready else ""
                for message in parser.feed(text) if text else parser.tick():
                    self.process_message(message)
            except (ParseError, ValueError, LookupError, ArithmeticError):
                parser = XTermParser()  # a malformed sequence ends the parser's generator

    def _read(self) -> bytes:
        try:
            return os.read(self.fileno, 4096) or _terminal_gone()
        except BlockingIOError:
            return b""
        except OSError:
            _terminal_gone()

    def _decode(self, decoder: codecs.IncrementalDecoder, typed: bytes) -> str:
        """Drop the whole of what is not UTF-8: half a GBK character can look like a command key."""
        # An old-style mouse report ends in three raw bytes, which would arrive as keys.
        first, *reports = _BAD_MOUSE.sub(b"", typed).split(b"\x1b[M")
        try:
            return decoder.decode(first + b"".join(report[3:] for report in reports))
        except UnicodeDecodeError:
            decoder.reset()
        advice = _("That input was not UTF-8 and was ignored. Set the terminal to UTF-8.")
        self._app.call_later(self._app.notify, advice, severity="warning")
        return ""

    def process_message(self, message: Message) -> None:
        if isinstance(message, events.AppBlur | events.AppFocus):
            return  # a window that loses the focus keeps its look, and sends nothing
        if isinstance(message, events.Key | events.Paste):
            self._loop.call_soon_threadsafe(self._keys.put_nowait, message.set_sender(self._app))
        elif self._mouse or not isinstance(message, events.MouseEvent):
            super().process_message(message)

    async def _feed_keys(self) -> None:
        """One at a time. A slow link delivers "Enter, 1, 2" at once, and Textual would hand the
        digits to the old screen before Enter had opened the form: half a number, silently."""
        app = cast(GascalApp, self._app)
        while True:
            app.post_message(await self._keys.get())
            if self._keys.empty():
                await asyncio.sleep(HEAD_START)
            with suppress(TimeoutError):
                async with asyncio.timeout(KEY_WAIT):
                    await self._taken_effect()
                    while app.keys_wait_for and not app.keys_wait_for():
                        await asyncio.sleep(0.01)
                        await self._taken_effect()
            app.keys_wait_for = None

    async def _taken_effect(self) -> None:
        """Follow the key down to the focus and up again, until the focus stays where it is."""
        app, was = self._app, None
        while app.screen_stack and (now := app.focused or app.screen) is not was:
            was = now
            for node in (app, *now.ancestors_with_self, app.screen):
                reached = asyncio.Event()
                if node.call_later(asyncio.Event.set, reached):
                    while not reached.is_set() and node.is_attached:
                        with suppress(TimeoutError):
                            async with asyncio.timeout(0.05):
                                await reached.wait()


def _terminal_gone() -> NoReturn:
    """The viewer holds nothing unsaved, and an orderly exit would wait on the dead terminal."""
    os._exit(128 + signal.SIGHUP)

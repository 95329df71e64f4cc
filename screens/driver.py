"""Textual's POSIX driver, made to outlast bad input and never to outlast its terminal."""

import codecs
import os
import select
import signal
import threading
from typing import NoReturn

from textual import events
from textual._parser import ParseError
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from gascal_tui.common.i18n import _

HUNG_UP = 128 + signal.SIGHUP
ESCAPE_WAIT = 0.03  # seconds between looks at an Esc that may yet become a sequence


class GuardedDriver(LinuxDriver):
    def start_application_mode(self) -> None:
        self._wake_reader, self._wake_writer = os.pipe()
        super().start_application_mode()  # type: ignore[no-untyped-call]
        signal.signal(signal.SIGTERM, self._on_terminate)

    def _on_terminate(self, *_signal: object) -> None:
        """Give the terminal back in order; a stalled one gets a moment and no more."""
        self._loop.call_soon_threadsafe(self._app.exit)
        deadline = threading.Timer(2.0, os._exit, [128 + signal.SIGTERM])
        deadline.daemon = True
        deadline.start()

    def disable_input(self) -> None:
        os.write(self._wake_writer, b".")
        super().disable_input()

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
            except (ParseError, ValueError, IndexError, ZeroDivisionError):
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
        try:
            return decoder.decode(typed)
        except UnicodeDecodeError:
            decoder.reset()
        if b"\x1b[M" not in typed:  # an old-style mouse report is no fault of the encoding
            advice = _("That input was not UTF-8 and was ignored. Set the terminal to UTF-8.")
            self._app.call_later(self._app.notify, advice, severity="warning")
        return ""

    def process_message(self, message: Message) -> None:
        if isinstance(message, events.AppBlur | events.AppFocus):
            return  # a window that loses the focus keeps its look, and sends nothing
        if self._mouse or not isinstance(message, events.MouseEvent):
            super().process_message(message)


def _terminal_gone() -> NoReturn:
    """The viewer holds nothing unsaved, and an orderly exit would wait on the dead terminal."""
    os._exit(HUNG_UP)

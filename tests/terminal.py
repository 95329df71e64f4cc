"""Runs a command on a pty, and reads its screen as a terminal would show it.

with Terminal("demo") as terminal:
    terminal.see("Enter")
    terminal.send(ENTER)
"""

import os
import select
import struct
import subprocess
import sys
import time

import pyte

ENTER, ESCAPE, TAB, UP, DOWN = "\r", "\x1b", "\t", "\x1b[A", "\x1b[B"
GASCAL = (sys.executable, "-m", "gascal_tui")


class Terminal:
    """Nothing is read except inside its methods, so leaving it alone is a stalled terminal."""

    def __init__(self, *arguments, command=GASCAL, size=(80, 24), env=None, cwd=None, own=True):
        """Without `own` the pty is not the controlling terminal, and its end sends no SIGHUP."""
        import fcntl
        import termios

        self._master, slave = os.openpty()
        self._screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self._screen)
        self._emulated = 0
        self._rows = {}
        self.output = bytearray()
        self.resize(*size)
        inherited = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES")}
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=cwd,
            env={**inherited, "TERM": "xterm-256color", "LANG": "C.UTF-8", **(env or {})},
            start_new_session=True,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if own else None,
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.close()

    def close(self):
        self.hang_up()
        self.process.kill()
        self.process.wait()

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def resize(self, columns, rows):
        import fcntl
        import termios

        self._screen.resize(rows, columns)
        self._screen.dirty.update(range(rows))
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def modes(self):
        """The local modes, such as ECHO."""
        import termios

        return termios.tcgetattr(self._master)[3]

    def send(self, keys):
        os.write(self._master, keys.encode() if isinstance(keys, str) else keys)

    def read(self, wait=0.0):
        """Whatever arrives first within `wait` seconds."""
        if not select.select([self._master], [], [], wait)[0]:
            return b""
        try:
            received = os.read(self._master, 1 << 16)
        except OSError:  # the command has closed its end
            time.sleep(min(wait, 0.02))
            return b""
        self.output += received
        return received

    def idle(self, seconds):
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.read(left)

    def _emulate(self):
        while self._master is not None and self.read():
            pass
        # pyte prints the tail of this keyboard-protocol code, which real terminals ignore.
        self._stream.feed(bytes(self.output[self._emulated :]).replace(b"\x1b[<u", b""))
        self._emulated = len(self.output)
        return self._screen

    @property
    def cells(self):
        """Rows of pyte's characters, with their colours."""
        screen = self._emulate()
        return [[screen.buffer[y][x] for x in range(screen.columns)] for y in range(screen.lines)]

    @property
    def text(self):
        screen = self._emulate()
        for y in screen.dirty:
            row = screen.buffer[y]
            self._rows[y] = "".join([row[x].data for x in range(screen.columns)]).rstrip()
        screen.dirty.clear()
        return "\n".join(self._rows.get(y, "") for y in range(screen.lines))

    def until(self, condition, timeout=60):
        """Wait until `condition(text)` holds, and return the text."""
        deadline = time.monotonic() + timeout
        while not condition(text := self.text):
            assert time.monotonic() < deadline, f"gave up waiting at:\n{text}"
            if not self.read(0.05) and self.process.poll() is not None:
                assert condition(self.text), f"exited with {self.process.returncode}:\n{self.text}"
        return text

    def see(self, *texts, timeout=60):
        return self.until(lambda shown: all(text in shown for text in texts), timeout)

    def wait(self, timeout=60):
        """Keep reading until the command ends, and return its exit status."""
        if self._master is not None:
            self.until(lambda _text: self.process.poll() is not None, timeout)
        return self.process.wait(timeout)

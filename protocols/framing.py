"""Cuts a stream at its terminators, keeping no more than a limit."""

import re


class Splitter:
    def __init__(self, ends: bytes = b"\r\n", limit: int = 4096) -> None:
        self._ends = re.compile(b"[" + re.escape(ends) + b"]")
        self._limit = limit
        self._spoilt = False
        self.pending = b""

    def feed(self, data: bytes) -> list[bytes | None]:
        """The whole, non-empty pieces; None stands for one that was too long or had no start."""
        *whole, rest = self._ends.split(data)
        pieces: list[bytes | None] = []
        for tail in whole:
            piece = self.pending + tail
            if piece:
                pieces.append(None if self._spoilt or len(piece) > self._limit else piece)
            self.restart(midway=False)
        self.pending += rest
        if len(self.pending) > self._limit:
            self.restart(midway=True)
        return pieces

    def restart(self, *, midway: bool) -> None:
        self.pending = b""
        self._spoilt = midway

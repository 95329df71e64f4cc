"""Cuts a stream at its terminators, and tells whole pieces from damaged ones."""

import re


class Splitter:
    """Keeps no more than `limit` bytes."""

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


class UsualShape:
    """Without a checksum, damage shows only as a change of shape, such as the count of fields."""

    def __init__(self) -> None:
        self._usual: int | None = None
        self._odd: list[int] = []

    def fits(self, shape: int) -> bool:
        """A lasting change, such as a status word that appears, is believed the third time."""
        if self._usual not in (None, shape) and self._odd != [shape, shape]:
            self._odd = [*self._odd[-1:], shape]
            return False
        self._usual, self._odd = shape, []
        return True

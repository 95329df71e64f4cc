"""Tells a key that is meant from one that bounced or is held down."""

QUIET = 0.7  # seconds; longer than a keyboard waits before it repeats
REPEAT = 0.12  # presses closer than this come from the keyboard, not from a finger
IN_A_NUMBER = frozenset("0123456789+-.,０１２３４５６７８９＋－−．。，")


class Presses:
    """Sees every key. Terminals report no release, so only the rhythm can tell."""

    def __init__(self, quiet: float = QUIET) -> None:
        self.quiet = quiet
        self.starts_number = False  # the last key did, and is not the middle of one
        self._key, self._in_number = "", False
        self._last = self._counted = 0.0
        self._held = self._deliberate = False

    def note(self, key: str, time: float, character: str | None = None) -> None:
        in_number = character in IN_A_NUMBER
        self.starts_number, self._in_number = in_number and not self._in_number, in_number
        gap, same = time - self._last, key == self._key
        # A slow link delivers repeats in bursts, so a held key stays held until a real pause.
        self._held = same and gap < self.quiet and (self._held or gap < REPEAT)
        self._deliberate = not same or (not self._held and time - self._counted >= self.quiet)
        if self._deliberate:
            self._counted = time
        self._key, self._last = key, time

    def deliberate(self) -> bool:
        """Whether the last key was meant. It answers yes once, as one key does one thing."""
        meant, self._deliberate = self._deliberate, False
        return meant or not self.quiet

"""Lines of text, streamed or polled, with values found by position or by pattern."""

import re
from collections.abc import Callable

from protocols.exchange import Ask, Question
from protocols.framing import Splitter, UsualShape
from protocols.messages import N_, Garbled
from protocols.profile import Channel, Profile, Status
from protocols.values import NUMBER, Heard, Reading, decode_line, parse_number

_LONGEST_PAUSE = 3.0  # seconds inside one line; after that, what follows may be another's tail
_TOGETHER = 0.25  # lines this close in time may share a stamp
_CHECKED = re.compile(rb" ?(.*[^0-9A-Fa-f])([0-9A-Fa-f]{4})[;,]?\s*", re.DOTALL)
_FOLLOWING = re.compile(rf"\s*({NUMBER})")
_GLUED = re.compile("[A-Z][A-Za-z]|[a-z][a-z]")
_INDEX = re.compile(r"[A-Za-z]\d(?:[A-Z]\d?)?(?:\s*[=:]|\s+[-+]?\d)")
_AFTER_COMMA = re.compile(r",\d+(?:[eE][-+]?\d{1,3})?")
_TEXT = re.compile("[\t -~°µμ²³℃₀-₉\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]*")
_Found = tuple[float, str]  # a value, and its unit if the line states one


def add_checksum(body: str) -> bytes:
    """A line as a Servomex sends it. `body` ends with its separator."""
    return b" %s%04X;\r\n" % (body.encode(), sum(body.encode()) & 0xFFFF)


def checksum_holds(line: bytes) -> bool:
    found = _CHECKED.fullmatch(line)
    return found is not None and sum(found[1]) & 0xFFFF == int(found[2], 16)


def split_fields(text: str, separator: str) -> list[str]:
    """With no separator, or a blank, any run of white space separates."""
    return [field.strip() for field in text.split(separator.strip(" ") or None)]


def line_text(line: bytes) -> str | None:
    """None if it holds what only noise would put there."""
    text = decode_line(line.strip(b"\x02\x03")).lstrip("\ufeff")
    return text if _TEXT.fullmatch(text) else None


class LineReader:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._by_position = any(c.field and not c.after for c in profile.channels)
        self._lines = Splitter()
        self._fed = self._last_line = self._pause_before_round = 0.0
        self._count = UsualShape()
        self._expected = {channel.component for channel in profile.channels}
        self._reading = Reading(profile)

    def restart(self, *, midway: bool) -> None:
        self._lines.restart(midway=midway and self._profile.checksum == "none")
        self._reading = Reading(self._profile)

    def read(self, ask: Ask) -> Reading:
        complaints: list[Garbled] = []

        def decoder() -> Callable[[bytes], list[Reading]]:
            self.restart(midway=False)

            def decode(data: bytes) -> list[Reading]:
                heard = self.feed(data, self._fed)
                complaints[:] = [c for c in (*complaints, *heard) if isinstance(c, Garbled)][-1:]
                return [reading for reading in heard if isinstance(reading, Reading)]

            return decode

        request = (self._profile.request + self._profile.terminator).encode()
        try:
            # With no terminator, an echo could not be told from a reply that begins alike.
            mirrored = not self._profile.terminator
            return ask(Question(request, decoder, mirrored=mirrored, unmarked=True))
        except Garbled as trouble:
            raise (complaints[0] if complaints else trouble) from None

    def feed(self, data: bytes, at: float) -> list[Heard]:
        if self._lines.pending and at - self._fed > _LONGEST_PAUSE:
            self.restart(midway=True)
        self._fed = at
        heard: list[Heard] = []
        for line in self._lines.feed(data):
            try:
                if line is not None and line.strip() != self._profile.request.encode():
                    heard += self._take(line)
            except Garbled as complaint:
                heard.append(complaint.with_traceback(None))
        return heard

    def _take(self, line: bytes) -> list[Reading]:
        profile, text = self._profile, line_text(line)
        if text is None or (profile.checksum == "sum16" and not checksum_holds(line)):
            raise Garbled(N_("A line has a wrong checksum or is damaged."))
        fields = split_fields(text, profile.separator)
        found = [(c, hit) for c in profile.channels if (hit := self._find(c, text, fields))]
        if not found or not self._has_usual_shape(fields):
            raise _unfit(text)
        done = self._place_in_round({channel.component for channel, _ in found})
        for channel, (value, unit) in found:
            start = _start(channel, fields) or 0
            flags = [s.flag for s in profile.status if _raised(s, text, fields)]
            flags += [s.flag for s in channel.status if _raised(s, text, fields[start:])]
            self._reading.add(channel, value, flags, unit)
        if self._reading.values.keys() >= self._expected or profile.checksum != "none":
            done.append(self._finish())
        return done

    def _place_in_round(self, components: set[str]) -> list[Reading]:
        """Channels may each have a line of their own. Gives the round that this line ends."""
        pause, self._last_line = self._fed - self._last_line, self._fed
        done = []
        if components & self._reading.values.keys():
            # A channel has stayed away. Waiting for it each time would stamp the others late.
            self._expected = set(self._reading.values)
            done.append(self._finish())
        self._expected |= components
        if pause > 2 * self._pause_before_round + _TOGETHER:
            # The longest pause comes before a round, so what is held belongs to an earlier one.
            self._reading = Reading(self._profile)
        if not self._reading.values:
            self._pause_before_round = pause
        return done if pause <= _TOGETHER else []

    def _finish(self) -> Reading:
        reading, self._reading = self._reading, Reading(self._profile)
        for channel in self._profile.channels:
            if channel.component not in reading.values:
                reading.add(channel, None)
        return reading

    def _has_usual_shape(self, fields: list[str]) -> bool:
        """A line that was cut, or ran into the next, has another count of fields."""
        if self._profile.fields:
            return len(fields) == self._profile.fields
        if not self._by_position or self._profile.checksum != "none":
            return True
        return self._count.fits(len(fields))

    def _find(self, channel: Channel, text: str, fields: list[str]) -> _Found | None:
        if channel.field is None:
            return self._search(channel, text)
        if (start := _start(channel, fields)) is None:
            return None
        own = fields[start:]
        if max(channel.field, channel.unit_field or 0) > len(own):
            raise _unfit(text)
        unit = own[channel.unit_field - 1] if channel.unit_field else ""
        if channel.pattern:
            found = self._search(channel, own[channel.field - 1])
            value, unit = (found[0], unit or found[1]) if found else (None, "")
        else:
            value = self._number(own[channel.field - 1])
        if value is None:
            raise _unfit(text)
        return value, unit

    def _search(self, channel: Channel, text: str) -> _Found | None:
        pattern = re.compile(channel.pattern)
        spans = [(found, self._span(found)) for found in pattern.finditer(text) if found[0]]
        spans = [(found, span) for found, span in spans if not _is_in_a_name(found, span[0])]
        if not spans:
            return None
        found, (start, end) = spans[0]
        value = self._number(text[start:end]) if start >= 0 else None
        if len(spans) > 1 or value is None or self._is_part(found, start, end):
            raise _unfit(text)
        return value, found.groupdict().get("unit") or ""

    def _span(self, found: re.Match[str]) -> tuple[int, int]:
        """Where the number stands."""
        named = found.re.groupindex
        first = next((n for n in range(1, found.re.groups + 1) if n != named.get("unit")), 0)
        group = named.get("value", first)
        if group or self._number(found[0]) is not None:
            return found.span(group)
        start, end = (_FOLLOWING.match(found.string, found.end()) or found).span()  # after a label
        decimals = self._profile.decimal == "," and _AFTER_COMMA.match(found.string, end)
        return start, decimals.end() if decimals else end

    def _is_part(self, found: re.Match[str], start: int, end: int) -> bool:
        """Whether a pattern took only part of a number, such as 1.5 of -1.5E-2, or 60 of 60,4."""
        text, profile = found.string, self._profile
        number = text[start:end]
        # A comma that the pattern itself does not name may be decimal, or group thousands.
        comma = profile.separator != "," and (profile.decimal == "," or ";" in text)
        unsure = profile.separator != "," and profile.decimal == "auto"
        if not number.startswith(" "):
            if re.search(r"[-－.\d]\Z", text[:start]):
                return True
            if start == found.start() and (
                re.search(r"[-－<>] *\Z", text[:start])
                or ((comma or unsure) and re.search(r"(?<![\d.])\d+,\Z", text[:start]))
            ):
                return True
        if comma or (unsure and end >= found.end() and "." not in number):
            return bool(re.match(r"[.,]?\d|[eE][-+]?\d", text[end:]))
        return bool(re.match(r"\.?\d|[eE][-+]?\d", text[end:]))

    def _number(self, text: str) -> float | None:
        # Unless it is declared, a comma is decimal only where ; or tab shows that it can be.
        decimal, separator = self._profile.decimal, self._profile.separator
        comma = decimal == "," or (decimal == "auto" and separator in (";", "\t"))
        return parse_number(text, comma=comma)


def _is_in_a_name(found: re.Match[str], number_start: int) -> bool:
    """O2 is not found in CO2=5, nor NO in NO2=5."""
    text, start = found.string, found.start()
    if start and _GLUED.match(text, start - 1):
        return True
    return number_start > 0 and bool(_INDEX.match(text, number_start - 1))


def _start(channel: Channel, fields: list[str]) -> int | None:
    if not channel.after:
        return 0
    return fields.index(channel.after) + 1 if fields.count(channel.after) == 1 else None


def _raised(status: Status, text: str, fields: list[str]) -> bool:
    subject = "".join(fields[status.field - 1 : status.field]) if status.field else text
    return bool(re.search(status.pattern, subject)) != status.invert


def _unfit(text: str) -> Garbled:
    return Garbled(N_("This line does not fit the profile: {line}"), line=text[:60])

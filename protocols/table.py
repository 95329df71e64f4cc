"""Rows of a results file as it grows: Calcmet's, MKS's, or any delimited table."""

import csv
import re

from protocols.columns import Column, Layout, find_layout, is_unit, plain, split_unit
from protocols.decimals import Decimals
from protocols.framing import Splitter, UsualShape
from protocols.messages import N_, Message
from protocols.profile import Profile
from protocols.stamps import Newest, parse_stamp
from protocols.values import Heard, Reading, decode_line

LONGEST_ROW = 65536
_SEPARATORS = ("\t", ";", ",", "|")
_DAY = 86400
_CLOCK = re.compile(rb":[0-5][0-9]:")
_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f]")


def split_row(text: str, separator: str) -> list[str]:
    if separator == " ":
        return text.split()
    cells = text.split(separator)
    if '"' in text and len(separator) == 1 and separator != '"':
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


class TableReader:
    def __init__(self, profile: Profile, *, live: bool = True) -> None:
        self._profile = profile
        self._live = live
        self._rows = Splitter(limit=LONGEST_ROW)
        self._newest = Newest()
        self._layout: Layout | None = None
        self._separator = profile.separator
        self._decimals = Decimals(profile.decimal, profile.separator)
        self._problem = _no_header()
        self._under_header = False
        self._last_row = ""
        self._sample_lines: set[str] = set()
        self._usual_line = UsualShape()
        self._skimming = self._disowned = self._timed = False

    @property
    def unfinished(self) -> bool:
        return bool(self._rows.pending.strip())

    def restart(self, *, midway: bool) -> None:
        """The header is kept: after rotation, some loggers go on without one."""
        self._rows.restart(midway=midway)
        self._disowned = False

    def skim(self, data: bytes) -> None:
        """Learn the header and the latest time from rows that were there before."""
        self._skimming = True
        self.feed(data, 0)
        self._skimming = False

    def disown_unfinished(self) -> None:
        """A row that was begun before now is old too, though it may yet prove to be a header."""
        self._disowned = self.unfinished

    def feed(self, data: bytes, at: float) -> list[Heard]:
        if self._disowned and not self._skimming and (end := re.search(b"[\r\n]", data)):
            self._disowned = False
            self.skim(data[: end.end()])
            data = data[end.end() :]
        whole = [row for row in self._rows.feed(data) if row]
        if self._skimming:
            # Months of rows would keep a Pi busy. Only headers and the last rows matter.
            whole[:-8] = [row for row in whole[:-8] if not _CLOCK.search(row)]
        rows = (decode_line(row).lstrip("\ufeff") for row in whole)
        return [heard for text in rows if text.strip() and (heard := self._take(text, at))]

    def _take(self, text: str, at: float) -> Reading | Message | None:
        if self._layout is None:
            return None if self._adopt_header(text) else self._problem
        layout, cells = self._layout, split_row(text, self._separator)
        if not any(cells):
            return None
        while len(cells) > layout.width and not cells[-1]:
            cells.pop()
        fits = len(cells) == layout.width
        numbers = [split_unit(cells[column.index])[0] for column in layout.columns] if fits else []
        values = [self._decimals.number(number) for number in numbers]
        if all(v is None or not n.strip("-") for v, n in zip(values, numbers, strict=True)):
            if self._under_header and self._adopt_units(cells):
                return None
            if self._adopt_header(text):
                return None
        if self._layout is None:
            return self._problem
        self._under_header = False
        if all(value is None for value in values) or _CONTROL.search(text):
            return _unfit(text)
        return self._row(layout, text, cells, values, at)

    def _row(
        self, layout: Layout, text: str, cells: list[str], values: list[float | None], at: float
    ) -> Reading | Message | None:
        profile = self._profile
        if profile.protocol == "calcmet" and profile.station not in ("", cells[0]):
            return None
        stamped = " ".join(cells[index] for index in layout.times)
        # Among rows that have a time, one without is a total or an average.
        timed = any(letter.isdigit() for letter in stamped)
        if self._timed and not timed:
            return _unfit(text)
        self._timed = timed
        if self._live and not self._is_live(stamped, text, at):
            return Message(N_("Data of {time} is old, and is not used."), time=stamped)
        numbers = [split_unit(cell)[0] for cell in cells]
        self._decimals.learn(numbers)
        if self._skimming:
            return None
        for cell in (numbers[column.index] for column in layout.columns):
            if self._decimals.is_ambiguous(cell):
                return Message(
                    N_("{cell} could be read in two ways. Set `decimal` in the profile."), cell=cell
                )
        mixed = None
        if profile.protocol == "calcmet" and re.fullmatch("[0-9]{1,2}", cells[0]):
            mixed = self._mixed_lines(cells[0])
            if self._live and not self._usual_line.fits(int(cells[0])):
                return mixed
        reading = Reading(profile, fresh=True, note=layout.note or mixed)
        for column, value in zip(layout.columns, values, strict=True):
            flags = [
                status.flag
                for index, status in column.statuses
                if bool(re.search(status.pattern, cells[index])) != status.invert
            ]
            if value is None:
                reading.note = Message(
                    N_("{name} is {cell!r}, which is no plain number, so it has no value."),
                    name=column.channel.component,
                    cell=cells[column.index][:40],
                )
            reading.add(column.channel, value, flags, self._unit(column, cells))
        return reading

    def _mixed_lines(self, line: str) -> Message | None:
        """Calcmet writes the results of all its sample lines into one file."""
        self._sample_lines.add(line)
        if len(self._sample_lines) < 2:
            return None
        return Message(
            N_("The rows come from sample lines {lines}. Choose one with `station` in a profile."),
            lines=", ".join(sorted(self._sample_lines)),
        )

    def _is_live(self, stamped: str, text: str, at: float) -> bool:
        stamp = parse_stamp(stamped)
        if not stamp and 30000 < (days := self._decimals.number(stamped) or 0) < 80000:
            stamp = {"excel": days * _DAY}
        # Calcmet stamps each spectrum to the second; others may stamp several rows alike.
        same_is_old = self._profile.protocol == "calcmet" or text == self._last_row
        if not self._newest.admits(stamp, None if self._skimming else at, same_is_old=same_is_old):
            return False
        self._last_row = text
        return True

    def _adopt_header(self, text: str) -> bool:
        separator = self._profile.separator or max(_SEPARATORS, key=text.count)
        if not self._profile.separator and "\t" in text:
            separator = "\t"
        if _CONTROL.search(text):
            return False
        names = split_row(text, separator)
        widths = {len(names)}
        while names and not names[-1]:
            names.pop()
        found = find_layout(self._profile, names)
        if self._layout and self._profile.protocol == "table" and sum(map(bool, names)) < 2:
            # A remark among the rows is no header, unless it names the one column wanted.
            found = found if isinstance(found, Layout) and self._profile.channels else None
        if isinstance(found, Message):
            # Rows under a header that does not serve must not be read by the one before.
            if self._layout is None or self._layout.width in {*widths, len(names)}:
                self._layout, self._problem = None, found
        elif found:
            self._layout, self._separator, self._under_header = found, separator, True
            self._decimals = Decimals(self._profile.decimal, separator)
            self._timed = False
        return isinstance(found, Layout)

    def _adopt_units(self, cells: list[str]) -> bool:
        assert self._layout
        under = {c.index: "".join(cells[c.index : c.index + 1]) for c in self._layout.columns}
        named = any(is_unit(cell) for cell in cells if len(plain(cell)) > 1 or cell == "%")
        bracketed = all(re.fullmatch(r"\[.*\]|\(.*\)|-?", cell) for cell in cells)
        if not (named or bracketed):
            return False
        for column in self._layout.columns:
            column.unit = under[column.index].strip("[]()-") or column.unit
        self._under_header = False
        return True

    def _unit(self, column: Column, cells: list[str]) -> str:
        """A profile's unit replaces only one that is guessed or is no unit at all."""
        if own := split_unit(cells[column.index])[1]:
            return own
        if column.unit_index is not None:
            return cells[column.unit_index]
        guessed = self._profile.protocol == "mks" and column.unit == "ppm"
        stated = is_unit(column.unit) and not guessed
        return column.unit if stated or not column.channel.unit else ""


def _unfit(text: str) -> Message:
    return Message(N_("This line does not fit the profile: {line}"), line=text[:60])


def _no_header() -> Message:
    return Message(N_("No header with the profile's columns was found. Check the file's kind."))

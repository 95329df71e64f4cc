"""Lays one item out as a table: components down the side, readings across."""

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from typing import NamedTuple

from msgspec.structs import replace

from gascal_tui.common.i18n import _
from gascal_tui.procedures.series import Series
from gascal_tui.reports import particulars
from gascal_tui.reports.blocks import Cell, Row, Table
from gascal_tui.reports.fitting import table
from gascal_tui.reports.measured import Entry, Measured
from gascal_tui.reports.subject import NONE, Subject, as_read, by_position

_ABREAST = 6  # readings to a line, where not all fit on one
_MOST_COLUMNS = 14
_USUAL_LENGTH = 7  # characters of a reading that takes one column's width


class Column(NamedTuple):
    """A cell for each row of readings."""

    title: str
    text: Callable[[Entry, Series], Cell | str]
    width: float = 1.0


class Whole(NamedTuple):
    """One cell for each component, as tall as its rows."""

    title: str
    text: Callable[[Entry], Cell | str]
    width: float = 1.0


class Readings(NamedTuple):
    """A cell for each reading, under one title."""

    title: str
    timed: bool = False  # headed by their minutes
    text: Callable[[Series, float], str] | None = None  # what to show in place of the reading


Spec = Column | Whole | Readings


class Grid:
    def __init__(self, subject: Subject, measured: Measured) -> None:
        self.subject, self.measured, self.item = subject, measured, measured.item
        units = {entry.unit for entry in measured.entries}
        self._unit = units.pop() if len(units) == 1 else None
        self.named = len(particulars.channels(subject)) > 1

    def of(self, title: str, unit: str | None = None) -> str:
        """With its unit. Where the components' differ, each stands beside its component."""
        unit = self._unit if unit is None else unit
        return f"{title}\n({self.subject.unit(unit)})" if unit else title

    def of_signal(self, title: str) -> str:
        return title if self.subject.procedure.signal else self.of(title)

    def name(self, entry: Entry) -> str:
        name = self.subject.component(entry.component)
        return name if self._unit else f"{name} ({self.subject.unit(entry.unit)})"

    def table(self, *specs: Spec) -> Table:
        if self.named:
            specs = (Whole(_("Component"), self.name, 1.0 if self._unit else 1.55), *specs)
        rows = [row for entry in self.measured.entries for row in entry.rows]
        count = max([self.item.readings, *(at + 1 for row in rows for at in _positions(row))])
        groups = sum(isinstance(spec, Readings) for spec in specs)
        shown = (as_read(self.subject, row, value) for row in rows for value in _values(row))
        room = groups * max([_USUAL_LENGTH, *map(len, shown)]) / _USUAL_LENGTH
        fits = len(specs) - groups + room * count <= _MOST_COLUMNS
        down = 1 if fits or not groups else ceil(count / max(1, int(_ABREAST / room)))
        across = ceil(count / down)
        widths = [
            width
            for spec in specs
            for width in ([0.85] * across if isinstance(spec, Readings) else [spec.width])
        ]
        body = [
            line
            for entry in self.measured.entries
            for line in self._entry(entry, specs, count, across, len(widths))
        ]
        return table(self._head(specs, count, across), body, *widths, small=len(widths) > 9)

    def _head(self, specs: Sequence[Spec], count: int, across: int) -> list[Row]:
        groups = [spec for spec in specs if isinstance(spec, Readings)]
        if not groups or count == 1:
            return [[spec.title for spec in specs]]
        top = [
            Cell(spec.title.replace("\n", " "), across=across)
            if isinstance(spec, Readings)
            else Cell(spec.title, down=2)
            for spec in specs
        ]
        return [
            top,
            [self._label(spec, at, count, across) for spec in groups for at in range(across)],
        ]

    def _label(self, spec: Readings, column: int, count: int, across: int) -> str:
        minutes = (self.item.interval or 0) / 60
        first, *more = (
            f"{at * minutes:g}" if spec.timed else str(at + 1)
            for at in range(column, count, across)
        )
        later = f" ({more[0]}{', ...' * (len(more) > 1)})" if more else ""
        return first + later + (" min" if spec.timed else "")

    def _entry(
        self, entry: Entry, specs: Sequence[Spec], count: int, across: int, width: int
    ) -> Iterator[Row]:
        if not entry.rows:
            lead = [self.name(entry)] if self.named else []
            yield [*lead, Cell(_("not measured"), across=width - len(lead))]
        down = ceil(count / across)
        for index, row in enumerate(entry.rows):
            for line in range(down):
                cells: list[Cell] = []
                for spec in specs:
                    if isinstance(spec, Readings):
                        positions = range(line * across, (line + 1) * across)
                        cells += [self._reading(spec, row, at) for at in positions if at < count]
                        cells += [Cell("/") for at in positions if at >= count]
                    elif isinstance(spec, Column) and line == 0:
                        cells.append(_tall(spec.text(entry, row), down))
                    elif isinstance(spec, Whole) and line == index == 0:
                        cells.append(_tall(spec.text(entry), down * len(entry.rows)))
                yield cells

    def _reading(self, spec: Readings, row: Series, position: int) -> Cell:
        value = by_position(row).get(position)
        if spec.text:
            return Cell(NONE if value is None else spec.text(row, value))
        struck = [old.value for old in row.log if old.struck and old.position == position]
        return Cell(
            NONE if value is None else as_read(self.subject, row, value),
            was=[as_read(self.subject, row, old) for old in struck],
        )


def _tall(given: Cell | str, down: int) -> Cell:
    return Cell(given, down=down) if isinstance(given, str) else replace(given, down=down)


def _values(row: Series) -> list[float]:
    return [] if row.times else row.readings


def _positions(row: Series) -> list[int]:
    return [] if row.times else [*by_position(row), *(reading.position for reading in row.log)]

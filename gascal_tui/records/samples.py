"""A record's trace in memory, for plotting: the whole of it, or what led up to one reading."""

from array import array
from bisect import bisect_left, bisect_right
from itertools import pairwise
from math import ceil, inf
from pathlib import Path

from gascal_tui.procedures.series import Reading
from gascal_tui.records.trace import read_trace

Points = list[tuple[float, float]]
_BEFORE_GAS = 5.0  # seconds shown ahead of a rise
_WITHOUT_GAS = 60.0  # seconds shown of a reading that no change of gas preceded


def unbroken(points: Points, rows: int = 50) -> Points:
    """With points added on steep pieces, which a plot in characters would show as stray dots."""
    values = [value for _time, value in points]
    step = (max(values, default=0) - min(values, default=0)) / rows
    filled = points[:1]
    for (t0, v0), (t1, v1) in pairwise(points):
        pieces = ceil(abs(v1 - v0) / step) if 0 < step < inf else 1
        shares = (n / pieces for n in range(1, pieces))
        filled += [*((t0 + (t1 - t0) * s, v0 + (v1 - v0) * s) for s in shares), (t1, v1)]
    return filled


class Samples:
    def __init__(self, path: Path | None) -> None:
        self._columns: dict[str, tuple[array[float], array[float]]] = {}
        self.end = 0.0
        for row in read_trace(path) if path else ():
            self.end = row.elapsed
            for component, value in row.values.items():
                if value is not None:
                    if component not in self._columns:
                        self._columns[component] = array("d"), array("d")
                    times, values = self._columns[component]
                    times.append(row.elapsed)
                    values.append(value)

    @property
    def components(self) -> list[str]:
        return list(self._columns)

    def between(self, component: str, start: float, end: float, most: int = 400) -> Points:
        """About `most` points: each stretch gives its lowest and highest, so that spikes show."""
        # An instrument with one signal, such as absorbance, reads every component by it.
        columns = [*self._columns.values()] if len(self._columns) == 1 else []
        times, values = self._columns.get(component) or next(iter(columns), ((), ()))
        first, last = bisect_left(times, start), bisect_right(times, end)
        stride = max((last - first) * 2 // most, 1)
        kept: set[int] = set()
        for low in range(first, last, stride):
            stretch = range(low, min(low + stride, last))
            kept.update(
                (min(stretch, key=values.__getitem__), max(stretch, key=values.__getitem__))
            )
        return [(times[index], values[index]) for index in sorted(kept)]

    def leading_to(self, component: str, reading: Reading) -> Points:
        """With seconds counted from gas on."""
        if reading.elapsed is None:
            return []
        origin = reading.elapsed if reading.gas_on is None else reading.gas_on
        start = origin - (_WITHOUT_GAS if reading.gas_on is None else _BEFORE_GAS)
        # The trace keeps milliseconds, so the reading's own sample may be stamped a little later.
        points = self.between(component, start, reading.elapsed + 0.001)
        return [(time - origin, value) for time, value in points]

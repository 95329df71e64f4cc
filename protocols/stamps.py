"""An instrument's own time stamps, used to tell live data from old data sent again."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

_DATE = re.compile(r"(?<![\d.])(\d{1,4})[-./年](\d{1,2})[-./月](\d{1,4})")
_TIME = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?")
_EPOCH = datetime(1970, 1, 1)
_LATE = 60.0  # seconds; stamps to the whole minute seem late by up to this much
Stamp = dict[str, float]  # seconds, under each order of day, month and year that could be meant


def parse_stamp(text: str) -> Stamp:
    """Empty if the text holds no date and time. 01/02/2024 stays open to both readings."""
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{3})?", text):
        text = "{}-{}-{} {}:{}:{}.{}".format(*found.groups("0"))
    date, clock = _DATE.search(text), _TIME.search(text)
    if not date or not clock:
        return {}
    hour = int(clock[1])
    if half := re.search(r"(?i)([ap])\.?m\b|[上下]午", text):
        hour = hour % 12 + (12 if half[0][0] in "pP下" else 0)
    within = timedelta(
        hours=hour, minutes=int(clock[2]), seconds=float((clock[3] or "0").replace(",", "."))
    )
    a, b, c = map(int, date.groups())
    stamp = {}
    for order, (year, month, day) in {"ymd": (a, b, c), "dmy": (c, b, a), "mdy": (c, a, b)}.items():
        if len(date[3 if order == "ymd" else 1]) <= 2:
            with suppress(ValueError):
                day_start = datetime(year + 2000 * (year < 100), month, day) - _EPOCH
                stamp[order] = (day_start + within).total_seconds()
    return stamp


class Newest:
    """Follows the latest stamp seen."""

    def __init__(self) -> None:
        self._latest: Stamp = {}
        self._behind: tuple[float, float, int] | None = None  # lag, since when, and how many
        self._lags: Stamp = {}  # how long after its stamp the last live data arrived
        self._late: tuple[float, float] | None = None  # lag, and since when

    def admits(self, stamp: Stamp, arrived: float | None, *, same_is_old: bool) -> bool:
        """Whether data so stamped is live. `arrived` is None for what was there before."""
        ahead = [stamp[order] - self._latest[order] for order in stamp if order in self._latest]
        if not ahead or max(ahead) > 0 or (max(ahead) == 0 and not same_is_old):
            if arrived is not None and (not ahead or max(ahead) > 0):
                if self._is_backlog(stamp, arrived):
                    return False
                self._lags = {order: arrived - time for order, time in stamp.items()}
            self._latest, self._behind = stamp or self._latest, None
            return True
        if arrived is not None and self._clock_was_set_back(max(stamp.values()), arrived):
            self._latest, self._behind, self._lags = stamp, None, {}
            return True
        return False

    def _is_backlog(self, stamp: Stamp, arrived: float) -> bool:
        """Data that was held back during an outage comes in order, but later than is usual."""
        delays = [arrived - stamp[o] - self._lags[o] for o in stamp if o in self._lags]
        delay = min(delays, key=abs, default=0.0)
        if delay > _LATE:
            # A backlog catches up. A delay that lasts is a clock that was set back meanwhile.
            if self._late is None or delay < self._late[0] - _LATE:
                self._late = (delay, arrived)
            if arrived - self._late[1] < 2 * _LATE:
                return True
        self._late = None
        return False

    def _clock_was_set_back(self, stamped: float, arrived: float) -> bool:
        """Old data comes in a burst; data from a clock that was set back keeps pace with ours."""
        lag = arrived - stamped
        first_lag, since, count = self._behind or (lag, arrived, 0)
        if abs(lag - first_lag) > max(2, (arrived - since) / 4):
            first_lag, since, count = lag, arrived, 0
        self._behind = (first_lag, since, count + 1)
        return count >= 2 and arrived - since >= 30

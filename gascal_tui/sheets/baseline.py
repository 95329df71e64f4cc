"""A baseline log: seconds or time stamps, and absorbance."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import excerpt, parse_date, plain_form
from gascal_tui.common.text import bilingual
from gascal_tui.sheets.grid import Cell, Grid, Special, text_of
from gascal_tui.sheets.values import Notation, notation_of

DAY = 86_400.0
_STAMP = re.compile(
    r"(?:(?P<date>.{6,30}?)[T ]+)?(?P<before>上午|下午)? ?(?P<h>[0-9]{1,2}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-5][0-9](?:[.,][0-9]+)?))? ?(?P<after>[AaPp][Mm])?(?P<zone>Z|[+-][0-9:]{2,5})?"
)
_NUMBER = re.compile(r"[-+]?[.,]?[0-9][-+0-9.,eE]*|[-+]?(?i:nan|inf|n/a)")
_TIME_HEADING = re.compile(r"time|second|minute|elapsed|^t\b|^s$|时间|时刻|秒|分钟", re.IGNORECASE)
_VALUE_HEADING = re.compile(r"abs|^m?au?\b|吸光", re.IGNORECASE)
_SECONDS_IN = {r"\bms\b|毫秒": 0.001, r"min|分": 60.0, r"\bh\b|hour|小时": 3600.0}
_THOUSANDTHS = re.compile(r"\bm(au|abs|a)\b", re.IGNORECASE)
_DAY_NUMBERS = range(36_526, 73_051)  # the years 2000 to 2099, as a spreadsheet counts days


def is_sample(texts: list[str]) -> bool:
    plain = [plain_form(text) for text in texts[:2]]
    return len(plain) == 2 and all(_NUMBER.fullmatch(t) or _STAMP.fullmatch(t) for t in plain)


@dataclass
class _Layout:
    time: int
    value: int
    seconds: float = 1.0  # in one unit of the time column
    scale: float = 1.0
    unread: frozenset[int] = frozenset()


def read_log(grid: Grid) -> tuple[list[float], list[float]]:
    """Seconds from the first sample, and each sample's absorbance."""
    notation = notation_of(grid)
    clock = _Clock(notation)
    times: list[float] = []
    values: list[float] = []
    above: dict[int, Cell] = {}
    layout = None
    for row, cells in grid.rows():
        texts = [plain_form(text_of(cell)) for cell in cells.values()]
        if texts[0].startswith("#") or not (layout or is_sample(texts)):
            above = cells
            continue
        layout = layout or _layout(sorted(cells), above)
        column = min(cells.keys() - {layout.time, layout.value} - layout.unread, default=0)
        try:
            if column:
                raise BadInput(
                    N_("A log has two columns, or else headings that say “time” and “absorbance”.")
                )
            column = layout.time
            times.append(clock.seconds(cells.get(column, ""), layout.seconds))
            column = layout.value
            values.append(notation.number(cells.get(column, "")) * layout.scale)
        except BadInput as error:
            raise grid.refusal(row, column, error) from error
        if len(times) > 1 and times[-1] < times[-2]:
            cause = bilingual("The time goes back here. The first column must be a rising time.")
            raise grid.refusal(row, layout.time, cause)
    # Dates that lost their cell format: read as seconds, the whole log would last under one.
    if times and int(times[0]) in _DAY_NUMBERS and times[-1] - times[0] < 1 and not clock.stamped:
        times = [time * DAY for time in times]
    # Rounded, so that binary noise cannot move a sample out of its window.
    return [round(time - times[0], 3) for time in times], values


def _layout(columns: list[int], above: dict[int, Cell]) -> _Layout:
    """The headings, if there are any, give the order and the units."""
    time, value = columns[:2]
    if not {time, value} <= above.keys():
        return _Layout(time, value)
    heading = {column: plain_form(text_of(cell)) for column, cell in above.items()}
    timed = [column for column, text in heading.items() if _TIME_HEADING.search(text)]
    valued = [c for c, text in heading.items() if _VALUE_HEADING.search(text) and c not in timed]
    unread: frozenset[int] = frozenset()
    if len(timed) == len(valued) == 1:
        time, value, unread = timed[0], valued[0], frozenset(heading)
    elif timed == [value]:
        time, value = value, time
    spaced = re.sub(r"[_\W]", " ", heading[time].lower())
    seconds = next((size for cue, size in _SECONDS_IN.items() if re.search(cue, spaced)), 1.0)
    in_thousandths = _THOUSANDTHS.search(heading[value].replace("_", " "))
    return _Layout(time, value, seconds, 0.001 if in_thousandths else 1.0, unread)


class _Clock:
    """Turns the time column into seconds that go on rising past midnight."""

    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self.last: float | None = None
        self.stamped: bool | None = None

    def seconds(self, cell: Cell, unit: float) -> float:
        stamp = _STAMP.fullmatch(plain_form(cell)) if isinstance(cell, str) else None
        days = cell.value if isinstance(cell, Special) and cell.kind == "date" else None
        if stamp:
            time = _stamp_seconds(stamp)
        else:
            time = self.notation.number(cell) * unit if days is None else days * DAY
        stamped = bool(stamp) or days is not None
        if self.stamped not in (None, stamped):
            raise BadInput(N_("Use seconds or time stamps for the whole log, not both."))
        if stamped and self.last is not None and time < DAY:
            time += DAY * round((self.last - time) / DAY)
        self.last, self.stamped = time, stamped
        return time


def _stamp_seconds(stamp: re.Match[str]) -> float:
    if stamp["s"] is None:
        raise BadInput(
            N_("“{text}” has no seconds. Write hours:minutes:seconds, or plain seconds."),
            text=excerpt(stamp[0]),
        )
    if stamp["zone"]:
        with suppress(ValueError):
            return datetime.fromisoformat(stamp[0]).timestamp()
    hour = int(stamp["h"])
    if half := (stamp["before"] or stamp["after"] or "").lower():
        hour = hour % 12 + (12 if half in ("pm", "下午") else 0)
    time = hour * 3600 + int(stamp["m"]) * 60 + float(stamp["s"].replace(",", "."))
    # With the year last, day and month could be swapped; the time of day is enough for a log.
    if re.match("[0-9]{4}", stamp["date"] or ""):
        time += (parse_date(stamp["date"]) - date.min).days * DAY
    return time

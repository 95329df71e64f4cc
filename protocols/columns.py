"""Which column of a results file holds which component, from its header."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from protocols.messages import N_, Message
from protocols.profile import Channel, Profile, Status
from protocols.values import parse_number

_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d*)+")
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\[([^][]*)\]|\(([^()]*)\))")
_UNIT = re.compile(
    r"(?i)pp[mbt]v?|(vol\.?-?)?%(vol|rh|lel|v/v)?|[mμun]?g/(n?m3|l)"
    r"|[mμun]mol/mol|°?[cfk]|[khm]?pa|m?bar|atm"
)
_NUMBER_WITH_UNIT = re.compile(r"([-+.,\d]*\d) ?([^\d\s.,]\S{0,9})")
_TIME = re.compile(r"(?i)(date|time|datum|zeit|uhrzeit|日期|时间)")
_MKS_RANGE = re.compile(r"(?i)(\S+?)\s*(%)?\s*\(\d[^()]*\)\s*\d+C(\s*\(\dof\d\))?")
_MKS_AUTO = re.compile(r"(?i)(\S+?)\s*(%)?\s+autorange")
_CALCMET_STATUS = [
    Status(flag="warning", pattern="(?i)^warn"),
    Status(flag="fault", pattern="(?i)^(ok$|warn)", invert=True),
]


@dataclass(slots=True)
class Column:
    channel: Channel
    index: int
    unit: str = ""  # as the header implies it
    unit_index: int | None = None
    statuses: list[tuple[int, Status]] = field(default_factory=list)


@dataclass(slots=True)
class Layout:
    width: int
    columns: list[Column]
    times: list[int]
    note: Message | None = None


def plain(name: str) -> str:
    """For comparing names: without case, spacing, subscripts or full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(plain(cell).strip("[]()")))


def split_unit(cell: str) -> tuple[str, str]:
    """Some loggers write the unit after each number."""
    found = _NUMBER_WITH_UNIT.fullmatch(cell)
    return (found[1], found[2]) if found and is_unit(found[2]) else (cell, "")


def find_layout(profile: Profile, names: list[str]) -> Layout | Message | None:
    """None if these cells are no header; a message if they are one that does not serve."""
    names = [unicodedata.normalize("NFKC", name) for name in names]
    offered = {"calcmet": _calcmet, "mks": _mks, "table": _table}[profile.protocol](names)
    if not offered:
        return None
    times = [index for index, name in enumerate(names) if _TIME.search(name)][:2]
    layout = Layout(len(names), [], times)
    counts = Counter(column.channel.component for column in offered)
    if profile.channels:
        for channel in profile.channels:
            column = _choose(channel, names, offered)
            if isinstance(column, Message):
                return column
            layout.columns.append(column)
    else:
        for column in offered:
            if counts[component := column.channel.component] > 1:
                layout.note = _several(component, [c for c in offered if _is(c, component)], names)
                column = Column(Channel(component=names[column.index]), *_place(column))
            if names.count(names[column.index]) == 1:
                layout.columns.append(column)
    return _with_statuses(profile, names, layout) if layout.columns else layout.note


def _is(column: Column, component: str) -> bool:
    return plain(column.channel.component) == plain(component)


def _place(column: Column) -> tuple[int, str, int | None]:
    return column.index, column.unit, column.unit_index


def _choose(channel: Channel, names: list[str], offered: list[Column]) -> Column | Message:
    wanted = channel.column or channel.component
    by_index = {column.index: column for column in offered}
    matches = [
        by_index.get(index) or Column(channel, index, _implied_unit(name))
        for index, name in enumerate(names)
        if plain(name) == plain(wanted)
    ] or [column for column in offered if _is(column, wanted)]
    if len(matches) > 1:
        return _several(wanted, matches, names)
    if not matches:
        return _absent(wanted, [names[column.index] for column in offered])
    return Column(channel, *_place(matches[0]))


def _with_statuses(profile: Profile, names: list[str], layout: Layout) -> Layout | Message:
    indexes = {plain(name): index for index, name in enumerate(names)}
    for column in layout.columns:
        if profile.protocol == "calcmet" and "status" in indexes:
            column.statuses = [(indexes["status"], status) for status in _CALCMET_STATUS]
        for status in (*profile.status, *column.channel.status):
            if plain(status.column) not in indexes:
                return _absent(status.column, names)
            column.statuses.append((indexes[plain(status.column)], status))
    return layout


def _implied_unit(name: str) -> str:
    found = _WITH_UNIT.fullmatch(name)
    unit = (found[2] or found[3] or "") if found else ""
    return unit if is_unit(unit) else "%" if "%" in name else ""


def _bare(name: str) -> str:
    found = _WITH_UNIT.fullmatch(name)
    return found[1] if found and is_unit(found[2] or found[3] or "") else name


def _calcmet(names: list[str]) -> list[Column]:
    """Four columns a quantity, or in the handheld's layout two. Names repeat, so by position."""
    columns = []
    following = [*map(plain, names), ""][1:]
    for index, (name, after) in enumerate(zip(names, following, strict=True)):
        if after in ("unit", "einheit", "单位"):
            column = Column(Channel(component=_gas(name)), index, unit_index=index + 1)
        elif after == "residual" and _implied_unit(name):
            column = Column(Channel(component=_gas(_bare(name))), index, _implied_unit(name))
        else:
            continue
        if not re.search("(?i)pressure|temp|^ifg|druck|intensity|voltage|压力|温度", name):
            columns.append(column)
    return columns


def _gas(name: str) -> str:
    """SO2 from "Sulfur dioxide SO2", NOx from "NOx as NO2"; otherwise the whole name."""
    words = re.findall(r"[A-Za-z0-9]+", re.split(r"\s+as\s+", name)[0])
    return words[-1] if words and _FORMULA.fullmatch(words[-1]) else name


def _mks(names: list[str]) -> list[Column]:
    """One gas can have a column for each range, all filled. Only autorange chooses among them."""
    columns = [
        Column(Channel(component=found[1]), index, found[2] or "ppm")
        for index, name in enumerate(names)
        if (found := _MKS_RANGE.fullmatch(name))
    ]
    for index, name in enumerate(names):
        if found := _MKS_AUTO.fullmatch(name):
            units = {found[2]} if found[2] else {c.unit for c in columns if _is(c, found[1])}
            if len(units) <= 1:
                columns = [column for column in columns if not _is(column, found[1])]
            unit = "" if len(units) > 1 else next(iter(units), "ppm")
            columns.append(Column(Channel(component=found[1]), index, unit))
    return columns


def _table(names: list[str]) -> list[Column]:
    filled = [name for name in names if name]
    if any(
        parse_number(name, comma=True) is not None or re.search(r"\d:\d\d", name) for name in filled
    ):
        return []
    return [
        Column(Channel(component=_bare(name)), index, _implied_unit(name))
        for index, name in enumerate(names)
        if name and not _TIME.search(name)
    ]


def _several(name: str, columns: list[Column], names: list[str]) -> Message:
    return Message(
        N_("{name} has several columns: {columns}. Choose one with `column` in a profile."),
        name=name,
        columns="; ".join(names[column.index] for column in columns)[:300],
    )


def _absent(name: str, names: list[str]) -> Message:
    return Message(
        N_("The header has no column for {name}. Check `column`; there are: {columns}"),
        name=name,
        columns="; ".join(names)[:300],
    )

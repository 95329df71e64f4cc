"""A readings sheet's header row, however its names are spelled."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field

from gascal_tui.common.errors import BadInput
from gascal_tui.common.numbers import excerpt, parse_number, plain_form
from gascal_tui.common.text import bilingual
from gascal_tui.common.tomlcheck import suggestion
from gascal_tui.sheets.grid import Cell, Grid, column_letters, text_of

# Each field of a series, then its other headings. A Chinese template has the first of these.
HEADINGS = {
    "item": "项目 校准项目 检测项目 核查项目 项目名称 测量项目",
    "component": "组分 气体 气体组分 被测组分 组分名称 成分 gas analyte",
    "unit": "单位 计量单位 units",
    "full_scale": "满量程 量程 满量程值 测量范围 fs range",
    "resolution": "分辨力 分辨率 显示分辨力 最小分度",
    "reference": "标准值 参考值 设定值 标气浓度 标准气体浓度 标准气体浓度值 标准浓度"
    " 标准溶液浓度 浓度 ref referencevalue setvalue",
    "U_rel": "相对扩展不确定度 相对不确定度 不确定度 扩展不确定度 标气不确定度 标准物质不确定度"
    " uncertainty",
    "humidity": "湿度 含湿量 水分 水分含量 绝对湿度 water",
    "k": "包含因子 coveragefactor",
    "standard": "标准物质编号 气瓶编号 cylinder",
}
_UNREAD = "note notes remark remarks comment comments no # mean average 备注 说明 序号 平均值"
_NEEDED = ("item", "component", "unit")
_READING = re.compile(
    r"(?:reading|value|r|no|#|第|读数|示值|仪器示值|测量值|测得值)?([1-9][0-9]{0,5})(?:次|次示值)?"
)
_ONLY_READING = ("reading", "measured", "读数", "示值", "仪器示值", "测量值", "测得值")


def _folded(heading: str) -> str:
    plain = unicodedata.normalize("NFKC", plain_form(heading[:80])).casefold()
    return re.sub(r"[\s_\-./()\[\]:*%]", "", plain)


_FIELDS = {
    _folded(spelling): name
    for name, others in {**HEADINGS, "": _UNREAD}.items()
    for spelling in (name, *others.split())
}


@dataclass
class Header:
    row: int
    columns: dict[str, int] = field(default_factory=dict)  # of each field
    readings: dict[int, int] = field(default_factory=dict)  # the reading's number in each column
    headings: dict[int, str] = field(default_factory=dict)  # as written


def is_header(texts: list[str]) -> bool:
    return len({_FIELDS.get(_folded(text)) for text in texts[:50]} - {None, ""}) >= 3


def read_header(grid: Grid, row: int, cells: dict[int, Cell]) -> Header:
    header = Header(row)
    seen: dict[str | int, int] = {}
    for column, cell in cells.items():
        written = header.headings[column] = excerpt(text_of(cell))
        meaning = _meaning(text_of(cell))
        if meaning is None:
            advice = suggestion(written, [*HEADINGS, "note", "1, 2, 3…"])
            cause = bilingual("“{text}” is not known. {advice}", text=written, advice=advice)
            raise grid.refusal(row, column, cause)
        if meaning and seen.setdefault(meaning, column) != column:
            cause = bilingual(
                "Column {other} has this heading too. Keep one.",
                other=column_letters(seen[meaning]),
            )
            raise grid.refusal(row, column, cause, written)
        if isinstance(meaning, int):
            header.readings[column] = meaning
        elif meaning:
            header.columns[meaning] = column
    for needed in (*_NEEDED, 1):
        if needed not in seen:
            cause = bilingual("The header has no column “{name}”. Add it.", name=needed)
            raise grid.refusal(row, max(cells) + 1, cause)
    return header


def _meaning(heading: str) -> str | int | None:
    """A field, a reading's number, empty for a column that is not read, or None."""
    with suppress(BadInput):  # a number format shows 1 as 1.00 or 1E+00
        number = parse_number(heading)
        return int(number) if number >= 1 and number.is_integer() else None
    folded = _folded(heading)
    if numbered := _READING.fullmatch(folded):
        return int(numbered[1])
    return 1 if folded in _ONLY_READING else _FIELDS.get(folded)

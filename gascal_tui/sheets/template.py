"""The empty sheet. It holds no number that could be left in by mistake, unless a job gives it."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gascal_tui.common.decoding import read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_, Language
from gascal_tui.common.text import Text, bilingual, printable
from gascal_tui.metrology.components import normal_component
from gascal_tui.procedures.definition import FULL_SCALE, Procedure
from gascal_tui.procedures.job import Channel, Job
from gascal_tui.procedures.mistakes import not_among
from gascal_tui.procedures.rows import RowKind, find_row, rows_of
from gascal_tui.procedures.series import Series
from gascal_tui.sheets.columns import HEADINGS, is_header, read_header
from gascal_tui.sheets.grid import FORMULA_STARTS, LIMIT, read_grids, text_of

Table = list[list[str | float | None]]
_USUAL_FIELDS = ("component", "unit", "full_scale", "resolution", "reference", "U_rel", "humidity")


class _Row(NamedTuple):
    kind: RowKind
    head: Series
    readings: int
    gas: Text = Text()


def write_template(
    path: Path,
    procedure: Procedure,
    language: Language,
    components: Sequence[str] = (),
    job: Job | None = None,
) -> None:
    ending = path.suffix.lower()
    if ending not in (".csv", ".xlsx"):
        raise BadInput(N_("{path}: end the name in .csv or .xlsx."), path=path)
    rows = list(_rows(procedure, _channels(procedure, components, job), job))
    table = _table(procedure, rows, language)
    if ending == ".csv":
        write_atomic(path, _as_csv(table))
    else:
        from gascal_tui.sheets.template_workbook import as_workbook

        write_atomic(path, as_workbook(table, [row.readings for row in rows], procedure.name))


def holds_work(path: Path) -> bool:
    """Whether the file is anything but a sheet that has no readings yet."""
    if not path.is_file() or not path.stat().st_size:
        return False
    try:
        (grid,) = read_grids(read_limited(path, LIMIT), str(path), is_header)
        (row, cells), *rest = grid.rows()
        if not is_header([text_of(cell) for cell in cells.values()]):
            return True
        readings = read_header(grid, row, cells).readings.keys()
    except (BadInput, ValueError):
        return True
    return any(readings & cells.keys() for _row, cells in rest)


def _channels(procedure: Procedure, names: Sequence[str], job: Job | None) -> list[Channel]:
    usual = [Channel(component=known.name, unit=known.unit) for known in procedure.components]
    known = {channel.component: channel for channel in (job and job.channels) or usual}
    wanted = list(dict.fromkeys(map(normal_component, names))) or list(known)
    for name in wanted:
        if name not in known and (job or not procedure.other_components):
            raise BadInput(N_("{path}: {cause}"), path="--component", cause=not_among(name, known))
    return [known.get(name) or Channel(component=name, unit="") for name in wanted]


def _rows(procedure: Procedure, channels: list[Channel], job: Job | None) -> Iterator[_Row]:
    planned = _planned(procedure, job) if job and job.standards else []
    for item in procedure.chosen_items(job.items) if job else procedure.items:
        for channel in (channel for channel in channels if channel.component not in item.not_for):
            for kind in (kind for kind in rows_of(item) if kind.on_sheet):
                count = 1 if item.method == "baseline" else item.readings
                if job and item.method == "indication_error":
                    count = job.options.error_readings or count
                place = (kind.name, channel.component)
                heads = [head for head in planned if (head.item, head.component) == place]
                yield from [_Row(kind, h, count) for h in heads] or _nominal(kind, channel, count)


def _planned(procedure: Procedure, job: Job) -> list[Series]:
    from gascal_tui.procedures.plan import plan

    heads = {
        (target.series.item, target.series.component, target.series.reference): target.series
        for step in plan(procedure, job).steps
        for target in step.targets
    }
    return sorted(heads.values(), key=lambda head: head.reference or 0)


def _nominal(kind: RowKind, channel: Channel, count: int) -> Iterator[_Row]:
    item = kind.item
    own = item.by_component.get(channel.component)
    points: Sequence[float | None] = sorted(
        ((own and own.points) or item.points) + item.optional_points
    )
    if kind.part == "zero":
        points = [0]
    elif item.point_count:
        points = [0, *[None] * (item.point_count - 1)]
    for point in points or [None]:
        head = Series(
            item=kind.name,
            component=channel.component,
            unit=channel.unit,
            full_scale=channel.full_scale,
            resolution=channel.resolution,
            reference=0 if point == 0 else None,
        )
        gas = bilingual("about {value:g} {unit}", value=point, unit=item.unit) if point else Text()
        if item.method in ("spot_check", "system_bias") and point and item.unit == FULL_SCALE:
            gas = bilingual(
                N_("mid gas, if any") if point in item.optional_points else N_("span gas")
            )
        yield _Row(kind, head, count, gas)


def _note(row: _Row, language: Language) -> str:
    item = row.kind.item
    parts = [row.gas]
    if item.humidity:
        parts = [bilingual("{gas} once wet", gas=row.gas) if row.gas else Text()]
        parts.append(bilingual("reference: the dry value; humidity: % water"))
    if item.method == "response_time":
        parts.append(bilingual("times in seconds"))
    if item.interval:
        parts.append(bilingual("every {minutes:g} min", minutes=item.interval / 60))
    if item.method == "baseline":
        parts.append(bilingual("leave empty if there is a log"))
    parts.append(bilingual("readings: {count}", count=row.readings))
    return ("；" if language == "zh" else "; ").join(part.into(language) for part in parts if part)


def _table(procedure: Procedure, rows: list[_Row], language: Language) -> Table:
    fields = [*_USUAL_FIELDS]
    fields += ["k"] * any(row.head.k != 2 for row in rows)
    fields += ["standard"] * any(row.head.standard for row in rows)
    columns = max((row.readings for row in rows), default=1)
    names = [_heading(field, language) for field in ("item", *fields)]
    table: Table = [[*names, *map(str, range(1, columns + 1)), _heading("note", language)]]
    for row in rows:
        title = row.kind.title.into(language)
        by_title = language == "zh" and find_row(procedure, title) == row.kind
        cells = [getattr(row.head, field) for field in fields]
        item = title if by_title else row.kind.name
        table.append([item, *cells, *[None] * columns, _note(row, language)])
    return [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in table]


def _heading(field: str, language: Language) -> str:
    if language == "en":
        return field
    percent = "(%)" if field in ("U_rel", "humidity") else ""
    return HEADINGS.get(field, "备注").split()[0] + percent


def _as_csv(table: Table) -> bytes:
    def shown(cell: str | float | None) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
        return "" if cell is None else f"{cell:.15g}"

    file = io.StringIO()
    csv.writer(file).writerows(map(shown, row) for row in table)
    # Without the mark, Excel reads UTF-8 in the system's code page.
    return file.getvalue().encode("utf-8" if file.getvalue().isascii() else "utf-8-sig")

"""From a sheet's file, and any baseline logs, to series that can be evaluated."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gascal_tui.common.decoding import read_limited
from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import wording
from gascal_tui.metrology.components import normal_component
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.evaluate import problems
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Series
from gascal_tui.records.model import AttachmentKind
from gascal_tui.sheets.baseline import is_sample, read_log
from gascal_tui.sheets.columns import is_header
from gascal_tui.sheets.grid import LIMIT, read_grids
from gascal_tui.sheets.matching import match_job
from gascal_tui.sheets.reader import Line, read_lines


class Log(NamedTuple):
    path: Path
    component: str = ""  # empty: the sheet's first

    @classmethod
    def named(cls, text: str) -> "Log":
        """From LOG or COMPONENT=LOG."""
        component, equals, path = text.partition("=")
        if not equals or Path(text).is_file():
            return cls(Path(text).expanduser())
        return cls(Path(path).expanduser(), normal_component(component))


@dataclass(frozen=True)
class Source:
    path: Path
    logs: Sequence[Log] = ()
    worksheets: Sequence[str] = ()


@dataclass
class Sheet:
    name: str  # of its file
    series: list[Series]
    files: list[tuple[AttachmentKind, bytes]]  # as they were read, for a record to keep


def baseline_item(procedure: Procedure) -> Item | None:
    return next((item for item in procedure.items if item.method == "baseline"), None)


def load_sheet(procedure: Procedure, source: Source, job: Job | None = None) -> Sheet:
    """A job fills in what the sheet leaves out, and must agree with the rest."""
    path, logs = source.path, source.logs
    content = read_limited(path, LIMIT)
    lines = _lines(procedure, content, str(path), source.worksheets)
    if not lines and not (logs and all(log.component for log in logs)):
        raise BadInput(
            N_("{path} has no readings. Enter them in the columns headed 1, 2, 3."), path=path
        )
    if job:
        match_job(procedure, job, lines)
    sheet = Sheet(path.name, [line.series for line in lines], [("sheet", content)])
    for log in logs:
        _add_baseline(procedure, sheet, log)
    for problem in problems(procedure, sheet.series):
        if problem.index < len(lines):
            raise lines[problem.index].refusal(problem.field, problem.text)
        log = logs[problem.index - len(lines)]
        raise BadInput(N_("{path}: {cause}"), path=log.path, cause=wording(problem.text))
    if job and job.options.paired_with:
        from gascal_tui.records.pairing import earlier_series

        sheet.series += earlier_series(procedure, job)
    return sheet


def _lines(procedure: Procedure, content: bytes, name: str, wanted: Sequence[str]) -> list[Line]:
    grids = read_grids(content, name, is_header, wanted)
    if not grids:
        raise BadInput(
            N_(
                "{path} has no header row with item, component, unit and 1, 2, 3. "
                "`gascal template` writes one."
            ),
            path=name,
        )
    filled = [lines for grid in grids if (lines := read_lines(procedure, grid))]
    if len(filled) > 1 and not wanted:
        raise SeveralWorksheets(name, [lines[0].grid.title for lines in filled])
    return [line for lines in filled for line in lines]


class SeveralWorksheets(BadInput):
    """They may be one analyzer's components, or several analyzers: only the user knows."""

    def __init__(self, name: str, titles: list[str]) -> None:
        super().__init__(
            N_(
                "{path} has readings on the worksheets {titles}. Name each to use with --worksheet."
            ),
            path=name,
            titles=", ".join(titles),
        )
        self.titles = titles


def _add_baseline(procedure: Procedure, sheet: Sheet, log: Log) -> None:
    item = baseline_item(procedure)
    if item is None:
        raise BadInput(
            N_("{procedure} has no baseline. Leave out the log."), procedure=procedure.name
        )
    content = read_limited(log.path, LIMIT)
    times, values = _samples(content, log.path)
    component = log.component or sheet.series[0].component
    head = next((row for row in sheet.series if row.component == component), None)
    known = head or procedure.component(component) or procedure.components[0]
    sheet.series.append(
        Series(
            item=item.name,
            component=component,
            unit=known.unit,
            full_scale=known.full_scale,
            resolution=head.resolution if head else None,
            readings=values,
            times=times,
        )
    )
    sheet.files.append(("baseline", content))


def load_log(path: Path) -> tuple[list[float], list[float]]:
    """Seconds from the first sample, and each sample's absorbance."""
    return _samples(read_limited(path, LIMIT), path)


def _samples(content: bytes, path: Path) -> tuple[list[float], list[float]]:
    grids = read_grids(content, str(path), is_sample)
    times, values = read_log(grids[0]) if len(grids) == 1 else ([], [])
    if len(values) < 2:
        raise BadInput(
            N_("{path} is not a baseline log. It needs one table: the time, then the absorbance."),
            path=path,
        )
    return times, values

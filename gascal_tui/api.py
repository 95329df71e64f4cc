"""The public Python API. Every other module may change between releases."""

from os import PathLike
from pathlib import Path

from gascal_tui.common.errors import GascalError
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.series import Evaluation
from gascal_tui.records.model import Record
from gascal_tui.records.verify import verified
from gascal_tui.sheets.load import Log, Source, load_sheet

__all__ = ["Evaluation", "GascalError", "Record", "compute", "open_record"]


def compute(
    procedure: str, sheet: str | PathLike[str], *, baseline: str | PathLike[str] | None = None
) -> Evaluation:
    """The results of a readings sheet, as `gascal compute` gives them."""
    definition = load_procedure(procedure)
    logs = [] if baseline is None else [Log(Path(baseline))]
    return evaluate(definition, load_sheet(definition, Source(Path(sheet), logs)).series, Options())


def open_record(path: str | PathLike[str]) -> Record:
    """A record that passes `gascal verify`. Any other raises GascalError, which names the cause."""
    return verified(Path(path))[0]

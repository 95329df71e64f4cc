import pytest

from gascal_tui.procedures.library import load_procedure
from gascal_tui.sheets.load import Log, Source, load_sheet


@pytest.fixture
def read(tmp_path):
    """The series of a sheet that is given as text or bytes."""

    def read(content, procedure="ftir", *, log=None, worksheets=(), job=None):
        def saved(name, content):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
            return tmp_path / name

        logs = [] if log is None else [Log(saved("log.csv", log))]
        source = Source(saved("sheet.csv", content), logs, worksheets)
        return load_sheet(load_procedure(procedure), source, job).series

    return read

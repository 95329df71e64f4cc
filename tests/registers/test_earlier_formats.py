"""Files that an earlier release wrote. Add new samples; never change these."""

import shutil
import tomllib
from datetime import date
from pathlib import Path

from gascal_tui.common.tomlfile import to_table
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.book import ANALYZERS, REGISTERS, registers_dir, table_of
from gascal_tui.records.registers.drafts import drafts_dir, load_drafts
from gascal_tui.records.registers.memory import recall
from screens.setup.session import Session

FORMATS = Path(__file__).parents[1] / "formats"


def written(path):
    table = tomllib.loads(path.read_text("utf-8"))
    assert table.pop("format") == 1
    return table


def test_registers_of_format_1_open_whole():
    shutil.copytree(FORMATS / "registers" / "format-1", registers_dir())
    for name, register in REGISTERS.items():
        assert [table_of(entry) for entry in register.load()] == written(register.path)[name]
    job = recall(load_procedure("ammonia"), ANALYZERS.get("NMS 7"), date(2026, 3, 2))
    assert (job.customer.address, job.standards[0].contents[0].value) == ("示例路 2 号", 498)
    assert (job.options.variant, job.equipment[0].U_rel) == ("check", 1)


def test_a_draft_of_format_1_opens_whole():
    shutil.copytree(FORMATS / "draft", drafts_dir())
    ((path, draft),) = load_drafts(date(2026, 3, 2)).items()
    assert to_table(draft) == written(path)
    session = Session(draft, path)
    assert session.outlook.problem is None
    assert session.job_to_run().reasons == {"condition:temperature": "Heating failed"}

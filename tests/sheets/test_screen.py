"""The readings sheet's screen, by keys alone."""

import shutil

import pytest
from openpyxl import load_workbook

from gascal_tui.records.keys import create_key
from gascal_tui.records.verify import verify
from tests.screens.support import drive, see, type_text
from tests.sheets.support import EXAMPLES, with_cell


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "work"))
    return tmp_path / "work"


async def enter_at(pilot, *texts):
    for text in texts:
        await see(pilot, text)
        await pilot.press("enter")


def test_from_a_refusal_to_a_signed_record(folder, home):
    create_key("Operator A")
    good = (folder / "ftir.csv").read_text()
    (folder / "ftir.csv").write_text(with_cell("J3", "[b]8O.9", good))

    async def walk(pilot):
        await pilot.press("s")
        await enter_at(pilot, "Open a sheet", "Which procedure?", "Which sheet?")
        await see(pilot, "row 3, column J", "[b]8O.9")
        (folder / "ftir.csv").write_text(good)
        await enter_at(pilot, "Read again", "Make a record", "Which job")
        await see(pilot, "Day of the readings")
        await pilot.press("end", "ctrl+u")
        for text in ("2025-06-12", "22", "45", ""):
            await type_text(pilot, text)
            await pilot.press("enter")
        await enter_at(pilot, "Give the reasons")
        await see(pilot, "Air pressure was not measured")
        await type_text(pilot, "No barometer")
        await enter_at(pilot, "No barometer", "Enter Sign")
        await see(pilot, "Sign as Operator A?")
        assert not list(home.glob("records/*.toml"))
        await pilot.press("y")
        await see(pilot, "entered by hand", "Certificate number")

    drive(walk)
    (path,) = home.glob("records/*.toml")
    checked = verify(path)
    assert checked.ok
    assert checked.record.job.reasons == {"condition:pressure": "No barometer"}
    assert str(checked.record.started.date()) == "2025-06-12"


def test_an_empty_sheet_in_chinese(folder):
    async def walk(pilot):
        await pilot.press("s")
        await see(pilot, "空白读数表")
        await pilot.press("t")
        await enter_at(pilot, "spectrometer", "Enter 确定")
        await see(pilot, "已保存")

    drive(walk, language="zh")
    assert load_workbook(folder / "ftir.xlsx").active["A2"].value == "检出限"

"""`compute` and `template`, as scripts call them."""

import json

import pytest
from openpyxl import load_workbook

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.library import BUILT_IN, load_procedure
from gascal_tui.sheets.template import write_template
from tests.sheets.support import CLEAN, EXAMPLES, TODAY, delimited, rows_of, saved, with_cell


def test_every_published_case(gascal, samples):
    sheets = sorted((samples / "cases").glob("*.csv"))
    assert sheets
    for sheet in sheets:
        wanted = json.loads(sheet.with_suffix(".json").read_text())
        got = json.loads(gascal("compute", wanted["procedure"], sheet, "--json").stdout)
        assert (got["procedure"], got["verdict"]) == (wanted["procedure"], wanted["verdict"])
        for result in wanted["results"]:
            place = {
                key: result[key] for key in ("quantity", "component", "reference") if key in result
            }
            (found,) = (one for one in got["results"] if place.items() <= one.items())
            for key, value in result.items():
                near = pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
                assert found[key] == near, (sheet.name, place, key)


def test_compute_prints_a_table_and_stores_nothing(gascal, home):
    shown = gascal("compute", "ftir", EXAMPLES / "ftir.csv").stdout
    assert "0.70 µmol/mol  0.84" in shown
    assert "Detection limit was not measured" in shown
    assert not home.exists()


def test_a_refusal_exits_2_and_leaves_standard_output_empty(gascal, tmp_path):
    (tmp_path / "bad.csv").write_text(with_cell("J2", "\x1b[2Jx"))
    done = gascal("compute", "ftir", "bad.csv", "--json", status=2)
    assert done.stdout == ""
    assert "bad.csv, row 2, column J (2): “\\x1b[2Jx” is not a number" in done.stderr


def test_template_never_replaces_readings(gascal, tmp_path):
    gascal("template", "hydrogen", "-o", "sheet.csv")
    gascal("template", "ftir", "-o", "sheet.csv", "--component", "so₂")
    header, *rows = rows_of((tmp_path / "sheet.csv").read_text())
    assert header[:11] == rows_of(CLEAN)[0]
    assert {row[1] for row in rows} == {"SO2"}
    (tmp_path / "sheet.csv").write_text(CLEAN)
    assert "--force" in gascal("template", "ftir", "-o", "sheet.csv", status=2).stderr
    assert (tmp_path / "sheet.csv").read_text() == CLEAN


def cells_of(path):
    if path.suffix == ".csv":
        return rows_of(path.read_text("utf-8-sig"))
    return [["" if v is None else str(v) for v in row] for row in load_workbook(path).active.values]


@pytest.mark.parametrize(("language", "ending"), [("en", "csv"), ("zh", "xlsx")])
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_jobs_template_filled_in_leaves_nothing_out(read, tmp_path, name, language, ending):
    procedure, path = load_procedure(name), tmp_path / f"empty.{ending}"
    job = demo_job(procedure, TODAY)
    write_template(path, procedure, language, job=job)
    with pytest.raises(BadInput, match="no readings"):
        read(path.read_bytes(), name)
    header, *rows = cells_of(path)
    first = header.index("1")
    for row in rows:
        count = int("".join(filter(str.isdigit, row[-1][-5:])))
        row[first : first + count] = [f"{float(row[5] or 0) + n / 1e4:.6f}" for n in range(count)]
    series = read(delimited([header, *rows]), name, job=job)
    assert len(series) == len(rows)
    assert evaluate(procedure, series).deviations == []
    assert header[0] == {"en": "item", "zh": "项目"}[language]
    assert all(row[0].isascii() == (language == "en") for row in rows)


@pytest.mark.parametrize("name", BUILT_IN)
def test_without_a_job_no_range_or_reference_is_made_up(tmp_path, name):
    write_template(tmp_path / "empty.csv", load_procedure(name), "zh")
    assert (tmp_path / "empty.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    _header, *rows = cells_of(tmp_path / "empty.csv")
    assert {cell for row in rows for cell in row[3:-1]} <= {"", "0"}


def test_a_name_is_no_formula_and_comes_back(read, tmp_path):
    procedure = load_procedure("ftir")
    for ending in ("csv", "xlsx"):
        write_template(tmp_path / f"empty.{ending}", procedure, "en", ["=SUM(A1)"])
    assert cells_of(tmp_path / "empty.csv")[1][1] == "'=SUM(A1)"
    assert read(with_cell("B3", "'=SUM(A1)"))[1].component == "=SUM(A1)"
    book = load_workbook(tmp_path / "empty.xlsx")
    assert book.active["B2"].data_type == "s"
    book.active["C2"], book.active["I2"] = "ppm", 1.5
    assert read(saved(book))[0].component == "=SUM(A1)"

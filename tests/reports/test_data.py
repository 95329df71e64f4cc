"""xlsx, CSV and JSON."""

import csv
import io
import json

import pytest
from openpyxl import load_workbook

from gascal_tui.records.opened import open_record
from gascal_tui.reports.export import make
from tests.records.support import corrected, small_record
from tests.reports.support import PROCEDURES, approved, record_at, troubled


def csv_rows(path, language="en"):
    text = make(path, "csv", language).content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def sheet_rows(sheet):
    _banner, head, *rows = sheet.iter_rows()
    return [{title.value: cell for title, cell in zip(head, row, strict=True)} for row in rows]


def workbook(path, language="en"):
    return load_workbook(io.BytesIO(make(path, "xlsx", language).content))


@pytest.mark.parametrize("name", PROCEDURES)
def test_each_format_holds_the_records_own_numbers(name):
    path = approved(name)
    record = record_at(path)
    results = [(r.value, r.U, r.reported, r.reported_U) for r in record.results]

    data = json.loads(make(path, "json", "zh").content)
    assert [
        (r["value"], r["U"], r["reported"], r["reported_U"]) for r in data["results"]
    ] == results
    assert [row["readings"] for row in data["series"]] == [row.readings for row in record.series]
    assert (data["fingerprint"], data["draft"]) == (open_record(path).fingerprint, False)

    rows = csv_rows(path, "zh")
    assert [
        (
            float(r["value"]),
            float(r["U"]) if r["U"] else None,
            r["reported"],
            r["reported_U"] or None,
        )
        for r in rows
    ] == results
    assert {(r["state"], r["certificate_number"]) for r in rows} == {
        ("final", record.certificate_number)
    }

    def as_excel_shows(cell):
        places = len(cell.number_format.partition(".")[2])
        return "" if cell.value is None else f"{cell.value:.{places}f}"

    book = workbook(path)
    shown = [
        (as_excel_shows(row["Result"]), as_excel_shows(row["U\u00a0(k\u00a0=\u00a02)"]))
        for row in sheet_rows(book["Results"])
    ]
    assert sorted(shown) == sorted((r.reported, r.reported_U or "") for r in record.results)
    readings = [value for row in record.series if not row.times for value in row.readings]
    assert [row["Reading"].value for row in sheet_rows(book["Readings"])] == readings
    assert ("Logged samples" in book.sheetnames) == (name == "spectrometer")


def test_a_struck_value_is_kept_where_no_sum_takes_it_in():
    rows = sheet_rows(workbook(troubled(), "zh")["读数"])
    (struck,) = [row for row in rows if row["划改前的值"].value is not None]
    assert (struck["划改前的值"].value, struck["读数"].value) == (25.31, None)
    assert "Wrong cylinder" in struck["说明"].value


def test_a_relative_error_names_the_unit_of_its_reference():
    rows = [row for row in csv_rows(troubled()) if row["quantity"] == "relative_error"]
    units = {(row["component"], row["unit"], row["reference_unit"]) for row in rows}
    assert units == {("NO", "%", "mg/m3"), ("SO2", "%", "umol/mol")}


def test_each_format_says_what_keeps_a_record_from_being_final():
    old = small_record(simulated=True)
    new = record_at(corrected(old))
    assert {row["state"] for row in csv_rows(old)} == {"simulated draft superseded"}
    data = json.loads(make(old, "json", "en").content)
    assert (data["simulated"], data["draft"], data["superseded_by"]) == (True, True, new.id)
    for text in (*(sheet["A1"].value for sheet in workbook(old)), make(old, "dcc", "en").content):
        assert all(mark in str(text) for mark in ("SIMULATED", "DRAFT", f"SUPERSEDED by {new.id}"))

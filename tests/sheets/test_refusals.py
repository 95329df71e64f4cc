"""What is ambiguous or impossible is refused by row and column."""

import datetime
import json
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gascal_tui.common.errors import BadInput
from gascal_tui.common.text import wording
from gascal_tui.procedures.evaluate import evaluate
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.summary import as_json
from tests.sheets.support import (
    CLEAN,
    CURVE,
    EXAMPLES,
    HEADER,
    saved,
    with_cell,
    with_part,
    workbook,
)

SHEET_XML = "xl/worksheets/sheet1.xml"
REPEATABILITY = "repeatability,SO2,ppm,100,0.01,60,2,,60.1,60.2,60.4\n"
one_file = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)


def refused(read, content, place, cause, procedure="ftir"):
    with pytest.raises(BadInput) as caught:
        read(content, procedure)
    said = wording(caught.value)
    assert re.search(rf"sheet\.csv, row {place[1:]}, column {place[0]}\b.*{cause}", said.en), (
        said.en
    )
    assert f"第 {place[1:]} 行 {place[0]}" in said.zh


@pytest.mark.parametrize("kind", ["text", "workbook"])
@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("J2", "n/a", "not a number"),
        ("J2", "<0.1", "not a number"),
        ("J2", "22.35 ppm", "not a number"),
        ("J2", "22.3.5", "not a number"),
        ("J2", "1e15", "too large"),
        ("J2", "", "Reading 2 is missing"),
        ("I2", "/", "Reading 1 is missing"),
        ("J3", "1,079", "could be 1.079 or 1079"),
        ("D2", "0", "above 0"),
        ("D5", "200", "Row 2 gives SO2 100"),
        ("C5", "mg/m3", "Row 2 gives SO2 umol/mol"),
        ("C2", "mg", "not a known unit"),
        ("C3", "", "unit"),
        ("C3", "mg/L", ""),
        ("B2", "", "Name the component"),
        ("A2", "indication_eror", "Did you mean indication_error"),
        ("A3", "", "item"),
        ("A3", "#REF!", "item"),
        ("F2", "-20.2", "negative"),
        ("F2", "", ""),
        ("G2", "0", "above 0"),
        ("G2", "0.02", "could mean 0.02% or 2%"),
        ("H5", "0.204", "could mean"),
        ("H5", "100", "below 100"),
        ("H5", "", ""),
        ("F1", "refrence", "Did you mean reference"),
        ("K1", "2", "Column J has this heading too"),
    ],
)
def test_a_bad_cell(read, kind, place, value, cause):
    text = with_cell(place, value)
    refused(read, text if kind == "text" else saved(workbook(text)), place, cause)


@pytest.mark.parametrize("value", ["NaN", "inf", "-Infinity", "#DIV/0!"])
def test_what_is_no_finite_number(read, value):
    refused(read, with_cell("I2", value), "I2", "not a number")


def test_an_unquoted_decimal_comma_shifts_the_row(read):
    refused(read, CLEAN.replace("22.41", "22,41"), "L2", "stray comma")


def test_a_second_row_for_an_item_that_takes_one(read):
    refused(read, HEADER + REPEATABILITY + "\n" + REPEATABILITY.replace(",60,", ",61,"), "A4", "")


def test_a_header_that_was_sorted_in_among_the_rows(read):
    refused(read, "".join(sorted(CLEAN.splitlines(keepends=True))), "A1", "above the header")


def test_a_flat_curve(read):
    with pytest.raises(BadInput, match=r"row \d, column I.*do not rise"):
        read(re.sub(r"0\.[0-9]{4},,", "0.1,,", CURVE), "spectrometer")


@pytest.mark.parametrize(
    ("value", "form", "cause"),
    [
        ("=I2+1", "General", "has no stored value"),
        ("#DIV/0!", "General", "shows the error"),
        (datetime.date(2025, 1, 2), "yyyy-mm-dd", "a date"),
        (0.2235, "0.00%", "formatted as a percentage"),
        (True, "General", "not a number"),
    ],
)
def test_a_workbooks_cell_that_is_no_number(read, value, form, cause):
    book = workbook()
    book.active["J2"], book.active["J2"].number_format = value, form
    refused(read, saved(book), "J2", cause)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no header row"),
        (CLEAN.removeprefix(HEADER), "no header row"),
        (HEADER, "no readings"),
        (CLEAN.replace("unit,", ""), "no column “unit”"),
        (CLEAN.replace("moisture", '"moisture'), "row 5: a quote is not closed"),
        (b"%PDF-1.7\n\xff\xfe\0\x81" * 9, "Save it as UTF-8"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old or password-protected"),
        (saved(workbook())[:3000], "damaged"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_sheet(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)


def test_a_formula_with_a_placeholder_for_its_value(read):
    book = workbook()
    book.active["J2"] = "=22+0.35"
    zeroed = with_part(
        saved(book), SHEET_XML, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml)
    )
    refused(read, zeroed, "J2", "no stored value")
    calculated = with_part(zeroed, "xl/workbook.xml", lambda xml: xml.replace(b"fullCalc", b"x"))
    assert read(calculated)[0].readings[1] == 0


def test_over_20_mb_is_refused_unread(read):
    with pytest.raises(BadInput, match="over the limit of 20 MB"):
        read(CLEAN + "\n" * 20_000_000)
    packed = with_part(saved(workbook()), SHEET_XML, lambda _xml: b"<" * 20_000_000)
    assert len(packed) < 100_000
    with pytest.raises(BadInput, match="over 20 MB unpacked"):
        read(packed)


def computes_or_is_refused(read, content, name="ftir"):
    try:
        series = read(content, name)
    except BadInput as error:
        assert "sheet.csv" in str(error)
    else:
        evaluation = evaluate(load_procedure(name), series, Options())
        assert json.dumps(as_json(name, evaluation), allow_nan=False)


@one_file
@given(
    st.sampled_from([("ftir", (EXAMPLES / "ftir.csv").read_text()), ("spectrometer", CURVE)]),
    st.lists(
        st.tuples(
            st.sampled_from("ABCDEFGHIJK"),
            st.integers(1, 9),
            st.sampled_from(
                ["", "0", "-1", "1e-320", "9e11", "co2", "blank", "moisture", "%", "CO2"]
            )
            | st.text('0123456789.,-e%" \n', max_size=5),
        ),
        max_size=4,
    ),
)
def test_any_edit_gives_finite_results_or_a_refusal(read, sheet, edits):
    name, text = sheet
    last = text.count("\n")
    for column, row, value in edits:
        text = with_cell(f"{column}{min(row, last)}", value, text)
    computes_or_is_refused(read, text, name)


BOOK = saved(workbook())


@one_file
@given(
    st.sampled_from([SHEET_XML, "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"]),
    st.integers(0, 3000),
    st.sampled_from([b"", b"0", b"9", b"-", b"Z", b"<", b"\xff"]),
)
def test_a_damaged_workbook_never_crashes(read, part, at, byte):
    def spoil(xml):
        return xml[: at % len(xml)] + byte + xml[at % len(xml) + 1 :]

    computes_or_is_refused(read, with_part(BOOK, part, spoil))

"""However a sheet was saved or typed, it reads like the clean one."""

import csv
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gascal_tui.common.errors import BadInput
from tests.sheets.support import (
    CLEAN,
    HEADER,
    SERIES,
    delimited,
    fill,
    rows_of,
    saved,
    with_cell,
    with_part,
    workbook,
)

SHEET_XML = "xl/worksheets/sheet1.xml"
FULL_WIDTH = str.maketrans("0123456789.-", "０１２３４５６７８９．－")
CHINESE = (
    CLEAN.replace(
        HEADER,
        "校准项目,组分,单位,满量程,分辨力,标准值,相对扩展不确定度(%),湿度,第1次,第2次,第3次\n",
    )
    .replace("indication_error", "示值误差")
    .replace("moisture", "水分影响")
    .replace("drift_zero", "零点漂移")
    .replace("SO2", "二氧化硫")
)
one_file = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def decimal_commas(rows):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]


WAYS = {
    "clean": CLEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": delimited(rows_of(CLEAN), "\t"),
    "semicolons": delimited(rows_of(CLEAN), ";"),
    "semicolons and decimal commas": delimited(decimal_commas(rows_of(CLEAN)), ";"),
    "tabs and decimal commas": delimited(decimal_commas(rows_of(CLEAN)), "\t"),
    "quoted decimal commas": delimited(decimal_commas(rows_of(CLEAN))),
    "Excel's sep line": "sep=;\n" + delimited(rows_of(CLEAN), ";"),
    "all quoted": delimited(rows_of(CLEAN), quoting=csv.QUOTE_ALL),
    "spaces around cells": CLEAN.replace(",", " , "),
    "titles": '5" probe, kiln 2\nDate:,2025-06-12\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "a signature line": CLEAN + "Operator:,A,,,,Date:,,,2025-06-12\n",
    "a repeated header": CLEAN.replace("moisture", HEADER + "moisture"),
    "a row commented out": CLEAN + "# repeatability,SO2,umol/mol,100,0.01,60,2,,1,2,3\n",
    "a row not filled in": CLEAN + "repeatability,SO2,umol/mol,100,0.01,60,2,,,,\n",
    "formatted headings": CLEAN.replace(",1,2,3\n", ",1.00,2E+00,第 3 次\n"),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "names with spaces": CLEAN.replace("_", " "),
    "columns reversed": delimited(row[::-1] for row in rows_of(CLEAN)),
    "a column of notes": CLEAN.replace("\n", ",note\n"),
    "Chinese": CHINESE,
    "Chinese commas": CHINESE.replace(",", "，"),
    "full-width digits": CLEAN.translate(FULL_WIDTH),
    "Unicode minus": CLEAN.replace("-", "−"),
    "subscripts": CLEAN.replace("O2", "O₂"),
    "ppm": CLEAN.replace("umol/mol", "ppm"),
    "Greek mu": CLEAN.replace("umol", "μmol"),
    "micro sign": CLEAN.replace("umol", "µmol"),
    "Windows-1252": CLEAN.replace("umol", "µmol").replace("m3", "m³").encode("cp1252"),
    "power of ten": CLEAN.replace("umol/mol", "×10⁻⁶"),
    "mg/m³": CLEAN.replace("m3", "m³"),
    "vol%": CLEAN.replace(",%,", ",vol%,"),
    "U_rel with its sign": with_cell("G2", "2%"),
    "a reading with its % unit": with_cell("I4", "1.004 %"),
    "thousands": with_cell("J3", "1,079", with_cell("I3", "1,081.5")),
    "a box struck through": with_cell("K6", "/", with_cell("H2", "—")),
    "the range given once": with_cell("D5", "", with_cell("C5", "")),
}


@pytest.mark.parametrize("way", WAYS)
def test_text(read, way):
    assert read(WAYS[way]) == SERIES


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "gb18030"])
def test_encodings(read, encoding, mark):
    for text in (CLEAN, CHINESE.replace("umol", "µmol")):
        assert read((mark + text).encode(encoding)) == SERIES


@pytest.mark.parametrize("text", [CLEAN, CHINESE, "Kiln 2\n\n" + CLEAN, WAYS["subscripts"]])
def test_workbooks(read, text):
    assert read(saved(workbook(text))) == SERIES


def test_percent_formatted_cells(read):
    book = workbook()
    for place, value, form in (("G2", 0.02, "0%"), ("G3", 0.015, "0.0%"), ("H5", 0.204, "0.00%")):
        book.active[place], book.active[place].number_format = value, form
    book.active["G4"].number_format = '0"%"'  # only a label: the cell holds 2
    assert read(saved(book)) == SERIES


def test_merged_cells_numbers_as_text_and_a_stray_format_far_away(read):
    book = workbook()
    book.active.merge_cells("A2:A4")
    book.active["I2"] = "22.41"
    book.active["XFD1048576"].number_format = "0.00"
    assert read(saved(book)) == SERIES


def test_a_formula_gives_its_stored_value_without_binary_noise(read):
    def calculated(xml):
        assert b"<v>20.2</v>" in xml
        return xml.replace(b"<v>20.2</v>", b"<f>101*0.2</f><v>20.200000000000003</v>")

    assert read(with_part(saved(workbook()), SHEET_XML, calculated)) == SERIES


def test_other_worksheets_are_passed_over_unless_they_have_readings(read):
    book = workbook()
    book.create_sheet("Cover", 0)["A1"] = "Kiln 2"
    fill(book.create_sheet("Spare"), HEADER)
    assert read(saved(book)) == SERIES
    fill(book.create_sheet("CO"), HEADER + "repeatability,CO,ppm,100,0.1,60,2,,60.1,60.2,60.4\n")
    with pytest.raises(BadInput, match="worksheets Sheet, CO"):
        read(saved(book))
    assert read(saved(book), worksheets=["Sheet"]) == SERIES
    assert len(read(saved(book), worksheets=["Sheet", "CO"])) == len(SERIES) + 1
    with pytest.raises(BadInput, match="Did you mean Sheet"):
        read(saved(book), worksheets=["sheet1"])


@one_file
@given(
    thousandths=st.lists(st.integers(1, 99_999), min_size=3, max_size=3),
    order=st.permutations(range(11)),
    delimiter=st.sampled_from(",;\t"),
    commas=st.booleans(),
    wide=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gb18030"]),
    base=st.sampled_from([CLEAN, CHINESE]),
)
def test_the_ways_combine(read, thousandths, order, delimiter, commas, wide, encoding, base):
    rows = rows_of(base)
    rows[1][8:] = [f"{number / 1000:.3f}" for number in thousandths]
    rows = [[row[column] for column in order] for row in rows]
    text = delimited(decimal_commas(rows) if commas else rows, delimiter)
    first, *rest = read((text.translate(FULL_WIDTH) if wide else text).encode(encoding))
    assert (first.readings, rest) == ([number / 1000 for number in thousandths], SERIES[1:])

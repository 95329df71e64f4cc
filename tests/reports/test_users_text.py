"""What people type stays text, whole and visible."""

import csv
import io
import json
import zipfile
from xml.etree.ElementTree import fromstring

import pytest
from openpyxl import load_workbook

from gascal_tui.common.errors import Failed
from gascal_tui.reports.export import make
from tests.records.support import signed_record, small_record
from tests.reports.support import lab_job, lacking, needs_poppler, pages

NAME = "=SUM(A1) #strong[x] <b>"
TRICKY = "@ref $x$ *b* _i_ \\ \"q\" 'r' -- ... ~ // &amp; {page} _x0041_"


@pytest.fixture
def path():
    procedure, job = lab_job("ammonia")
    job.customer.name, job.customer.address = NAME, TRICKY
    job.analyzer.model, job.analyzer.serial = "+1", "-007"
    job.standards[1].traced_to = NAME
    return signed_record(procedure, job, signed="reviewer")


@needs_poppler
@pytest.mark.parametrize("kind", ["pdf", "raw-pdf", "permit"])
def test_it_is_no_markup_in_a_pdf(path, kind):
    text = " ".join(pages(path, kind, "zh"))
    assert NAME in text
    assert not lacking(text, TRICKY)


def test_it_is_no_formula_in_a_workbook(path):
    content = make(path, "xlsx", "en").content
    book = load_workbook(io.BytesIO(content))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell.data_type for cell in cells if cell.value in (NAME, "+1", "-007")] == ["s"] * 4
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not [name for name in archive.namelist() if b"<f>" in archive.read(name)]


def test_it_is_no_formula_in_csv_and_one_rule_restores_it(path):
    rows = list(csv.DictReader(io.StringIO(make(path, "csv", "en").content.decode("utf-8-sig"))))
    found = {(row["customer"], row["model"], row["serial"]) for row in rows}
    assert found == {(f"'{NAME}", "'+1", "'-007")}


def test_it_is_just_so_in_json_and_xml(path):
    customer = json.loads(make(path, "json", "en").content)["job"]["customer"]
    assert customer == {"name": NAME, "address": TRICKY}
    element = fromstring(make(path, "dcc", "en").content).find(".//{*}customer")
    assert [found.text for found in element.iterfind(".//{*}content")] == [NAME, TRICKY]


@needs_poppler
def test_signs_and_rare_name_characters_are_drawn():
    name = "µ μ ₂ ³ Δ ℃ ‰ 堃 喆 镕 䶮 𠮷 ß Ł ő Ж"
    assert not lacking(pages(small_record(name))[0], name)


@pytest.mark.parametrize(
    ("letter", "kind"), [("🦊", "pdf"), ("ཀ", "raw-pdf"), ("\ue000", "pdf"), ("\U00031350", "pdf")]
)
def test_a_character_that_cannot_be_drawn_is_an_error_that_names_it(letter, kind):
    path = small_record(f"示例 {letter} Ltd")
    with pytest.raises(Failed, match=rf"U\+{ord(letter):04X}\) in job\.customer\.name"):
        make(path, kind, "zh")
    assert make(path, "xlsx", "zh").content


@needs_poppler
def test_control_codes_are_spelled_out():
    path = small_record("A\x1b[2J\u202eB")
    spelled = r"A\x1b[2J\u202eB"
    assert not lacking(pages(path)[0], spelled)
    assert spelled in fromstring(make(path, "dcc", "en").content).find(".//{*}customer").itertext()
    book = load_workbook(io.BytesIO(make(path, "xlsx", "en").content))
    assert ("Customer", spelled) in book["Particulars"].values

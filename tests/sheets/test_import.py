"""A sheet and a job become a signed record."""

from datetime import date
from pathlib import Path

import pytest

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.job import Content, GasSupply, Standard
from gascal_tui.records.format import read_record
from gascal_tui.records.keys import create_key
from gascal_tui.records.verify import verify
from gascal_tui.sheets import entry
from gascal_tui.sheets.load import Source, load_sheet
from tests.sheets.support import EXAMPLES, HEADER, with_cell

JOB, SHEET = EXAMPLES / "ftir-job.toml", EXAMPLES / "ftir.csv"
TEXT = SHEET.read_text()
AMBIENT = ("--temperature", "22", "--humidity", "45%", "--pressure", "101.2")
DAY = date(2025, 6, 12)


@pytest.fixture
def key():
    return create_key("Operator A")


@pytest.fixture
def job():
    return entry.read_job(JOB)[1]


@pytest.fixture
def draft(tmp_path):
    def draft(text, job_text, day=DAY):
        (tmp_path / "sheet.csv").write_text(text)
        (tmp_path / "job.toml").write_text(job_text)
        procedure, job = entry.read_job(tmp_path / "job.toml")
        sheet = load_sheet(procedure, Source(tmp_path / "sheet.csv"), job)
        return entry.draft_record(procedure, job, sheet, day), sheet

    return draft


def test_the_record_verifies_and_keeps_the_sheet(gascal, key):
    done = gascal("import", JOB, SHEET, "--date", "2025/6/12", *AMBIENT, "--yes")
    path = Path(done.stdout.splitlines()[-1])
    record = read_record(path)
    assert verify(path).ok
    assert (record.entry, record.simulated, record.started.date()) == ("sheet", False, DAY)
    assert record.certificate_number
    assert record.job.conditions == {"temperature": 22, "humidity": 45, "pressure": 101.2}
    assert [row.standard for row in record.series[:4]] == ["CYL-1", "CYL-2", "CYL-3", "CYL-4"]
    assert (path.parent / record.attachments[0].file).read_bytes() == SHEET.read_bytes()
    again = gascal("import", JOB, SHEET, "--date", DAY, *AMBIENT, input="n\n", status=1)
    assert f"already in the record {record.id}" in again.stderr
    assert list(path.parent.glob("*.toml")) == [path]


def test_nothing_is_signed_until_each_deviation_has_its_reason(gascal, key, home):
    hot = ("import", JOB, SHEET, "--date", DAY, "--temperature", "38", "--yes")
    assert "condition:pressure" in gascal(*hot, status=2).stderr
    assert "Did you mean" in gascal(*hot, "--reason", "condition:presure=x", status=2).stderr
    assert not list(home.glob("records/*.toml"))
    done = gascal(*hot, "--reason", "condition:temperature=Summer", "--reason", "No meter")
    reasons = {d.key: d.reason for d in read_record(Path(done.stdout.splitlines()[-1])).deviations}
    assert (reasons["condition:temperature"], reasons["condition:pressure"]) == (
        "Summer",
        "No meter",
    )


def test_what_no_flag_gives_is_asked(gascal, key):
    typed = ["2999-01-01", "2025-06-12", "warm", "22", "45", "", "No barometer", "y"]
    done = gascal("import", JOB, SHEET, input="\n".join(typed) + "\n")
    assert "later than today" in done.stderr and "“warm” is not a number" in done.stderr
    record = read_record(Path(done.stdout.splitlines()[-1].strip()))
    assert record.job.conditions == {"temperature": 22, "humidity": 45}
    assert record.job.reasons == {"condition:pressure": "No barometer"}


def test_the_jobs_deviations_are_those_of_the_day_of_the_readings(draft):
    def waiting(text, job_text, day=DAY):
        keys = {found.key for found in entry.unexplained(draft(text, job_text, day)[0])}
        return {key for key in keys if not key.startswith("condition:")}

    assert waiting(TEXT, JOB.read_text()) == set()
    assert waiting(TEXT, JOB.read_text(), date(2026, 2, 1)) == {"expired:FC-1", "expired:SW-1"}
    assert waiting(with_cell("F2", "41", TEXT), JOB.read_text()) == {"untraced:SO2"}
    assert waiting(TEXT.replace("repeat", "# repeat"), JOB.read_text()) == {
        "not_measured:repeatability"
    }
    two = JOB.read_text().replace(
        "0.1 }]", '0.1 }, { component = "NO", unit = "ppm", full_scale = 9 }]'
    )
    assert waiting(TEXT, two) == {"no_rows:NO"}


def test_the_job_fills_in_what_the_sheet_leaves_out(read, job):
    (row,) = read("item,component,unit,reference,1,2\nrepeatability,SO2,ppm,121,120,121\n", job=job)
    assert (row.full_scale, row.resolution, row.U_rel, row.standard) == (200, 0.1, 2, "CYL-3")


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ("SO2,ppm,100,0.1,121,2,", "column D.*The job gives SO2 200"),
        ("SO2,mg/m3,200,0.1,121,2,", "column C.*The job gives SO2 umol/mol"),
        ("SO2,ppm,200,0.1,121,1,", "column G.*The job gives CYL-3 2%"),
        ("SO2,ppm,200,0.1,121,2,CYL-1", "column F.*does not hold this much"),
        ("SO2,ppm,200,0.1,121,2,CYL3", "column H.*Did you mean CYL-3"),
    ],
)
def test_a_sheet_that_contradicts_its_job_is_refused(read, job, row, place):
    with pytest.raises(BadInput, match=f"row 2, {place}"):
        read(HEADER.replace("humidity", "standard") + f"repeatability,{row},120,121,\n", job=job)


def test_which_cylinder_a_reference_came_from(read, job):
    contents = [*job.standards[3].contents, Content(component="CO2", value=15, unit="%", U_rel=2)]
    job.standards.append(Standard(id="MIX", contents=contents))
    rows = "repeatability,SO2,ppm,,,121,,,120,121,\nco2,SO2,ppm,,,121,,,120,121,\n"
    assert [row.standard for row in read(HEADER + rows, job=job)] == ["CYL-3", "MIX"]
    job.gas_supply = GasSupply(steps=[50, 100])
    (diluted,) = read(HEADER + "repeatability,SO2,ppm,,,130,,,120,121,\n", job=job)
    assert (diluted.standard, diluted.U_rel) == ("CYL-4", None)
    with pytest.raises(BadInput, match="could come from CYL-3, CYL-4"):
        read(HEADER + "repeatability,SO2,ppm,,,100,,,120,121,\n", job=job)


def test_a_quick_check_takes_its_jobs_tolerance_and_pairs_with_an_earlier_one(draft, key):
    job = (
        'procedure = "quick"\nanalyzer.serial = "1"\noptions.tolerance_relative = 1\n'
        'analyzer.model = "One"\n'
        'channels = [{ component = "SO2", unit = "ppm", full_scale = 100 }]\n'
    )
    rows = HEADER + "direct,SO2,ppm,,,0,,,{},,\ndirect,SO2,ppm,,,80,,,{},,\n"
    before = entry.sign(*draft(rows.format(0, 80.4), job), key)
    after, sheet = draft(rows.format(0.5, 81.9), job + f'options.paired_with = "{before.stem}"\n')
    values = {result.quantity: result.value for result in after.results}
    assert (read_record(before).verdict, after.verdict) == ("pass", "fail")
    assert (values["zero_drift"], values["span_drift"]) == (0.5, 1.0)
    assert verify(entry.sign(after, sheet, key)).ok
    other = job.replace("One", "Another") + f'options.paired_with = "{before.stem}"\n'
    with pytest.raises(BadInput, match="not an earlier check of this analyzer"):
        draft(rows.format(0.5, 81.9), other)

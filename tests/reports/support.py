"""Records as a lab makes them, and their documents as outside programs read them."""

import shutil
import subprocess
from datetime import date
from pathlib import Path

import pytest
from msgspec.structs import replace

from gascal_tui.procedures.checks import check_job
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Analyzer, Customer
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.series import Strike
from gascal_tui.records.lab import save_lab
from gascal_tui.records.model import Lab
from gascal_tui.records.opened import open_record
from gascal_tui.reports.export import make
from gascal_tui.sheets.entry import draft_record, sign
from gascal_tui.sheets.load import Source, load_sheet
from tests.records.support import STARTED, good_series, key_for, signed_record

OWN = str(Path(__file__).parents[2] / "examples" / "procedures" / "co-detector.toml")
PROCEDURES = ["ftir", "ammonia", "spectrometer", "hydrogen", "quick", pytest.param(OWN, id="own")]
LAB = Lab(
    name="示例计量院",
    name_en="Example Institute",
    address="示例市计量路 1 号",
    address_en="1 Metrology Road",
    designations={"ftir": "JJF(EX)001-2026"},
)
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")


def lab_job(name, *components):
    """The procedure, and a job for a real customer, on a device that knows its lab."""
    save_lab(LAB)
    procedure = load_procedure(name)
    job = replace(
        demo_job(procedure, STARTED.date()),
        simulation=None,
        customer=Customer(name="示例水泥厂", address="88 Kiln Road"),
        place="Kiln stack",
        analyzer=Analyzer(manufacturer="Maker M", model="FT-4000", serial="26-0412"),
    )
    job.channels = [c for c in job.channels if c.component in components or not components]
    return procedure, job


def scattered(series):
    """No two results alike, so that one in another's place shows."""
    for number, row in enumerate(series):
        if row.reference and not row.times:
            row.readings = [
                round(value * (1 + 0.0004 * (number % 11) + 0.0002 * (at * number % 5)), 4)
                for at, value in enumerate(row.readings)
            ]
            row.log = [replace(one, value=v) for one, v in zip(row.log, row.readings, strict=True)]
    return series


def approved(name):
    procedure, job = lab_job(name, *(("SO2", "NH3", "CO2") if name == "ftir" else ()))
    return signed_record(procedure, job, scattered(good_series(procedure, job)), signed="approver")


def troubled():
    """A struck value, a skipped reading, a skipped item, an expired gas, heat, and mg/m3."""
    procedure, job = lab_job("ftir", "NO", "SO2")
    job.channels[0] = replace(job.channels[0], unit="mg/m3", full_scale=134.0)
    job.options.as_found, job.options.error_readings = True, 10
    job.conditions = {"temperature": 38.5, "humidity": 40.0}
    next(standard for standard in job.standards if standard.id == "A-20").expiry = date(2026, 1, 1)
    series = [row for row in good_series(procedure, job) if row.item != "co2"]
    point = next(row for row in series if row.item == "indication_error")
    strike = Strike(reason="Wrong cylinder", by="Operator A", time=STARTED)
    point.log.insert(0, replace(point.log[1], value=25.31, struck=strike))
    short = next(row for row in series if row.item == "repeatability")
    del short.readings[2], short.log[2]
    short.positions = [0, 1, 3, 4, 5]
    deviations = check_job(procedure, job, STARTED.date())
    job.reasons = {deviation.key: "Agreed on site" for deviation in deviations}
    return signed_record(procedure, job, series, deviations=deviations, signed="reviewer")


def corrected_ammonia():
    """It reads 5 % high, gets a polynomial, and passes."""
    procedure, job = lab_job("ammonia")
    left = [
        replace(row, readings=[round(row.readings[0], 2)], log=[])
        for row in good_series(procedure, job)
    ]
    found = [
        replace(row, readings=[round(row.readings[0] * 1.05, 2)])
        for row in left
        if row.item == "linearity"
    ]
    fitted = [replace(row, item="correction", attempt=2) for row in found[:10]]
    return signed_record(procedure, job, [*found, *fitted, *(replace(r, attempt=2) for r in left)])


def from_sheet(file, name, **changes):
    procedure, job = lab_job(name)
    job = replace(job, **{"channels": [], "standards": [], "items": [], **changes})
    sheet = load_sheet(procedure, Source(file), job)
    return sign(draft_record(procedure, job, sheet, STARTED.date()), sheet, key_for())


def record_at(path):
    return open_record(path).record


def poppler(content, *options):
    command = ["pdftotext", *options, "-", "-"]
    return subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()


def pages(path, kind="pdf", language="en"):
    """Each page's text in the order that it was set: tables row by row."""
    text = poppler(make(path, kind, language).content, "-raw")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def squeezed(text):
    """Chinese breaks lines anywhere, and a PDF does not say where spaces are."""
    return "".join(text.split())


def lacking(text, *wanted):
    whole = squeezed(text)
    return [words for words in wanted if squeezed(words) not in whole]

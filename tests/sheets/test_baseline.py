"""Baseline logs, as instruments' software exports them."""

import datetime
import json

import pytest
from openpyxl import Workbook

from gascal_tui.common.errors import BadInput
from tests.sheets.support import CURVE, saved

VALUES = [0.0001, -0.0002, 0.0003]
LOGS = {
    "bare": "0,0.0001\n30,-0.0002\n60,0.0003\n",
    "titles": "Lamp: Zn\nOperator,A\n\ntime (s),Abs\n100,1e-4\n130,-2E-04\n\n160,.0003\n",
    "spaces": "# exported\n   0   0.0001\n  30  -0.0002\n  60   0.0003\n",
    "decimal commas": "Zeit;Abs\n0,0;0,0001\n30,0;-0,0002\n60,0;0,0003\n",
    "minutes": "时间/min\t吸光度\n0\t0.0001\n0.5\t−0.0002\n1\t0.0003\n".encode("gb18030"),
    "swapped": "absorbance,seconds\n0.0001,0\n-0.0002,30\n0.0003,60\n",
    "thousandths": "time_s,mAU\n0,0.1\n30,-0.2\n60,0.3\n",
    "more columns": "No.,Time (s),Abs,Remarks\n1,0,0.0001,ok\n2,30,-0.0002\n3,60,0.0003,\n",
    "day numbers": "time,A\n46083.375,1e-4\n46083.3753472222,-2e-4\n46083.3756944444,3e-4\n",
    "past midnight": "23:59:30,0.0001\n00:00:00,-0.0002\n00:00:30,0.0003\n",
    "dates": "2025/6/12 23:59:30,0.0001\n2025/6/13 0:00:00,-0.0002\n2025/6/13 0:00:30,0.0003\n",
    "noon": "6/12/2025 11:59:30 AM,1e-4\n6/12/2025 12:00:00 PM,-2e-4\n6/12/2025 12:00:30 PM,3e-4\n",
    "zones": "2025-06-12T01:59:30+01:00,1e-4\n2025-06-12T03:00:00+02:00,-2e-4\n"
    "2025-06-12T01:00:30Z,3e-4\n",
}


@pytest.mark.parametrize("way", LOGS)
def test_ways_of_saving(read, way):
    baseline = read(CURVE, "spectrometer", log=LOGS[way])[-1]
    assert (baseline.item, baseline.component, baseline.times) == ("baseline", "NH3-N", [0, 30, 60])
    assert baseline.readings == VALUES


def test_a_workbook_with_date_cells(read):
    book, start = Workbook(), datetime.datetime(2025, 6, 12, 23, 59, 30)
    for number, value in enumerate(VALUES):
        book.active.append([start + datetime.timedelta(seconds=30 * number), value])
    baseline = read(CURVE, "spectrometer", log=saved(book))[-1]
    assert (baseline.times, baseline.readings) == ([0, 30, 60], VALUES)


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("0,0.1\n1,NaN\n", "row 2, column B.*not a number"),
        ("t,A\n0,NaN\n1,0.1\n2,0.1\n", "row 2, column B.*not a number"),
        ("0,0.1\n1,\n2,0.1\n", "row 2, column B"),
        ("0,0.1\n2,0.1\n1,0.1\n", "row 3, column A.*goes back"),
        ("1,0,0.1\n2,1,0.1\n", "row 1, column C.*two columns"),
        ("t,Abs 1,Abs 2\n0,0.1,0.2\n1,0.1,0.2\n", "row 2, column C.*two columns"),
        ("t,Abs\n0,0,1\n1,0,2\n", "row 2, column C.*two columns"),
        ("10:00,0.1\n10:01,0.1\n", "row 1, column A.*no seconds"),
        ("0,0.1\n10:00:01,0.1\n", "row 2, column A.*not both"),
        ("0.1\n0.2\n", "not a baseline log"),
    ],
)
def test_refusals(read, log, message):
    with pytest.raises(BadInput, match=rf"log\.csv.*{message}"):
        read(CURVE, "spectrometer", log=log)


def test_through_the_command(gascal, tmp_path):
    (tmp_path / "curve.csv").write_text(CURVE)
    ramp = (f"{t},{t * 4e-7 + (t == 900) * 2e-4:.7f}\n" for t in range(1801))
    (tmp_path / "log.csv").write_text("".join(ramp))
    logs = ("--baseline", "log.csv", "--baseline", "总氮=log.csv")
    results = json.loads(gascal("compute", "spectrometer", "curve.csv", *logs, "--json").stdout)
    values = {(r["quantity"], r["component"]): r["value"] for r in results["results"]}
    assert values["baseline_drift", "NH3-N"] == pytest.approx(1800 * 4e-7)
    assert values["baseline_noise", "TN"] == pytest.approx(2e-4 + 10 * 4e-7)

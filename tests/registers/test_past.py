"""What is due, and an analyzer's history."""

from datetime import date

import pytest
from msgspec.structs import replace

from gascal_tui.records.registers.book import ANALYZERS, STANDARDS
from gascal_tui.records.registers.due import add_months, due_list
from gascal_tui.records.registers.history import trends
from tests.records.support import corrected
from tests.registers.support import TODAY, calibrated
from tests.setup.support import FTIR, NMS

pytestmark = pytest.mark.usefixtures("examples")


def due(title):
    return {d.kind: (str(d.date), d.state) for d in due_list(TODAY) if d.title == title}


def test_months_end_where_the_calendar_does():
    assert add_months(date(2027, 11, 30), 3) == date(2028, 2, 29)
    assert add_months(date(9999, 12, 1), 12) == date.max


def test_a_certificate_is_good_through_its_last_day():
    for title, day in (("M20", 20), ("M40", 21)):
        STANDARDS.put(replace(STANDARDS.get(title), expiry=date(2026, 12, day)))
    first, second = due_list(TODAY)[:2]
    assert [(d.title, d.days, d.state) for d in (first, second)] == [
        ("M20", -1, "overdue"),
        ("M40", 0, "soon"),
    ]


def test_a_check_renews_only_the_check_and_a_fail_is_due_at_once():
    ANALYZERS.put(replace(ANALYZERS.get(NMS), check_months=None))
    assert due(NMS)["calibration"] == ("None", "unknown")
    calibrated(NMS, "ammonia", "2026-01-31")
    assert due(NMS) == {"calibration": ("2027-01-31", "soon"), "check": ("2026-04-30", "overdue")}
    calibrated(NMS, "ammonia", "2026-12-01", variant="check")
    assert due(NMS) == {"calibration": ("2027-01-31", "soon"), "check": ("2027-03-01", "later")}
    calibrated(NMS, "ammonia", "2026-12-10", variant="check", gain=1.1)
    assert due(NMS)["check"] == ("2026-12-10", "failed")
    ANALYZERS.put(replace(ANALYZERS.get(NMS), retired=True))
    assert due(NMS) == {}


def test_neither_a_quick_check_nor_a_simulation_puts_a_calibration_off():
    calibrated(FTIR, "quick", "2026-11-01")
    calibrated(FTIR, "ftir", "2026-11-02", items=["repeatability"], simulated=True)
    assert due(FTIR) == {"calibration": ("2027-03-02", "later")}


def test_the_history_follows_each_records_largest_error_with_its_sign():
    calibrated(FTIR, "ftir", "2025-03-01", items=["indication_error"], gain=1.01)
    corrected(calibrated(FTIR, "ftir", "2026-03-01", items=["indication_error"], gain=0.98))
    calibrated(NMS, "ammonia", "2026-01-31")
    found = {(trend.component, trend.quantity): trend for trend in trends(ANALYZERS.get(FTIR))}
    assert {component for component, _quantity in found} == {"SO2", "NO"}
    points = found["SO2", "error"].points
    assert [(p.time.year, p.reference) for p in points] == [(2025, 79.6), (2026, 79.6)]
    assert [p.value for p in points] == pytest.approx([0.796, -1.592])


@pytest.mark.parametrize(("typed", "kinds"), [("ＡＭＭＯＮＩＡ", 2), ("amonia", 1)])
def test_a_misspelt_procedure_does_not_drop_the_analyzer_from_the_list(typed, kinds):
    ANALYZERS.put(replace(ANALYZERS.get(NMS), procedure=typed, check_months=None))
    assert list(due(NMS).values()) == [("None", "unknown")] * kinds

import re
from collections import Counter
from itertools import combinations

import pytest
from msgspec.structs import replace

from gascal_tui.common.text import Text
from gascal_tui.procedures.series import Strike
from gascal_tui.records.model import Event
from gascal_tui.reports.chart import MOST_POINTS, axis, stretches, thinned
from gascal_tui.reports.export import make
from tests.records.support import STARTED, good_series, signed_record
from tests.reports.support import (
    PROCEDURES,
    approved,
    lab_job,
    lacking,
    needs_poppler,
    pages,
    poppler,
    record_at,
    troubled,
)

PLOTS = {
    "ftir": ["通气后时间 (s)", "±3 %FS"],
    "ammonia": ["拟合残差"],
    "spectrometer": ["拟合直线", "拟合残差", "时间 (min)"],
    "hydrogen": ["通气后时间 (s)", "时间 (min)"],
}
WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>')


def numbers_in(text):
    return Counter(float(word) for word in text.split() if re.fullmatch(r"-?\d+(\.\d+)?", word))


@needs_poppler
@pytest.mark.parametrize("name", PROCEDURES)
def test_the_form_has_every_reading_and_result_and_then_come_budgets_and_plots(name):
    path = approved(name)
    record, found = record_at(path), pages(path, "raw-pdf", "zh")
    form, appendices = " ".join(found).split("附录 A")
    readings = Counter(value for row in record.series if not row.times for value in row.readings)
    results = Counter(float(n) for r in record.results for n in (r.reported, r.reported_U) if n)
    assert (readings + results) - numbers_in(form.replace("：", " ")) == Counter()
    assert readings - numbers_in(appendices.split("全部读数")[1]) == Counter()
    terms = Counter(float(f"{line.u:.3g}") for result in record.results for line in result.budget)
    assert terms - numbers_in(appendices) == Counter()
    assert not lacking(form, *PLOTS.get(name, []), "Operator A", "Reviewer B", "DEMO-001")
    assert not lacking(appendices, "仪器示值曲线")
    for number, page in enumerate(found, 1):
        assert not lacking(page, f"第 {number} 页 共 {len(found)} 页", record.certificate_number)


@needs_poppler
def test_a_struck_value_stays_with_who_when_and_why_and_a_skipped_one_leaves_its_gap():
    path = troubled()
    text, series = " ".join(pages(path, "raw-pdf")), record_at(path).series
    point = next(row for row in series if row.item == "indication_error").readings
    short = next(row for row in series if row.item == "repeatability").readings
    assert not lacking(
        text,
        f"{point[0]} 25.31 {point[1]} {point[2]}",
        f"2 25.31 {point[1]} Operator A 2026-03-02 09:30:00 Wrong cylinder",
        "25.31 STRUCK",
        f"{short[1]} — {short[2]}",
        "CO₂ influence Not measured.",
        "The mean is of the first 3 readings.",
    )


@needs_poppler
@pytest.mark.parametrize("kind", ["pdf", "raw-pdf"])
def test_a_run_that_kept_no_reading_still_gives_its_documents(kind):
    procedure, job = lab_job("ammonia")
    row = good_series(procedure, job)[3]
    strike = Strike(reason="Leak", by="Operator A", time=STARTED)
    row = replace(row, readings=[], log=[replace(row.log[0], struck=strike)])
    text = " ".join(pages(signed_record(procedure, job, [row]), kind))
    assert "Incomplete: no conclusion is drawn" in text
    assert ("Leak" in text) == (kind == "raw-pdf")


@needs_poppler
@pytest.mark.parametrize("kind", ["pdf", "raw-pdf"])
def test_long_readings_and_names_neither_overlap_nor_leave_the_page(kind):
    procedure, job = lab_job("ftir", "SO2")
    job.customer.name = job.analyzer.serial = job.standards[1].certificate = "W" * 150
    job.standards[2].certificate = "GBW(E)062361-2026-1200457"
    job.notes = "A long remark. " * 500 + "Its end."
    series = good_series(procedure, job)
    for row in series:
        row.readings = [round(value + 0.123456789, 9) for value in row.readings]
        row.log = [replace(one, value=v) for one, v in zip(row.log, row.readings, strict=True)]
    content = make(signed_record(procedure, job, series, signed="reviewer"), kind, "en").content
    assert not lacking(poppler(content, "-raw"), "W" * 150, "Its end.")
    for page in poppler(content, "-bbox").split("<page")[1:]:
        words = [(*map(float, word[:4]), word[4]) for word in WORD.findall(page)]
        assert [w for w in words if w[0] < 50 or w[2] > 545 or w[3] > 820] == []
        assert [
            w for w in words if re.fullmatch(r"-?\d+\.\d+-?\d*\.\d+", w[4]) and w[1] < 790
        ] == []
        level = ((a, b) for a, b in combinations(words, 2) if abs(a[1] - b[1]) < 3)
        assert [(a, b) for a, b in level if min(a[2], b[2]) - max(a[0], b[0]) > 0.5] == []


def test_thinning_keeps_a_single_spike():
    points = [(float(second), 9.0 if second == 4321 else 0.0) for second in range(10_000)]
    assert len(thinned(points)) <= MOST_POINTS
    assert (4321.0, 9.0) in thinned(points)


def test_no_line_is_drawn_across_a_gap_in_the_samples():
    before, after = ([(float(t), 1.0) for t in range(start, start + 50)] for start in (0, 300))
    assert stretches(before + after) == [before, after]
    assert stretches([]) == [[]]


@pytest.mark.parametrize("values", [[0.0], [5.0, 5.0], [-0.00021, 0.00047], [0.0, 2987.0]])
def test_an_axis_mark_stands_where_its_number_is(values):
    found = axis(values)
    assert len(found.ticks) >= 3
    assert all(0 < found.share(value) < 1 for value in values)
    assert [share for share, _label in found.ticks] == [
        pytest.approx(found.share(float(label)), abs=1e-4) for _share, label in found.ticks
    ]


@needs_poppler
def test_an_event_and_its_reason_are_two_sentences():
    step = Text("Reading 3/3", "第 3/3 次")
    event = Event(kind="redone", time=STARTED, text=step, reason="管路漏气")
    text = " ".join(pages(signed_record(events=[event]), "raw-pdf", "zh"))
    assert not lacking(text, "第 3/3 次。原因：管路漏气")

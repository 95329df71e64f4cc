import csv
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.series import Reading
from gascal_tui.records.samples import Samples
from gascal_tui.records.trace import _row, read_trace, trace_header, trace_line

NOON = datetime(2026, 3, 2, 12, 0, 0, 250_000, tzinfo=UTC)
numbers = st.none() | st.floats(allow_nan=False, allow_infinity=False)


def test_a_line_is_plain_csv_and_no_value_is_an_empty_cell():
    line = trace_line(1.5, NOON, "co2-1", True, [60.4, None, float("nan")], {"NO": "fault"})
    assert trace_header(["SO2", "NO"]) == b"elapsed,time,step,update,SO2,NO,flags\n"
    assert line == b"1.500,2026-03-02T12:00:00.250+00:00,co2-1,1,60.4,,,NO=fault\n"


@given(st.text(), st.lists(numbers, min_size=2, max_size=2), st.dictionaries(st.text(), st.text()))
def test_any_text_stays_in_its_cell_and_starts_no_formula(step, values, flags):
    line = trace_line(2.0, NOON, step, False, values, flags).decode()
    assert _row(line[:-1], ["a", "b"]) == (
        2.0,
        NOON,
        step,
        False,
        dict(zip("ab", values, strict=True)),
        flags,
    )
    (cells,) = csv.reader([line])
    assert len(cells) == 7
    assert not cells[2].startswith(tuple("=+-@"))


def test_a_windows_copy_reads_and_torn_rows_are_passed_over(tmp_path):
    rows = [trace_line(t, NOON, "s", True, [t], {}) for t in (1.0, 2.0, 3.0, 4.0)]
    content = (
        trace_header(["1,3-butadiene"]) + rows[0] + rows[1][:9] + rows[2] + rows[2] + rows[3][:-1]
    )
    path = tmp_path / "trace.csv"
    path.write_bytes(b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n"))
    assert [row.values for row in read_trace(path)] == [{"1,3-butadiene": v} for v in (1.0, 3.0)]


def test_another_file_is_refused_by_name(tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    with pytest.raises(BadInput, match=r"other\.csv is not a gascal trace"):
        list(read_trace(tmp_path / "other.csv"))


def test_thinning_keeps_a_spike_and_a_lead_up_ends_at_its_reading(tmp_path):
    lines = (trace_line(t, NOON, "", True, [9.0 if t == 1234 else 1.0], {}) for t in range(5000))
    (tmp_path / "trace.csv").write_bytes(trace_header(["absorbance"]) + b"".join(lines))
    samples = Samples(tmp_path / "trace.csv")
    whole = samples.between("absorbance", 0, samples.end)
    assert len(whole) < 450
    assert (1234, 9) in whole
    points = samples.leading_to("TN", Reading(value=9, how="settled", gas_on=1200, elapsed=1234))
    assert (points[0], points[-1]) == ((-5, 1), (34, 9))

"""A run's files after a crash, below the level of processes."""

from datetime import UTC, datetime

from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.run.entries import Done, Entry
from gascal_tui.run.journal import Journal, encode, read_journal
from gascal_tui.run.ownership import holding, is_held
from gascal_tui.run.trace_file import last_second, mend_trace

HEADER = b"elapsed,time,step,update,CO,flags\n"
ROWS = [b"%d.000,2026-01-02T10:00:0%d.000+00:00,a.1,1,5.%d,\n" % (n, n, n) for n in range(1, 6)]
TRACE = HEADER + b"".join(ROWS)


def test_a_torn_end_of_the_trace_is_no_damage(tmp_path):
    path = tmp_path / "trace.csv"
    for cut in range(len(HEADER), len(TRACE) + 1):
        path.write_bytes(TRACE[:cut] + bytes(cut % 2 * 100))
        assert mend_trace(path, HEADER) == (TRACE.rindex(b"\n", 0, cut) + 1, False)
        assert last_second(path) == TRACE[:cut].count(b"\n") - 1


@given(start=st.integers(0, len(TRACE) - 130), length=st.integers(1, 20))
def test_zeros_in_the_trace_cost_only_their_rows(tmp_path_factory, start, length):
    path = tmp_path_factory.getbasetemp() / "trace.csv"
    path.write_bytes(TRACE[:start] + bytes(length) + TRACE[start + length :])
    size, damaged = mend_trace(path, HEADER)
    header, *rows = path.read_bytes().splitlines(keepends=True)
    assert damaged and size == path.stat().st_size and header == HEADER
    assert set(rows) <= set(ROWS) and len(rows) >= len(ROWS) - 2


def test_a_missing_trace_is_begun_again(tmp_path):
    assert mend_trace(tmp_path / "trace.csv", HEADER) == (len(HEADER), True)
    assert (tmp_path / "trace.csv").read_bytes() == HEADER


def test_an_entry_goes_over_what_a_failed_write_left(tmp_path):
    path, entry = tmp_path / "journal", Entry(1, datetime(2026, 1, 2, tzinfo=UTC), [Done("a")])
    path.write_bytes(encode(1, entry))
    journal = Journal(path, read_journal(path))
    path.write_bytes(encode(1, entry) + b"half of a much longer entry " * 20)
    journal.append(entry)
    assert path.read_bytes() == encode(1, entry) + encode(2, entry)


def test_one_holds_the_lock_at_a_time(tmp_path):
    lock = tmp_path / "lock"
    assert not is_held(lock)
    with holding(lock) as first, holding(lock) as second:
        assert (first, second, is_held(lock)) == (True, False, True)
    assert not is_held(lock)

from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.common.errors import Failed
from gascal_tui.common.text import Text
from gascal_tui.run.entries import Done, Entry, Noted
from gascal_tui.run.journal import Journal, encode, read_journal

WHEN = datetime(2026, 1, 2, tzinfo=UTC)
ENTRIES = [
    Entry(n, WHEN, [Noted("note", Text(f"{n}\n\0", "校准")), Done(f"s{n}")]) for n in range(4)
]
LINES = [encode(number, entry) for number, entry in enumerate(ENTRIES, 1)]
WHOLE = b"".join(LINES)


def read(folder, content):
    (folder / "journal").write_bytes(content)
    return read_journal(folder / "journal")


@pytest.mark.parametrize("padding", [b"", b"\0" * 4096])
def test_a_cut_at_any_byte_keeps_every_whole_entry_and_takes_more(tmp_path, padding):
    for cut in range(len(LINES[0]), len(WHOLE) + 1):
        whole = WHOLE[: cut + 1].count(b"\n")  # an entry is whole without its line end
        contents = read(tmp_path, WHOLE[:cut] + padding)
        assert (contents.entries, contents.damaged) == (ENTRIES[:whole], [])
        if cut % 23 == 0 or WHOLE[cut : cut + 1] == b"\n":
            Journal(tmp_path / "journal", contents).append(ENTRIES[0])
            again = read_journal(tmp_path / "journal")
            assert (again.entries, again.damaged) == ([*ENTRIES[:whole], ENTRIES[0]], [])


@pytest.mark.parametrize("byte", [b"?", b"\n", b"\0"])
def test_a_changed_byte_is_reported(tmp_path, byte):
    # Zeros in the last entry are what a power cut leaves, and so is a lost last line end.
    end = len(WHOLE) - (len(LINES[-1]) if byte == b"\0" else 1)
    for place in range(end):
        if WHOLE[place : place + 1] != byte:
            assert read(tmp_path, WHOLE[:place] + byte + WHOLE[place + 1 :]).damaged, place


def test_a_missing_or_repeated_line_is_reported(tmp_path):
    assert read(tmp_path, LINES[0] + LINES[2]).damaged == [2]
    repeated = read(tmp_path, LINES[0] + LINES[1] + LINES[1])
    assert (repeated.damaged, repeated.entries) == ([3], ENTRIES[:2])


def test_an_entry_of_a_later_release_is_refused_by_name(tmp_path):
    with pytest.raises(Failed, match="written by a later gascal"):
        read(tmp_path, LINES[0] + encode(2, {"elapsed": 1, "changes": [{"type": "novel"}]}))


@given(tail=st.binary(max_size=200))
def test_no_garbage_becomes_an_entry(tmp_path_factory, tail):
    assert read(tmp_path_factory.getbasetemp(), WHOLE + tail).entries == ENTRIES

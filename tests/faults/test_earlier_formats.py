"""A run that one release began must resume in every later one."""

import json
import shutil
from pathlib import Path
from typing import get_args

import msgspec
import pytest

from gascal_tui.records.attachments import trace_of
from gascal_tui.records.format import read_record
from gascal_tui.run.entries import FORMAT, Change
from gascal_tui.run.journal import read_journal

SAMPLES = Path(__file__).parents[1] / "formats" / "journal"
RUN = "20261221-160229-a0ec13"


def within(written, read):
    """A later release may add to what it reads, but drop nothing."""
    if isinstance(written, dict):
        return all(key in read and within(value, read[key]) for key, value in written.items())
    if isinstance(written, list):
        return len(written) == len(read) and all(map(within, written, read))
    return written == read


@pytest.mark.parametrize("name", ["1/run/journal", "1/every-change"])
def test_a_journal_opens_whole(name):
    lines = (SAMPLES / name).read_bytes().splitlines()
    contents = read_journal(SAMPLES / name)
    assert not contents.damaged
    for line, entry in zip(lines, contents.entries, strict=True):
        assert within(json.loads(line.split(b" ", 2)[2]), json.loads(msgspec.json.encode(entry)))


def test_the_current_format_has_a_sample_of_each_change():
    files = (SAMPLES / str(FORMAT) / name for name in ("run/journal", "every-change"))
    entries = [entry for file in files for entry in read_journal(file).entries]
    assert {type(change) for entry in entries for change in entry.changes} == set(get_args(Change))


def test_a_run_of_format_1_resumes_to_a_record(gascal, home):
    shutil.copytree(SAMPLES / "1/run", home / "runs" / RUN)
    (listed,) = json.loads(gascal("status", "--json").stdout)["runs"]
    assert (listed["id"], listed["pid"], listed["done"], listed["total"]) == (RUN, None, 2, 5)
    path = Path(gascal("resume", "--auto").stdout.splitlines()[-1])
    gascal("verify", path)
    record = read_record(path)
    zero, span = record.series[:2]
    assert (zero.readings, span.readings) == ([-0.03], [79.39])
    assert (zero.log[0].value, zero.log[0].struck.reason) == (-0.05, "A leak. 漏气。")
    assert not record.deviations
    trace = trace_of(record, path).read_bytes()
    assert trace.startswith((SAMPLES / "1/run/trace.csv").read_bytes())

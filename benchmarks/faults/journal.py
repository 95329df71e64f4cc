"""The journal and the trace as a power cut or a failing card leaves them."""

import random
import shutil

from benchmarks.faults import jobs
from benchmarks.faults.kill import crashed_with_gas_open
from gascal_tui.records.attachments import trace_of
from gascal_tui.records.format import read_record
from gascal_tui.records.trace import read_trace
from gascal_tui.records.verify import verify
from gascal_tui.run.journal import read_journal
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State

ZEROS = bytes(4096)


class Finished:
    """A whole run's files, from which any earlier state of it can be put back."""

    def __init__(self, lab, procedure):
        printed = lab.gascal("demo", procedure, "--auto").stdout
        self.record = lab.folder / printed.splitlines()[-1]
        self.run = RunFolder(self.record.stem)
        self.journal = (self.run.ended / "journal").read_bytes()
        self.entries = read_journal(self.run.ended / "journal").entries
        self.trace = trace_of(read_record(self.record), self.record).read_bytes()
        self.lines = self.journal.splitlines(keepends=True)

    def put_back(self, journal, trace):
        for folder in (self.run.ended, self.run.path, self.record.parent):
            shutil.rmtree(folder, ignore_errors=True)
        self.run.path.mkdir(mode=0o700)
        self.run.journal.write_bytes(journal)
        if trace is not None:
            self.run.trace.write_bytes(trace)

    def whole_before(self, cut):
        """An entry is whole without its line end."""
        return self.entries[: self.journal[: cut + 1].count(b"\n")]

    def trace_until(self, second):
        header, *rows = self.trace.splitlines(keepends=True)
        return header + b"".join(row for row in rows if float(row.split(b",")[0]) <= second)

    def resumed(self, lab, *options):
        lab.gascal("resume", self.run.id, "--auto", *options)
        assert verify(self.record).ok
        return read_record(self.record)


def cut_at_any_byte(lab, every=1):
    done, scratch = Finished(lab, "quick"), lab.folder / "cut"
    cuts = range(0, len(done.journal) + 1, every)
    for cut in cuts:
        for padding in (b"", ZEROS):
            scratch.write_bytes(done.journal[:cut] + padding)
            contents = read_journal(scratch)
            assert (contents.entries, contents.damaged) == (done.whole_before(cut), []), cut
    return {"cuts read back, bare and with zeros": len(cuts)}


def resumed_after_a_cut(lab, procedure="ammonia", resumes=30, seed=1):
    """The trace is torn too, and every other time both end in zeros."""
    done, chance = Finished(lab, procedure), random.Random(seed)
    for number in range(resumes):
        cut = chance.randrange(len(done.lines[0]), len(done.journal) - 1)
        whole, padding = done.whole_before(cut), ZEROS if number % 2 else b""
        torn_row = done.trace.splitlines()[-1][: chance.randrange(30)]
        trace = done.trace_until(whole[-1].elapsed)
        done.put_back(done.journal[:cut] + padding, trace + torn_row + padding)
        record = done.resumed(lab)
        assert jobs.readings(State(whole).series()) <= jobs.readings(record.series)
        assert not record.deviations
        kept = trace_of(record, done.record)
        assert kept.read_bytes().startswith(trace)
        assert len([*read_trace(kept)]) == kept.read_bytes().count(b"\n") - 1
    return {"cuts resumed and signed": resumes}


def damaged_in_the_middle(lab, procedure="ammonia", times=12, seed=1):
    """A changed byte, a zeroed sector or a lost line. `--salvage` goes on and says so."""
    done, chance = Finished(lab, procedure), random.Random(seed)
    for number in range(times):
        *lines, _ended = done.lines
        line = chance.randrange(1, len(lines) - 1)
        good, at = lines[line], chance.randrange(len(lines[line]) - 1)
        changed = good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :]
        lines[line] = (changed, good[:at] + bytes(len(good) - at - 1) + b"\n", b"")[number % 3]
        done.put_back(b"".join(lines), done.trace)
        named = f"damaged at line {line + 1}."
        assert named in lab.gascal("status").stderr
        assert named in lab.gascal("resume", "--auto", status=1).stderr
        assert done.run.journal.read_bytes() == b"".join(lines)
        record = done.resumed(lab, "--salvage")
        assert any("journal was damaged" in one.text.en for one in record.deviations)
        rest = State(done.entries[:line] + done.entries[line + 1 :])
        assert jobs.readings(rest.series()) <= jobs.readings(record.series)
        assert [*done.run.ended.glob("journal.damaged-*")]
    return {"damaged journals reported, then salvaged": times}


def first_line_damaged(lab):
    """That line held the job, so the run can only be put away."""
    done = Finished(lab, "quick")
    done.put_back(b"?" + done.journal[1:], done.trace)
    assert "first line" in lab.gascal("resume", "--auto", "--salvage", status=1).stderr
    lab.gascal("abort", "--yes")
    assert not lab.status() and (done.run.ended / "journal").exists()
    return {}


def trace_damaged(lab):
    """No reading depends on it, so the run goes on, and its record says what was lost."""
    done = Finished(lab, "quick")
    middle = len(done.trace) // 2
    holed = done.trace[:middle] + bytes(512) + done.trace[middle + 512 :]
    for trace in (holed, None):
        done.put_back(b"".join(done.lines[:-1]), trace)
        record = done.resumed(lab)
        assert [one.key.partition(":")[0] for one in record.deviations] == ["trace"]
        kept = trace_of(record, done.record).read_bytes()
        assert set(kept.splitlines()) <= set(done.trace.splitlines())
        assert trace is None or kept.endswith(done.trace[middle + 1024 :])
    return {}


def gas_is_shut_off_regardless(lab):
    with crashed_with_gas_open(lab) as run:
        first, _lost, *rest = run.journal.read_bytes().splitlines(keepends=True)
        run.journal.write_bytes(b"".join([first, b"damaged\n", *rest]))
        lab.gascal("shutoff")
    assert not run.gas_open.exists()
    return {}


SCENARIOS = [
    cut_at_any_byte,
    resumed_after_a_cut,
    damaged_in_the_middle,
    first_line_damaged,
    trace_damaged,
    gas_is_shut_off_regardless,
]

"""A record or its trace is changed. benchmarks.tampering makes the changes."""

from pathlib import Path

from benchmarks import tampering
from gascal_tui.records.attachments import trace_of
from gascal_tui.records.format import read_record
from gascal_tui.records.keys import demo_key


def any_byte_or_result(lab, most=3000):
    path = Path(lab.gascal("demo", "quick", "--auto").stdout.splitlines()[-1])
    record = read_record(path)
    key = demo_key(record.signatures[0].name)
    causes = {
        "altered": tampering.change_record_bytes(path, most),
        "changed_attachment": tampering.change_trace_bytes(path, most),
        "computes_differently": tampering.change_results(path, key, most),
    }
    for wanted, found in causes.items():
        assert set(found) == {wanted}, found

    trace = trace_of(record, path)
    forged = tampering.signed_again(path, key, lambda r: setattr(r.results[0], "value", 9.0))
    for file, content, cause in (
        (path, path.read_bytes().replace(b"Stack 1", b"Stack 2"), "altered"),
        (trace, trace.read_bytes().replace(b".", b",", 1), trace.name),
        (path, forged, "computes differently"),
    ):
        original = file.read_bytes()
        file.write_bytes(content)
        refusal = lab.gascal("verify", path, status=1)
        assert cause.lower() in (refusal.stdout + refusal.stderr).lower(), refusal
        file.write_bytes(original)
    return {f"changes refused as {cause}": found.total() for cause, found in causes.items()}


SCENARIOS = [any_byte_or_result]

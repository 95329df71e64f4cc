"""Changes a record and its trace in many places, and counts what `verify` says to each change.

    python -m benchmarks.tampering [RECORD] [--places N] [--trials N]

Without a record it takes each procedure's demo. With one, it works on a copy and uses the trust
and the keys of GASCAL_HOME.
"""

import argparse
import random
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.costs import demo_record, use
from gascal_tui.procedures.library import BUILT_IN
from gascal_tui.records.format import append_signature, encode, read_record
from gascal_tui.records.keys import Key, demo_key, load_key
from gascal_tui.records.model import Record
from gascal_tui.records.trust import load_trust
from gascal_tui.records.verify import Verification, verify, verify_content

ACCEPTED = "ACCEPTED"
# Bytes that mean something to TOML, to base64, to line ends or to UTF-8.
_TELLING = b'\n\r "#=0129Aa\0\xef\xff'


@contextmanager
def _copy_of(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        for name in (path.name, *(a.file for a in read_record(path).attachments)):
            shutil.copy(path.parent / name, folder)
        yield Path(folder, path.name)


def _changes(content: bytes, most: int | None, chance: random.Random) -> Iterator[bytes]:
    """At each place: one bit flipped, and the byte replaced, removed, or preceded by another."""
    places = range(len(content))
    for at in places if most is None else chance.sample(places, min(most, len(places))):
        head, byte, tail = content[:at], content[at], content[at + 1 :]
        other = bytes([chance.choice([b for b in _TELLING if b != byte])])
        yield head + bytes([byte ^ 1 << chance.randrange(8)]) + tail
        yield chance.choice([head + other + tail, head + tail, head + other + content[at:]])


def _cause(outcome: Verification) -> str:
    return outcome.problems[-1].kind if outcome.problems else ACCEPTED


def change_record_bytes(path: Path, most: int | None = None, seed: int = 1) -> Counter[str]:
    """Two changes at every byte, or at `most` of them. All must count as "altered"."""
    trust = load_trust()
    changes = _changes(path.read_bytes(), most, random.Random(seed))
    return Counter(_cause(verify_content(changed, path, trust)) for changed in changes)


def change_trace_bytes(path: Path, most: int | None = None, seed: int = 1) -> Counter[str]:
    """Likewise for its attachments. All must count as "changed_attachment"."""
    trust, causes = load_trust(), Counter[str]()
    with _copy_of(path) as copy:
        for attachment in read_record(copy).attachments:
            file = copy.parent / attachment.file
            content = file.read_bytes()
            for changed in _changes(content, most, random.Random(seed)):
                file.write_bytes(changed)
                causes[_cause(verify(copy, trust))] += 1
            file.write_bytes(content)
    return causes


def signed_again(path: Path, key: Key, edit: Callable[[Record], object]) -> bytes:
    """The record after `edit`, as a dishonest holder of a trusted key would sign it."""
    record = read_record(path)
    edit(record)
    return append_signature(encode(record), key, "operator")


def change_results(path: Path, key: Key, most: int | None = None) -> Counter[str]:
    """Each field of each result, and each logged reading. All must be "computes_differently"."""
    trust, record = load_trust(), read_record(path)
    edits: list[Callable[[Record], object]] = []
    for n, result in enumerate(record.results):
        forged = {
            "value": result.value * (1 + 1e-8) + 1e-11,
            "U": (result.U or 1) * 0.99,
            "reported": result.reported + "1",
            "reported_U": (result.reported_U or "0.") + "1",
            "within_limit": not result.within_limit,
        }
        edits += [partial(_forge_result, n, name, value) for name, value in forged.items()]
        edits.append(partial(_drop_result, n))
    edits += [
        partial(_forge_log, n)
        for n, row in enumerate(record.series)
        if row.log and row.readings and not row.times
    ]
    edits.append(lambda r: setattr(r, "verdict", "fail" if r.verdict == "pass" else "pass"))
    chosen = edits if most is None else random.Random(1).sample(edits, min(most, len(edits)))
    return Counter(_cause(verify_content(signed_again(path, key, e), path, trust)) for e in chosen)


def _forge_result(index: int, name: str, value: object, record: Record) -> None:
    setattr(record.results[index], name, value)


def _drop_result(index: int, record: Record) -> None:
    del record.results[index]


def _forge_log(index: int, record: Record) -> None:
    next(entry for entry in record.series[index].log if not entry.struck).value += 0.01


def tamper_with(path: Path, places: int | None, trials: int) -> bool:
    record = read_record(path)
    name = record.signatures[0].name
    key = demo_key(name) if record.simulated else load_key(name)
    causes = {
        "altered": change_record_bytes(path, places),
        "changed_attachment": change_trace_bytes(path, trials // 2),
        "computes_differently": change_results(path, key, trials),
    }
    print(record.procedure, *(dict(found) for found in causes.values()), flush=True)
    return all(set(found) <= {wanted} for wanted, found in causes.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path, nargs="?")
    parser.add_argument("--places", type=int, help="in the record; the default is every byte")
    parser.add_argument("--trials", type=int, default=100, help="of the trace, and of the results")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        if given.record is None:
            use(Path(home))
        paths = [given.record] if given.record else [demo_record(name) for name in BUILT_IN]
        if not all(verify(path).ok for path in paths):
            sys.exit("The record must verify before it is changed.")
        refused = [tamper_with(path, given.places, given.trials) for path in paths]
    sys.exit(not all(refused))


if __name__ == "__main__":
    main()

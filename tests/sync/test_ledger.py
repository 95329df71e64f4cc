"""What a device remembers of a target."""

import json
from pathlib import Path

from gascal_tui.records.sync.ledger import ledger_path, load_ledger, save_ledger
from tests.sync.support import kinds

SAMPLE = Path(__file__).parents[1] / "formats" / "sync" / "ledger-1.json"


def test_format_1_opens_and_is_what_is_written(home):
    path = ledger_path("office:records")
    assert path == home / "sync" / "acadd455767228bf.json"
    path.parent.mkdir(parents=True)
    path.write_bytes(SAMPLE.read_bytes())
    ledger = load_ledger("office:records")
    assert ledger.sent["20250612-090000-0a1b2c.toml"].there.popitem()[1].size == 8412
    assert ledger.foreign["20250613-100000-3d4e5f.toml"].corrects == "20250612-090000-0a1b2c"
    save_ledger("office:records", load_ledger("office:records"))
    assert json.loads(path.read_bytes()) == json.loads(SAMPLE.read_bytes())


def test_a_damaged_one_costs_a_comparison_and_sends_nothing_again(pi, stick):
    pi.record()
    pi.sync(stick)
    path = ledger_path(str(stick))
    path.write_bytes(path.read_bytes()[:40] + bytes(100))
    assert (kinds(report := pi.sync(stick)), report.unsent) == ([], [])

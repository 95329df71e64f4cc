import json
from pathlib import Path

import pytest

from gascal_tui import api

SHEET = Path(__file__).parent.parent / "examples" / "sheets" / "ftir.csv"


def test_compute_gives_what_the_command_prints(gascal):
    printed = json.loads(gascal("compute", "ftir", SHEET, "--json").stdout)["results"]
    computed = api.compute("ftir", str(SHEET)).results
    assert [(r.quantity, r.value) for r in computed] == [
        (r["quantity"], r["value"]) for r in printed
    ]
    assert computed


def test_only_a_record_that_verifies_is_opened(gascal):
    path = Path(gascal("demo", "quick", "--auto").stdout.splitlines()[-1])
    assert api.open_record(path).verdict == "pass"
    path.write_bytes(path.read_bytes().replace(b"Stack 1", b"Stack 2"))
    with pytest.raises(api.GascalError, match=r"(?i)altered"):
        api.open_record(path)

import json

import pytest
from click.testing import CliRunner

from gascal_tui.cli.registers import due_command, history_command, registers_command
from gascal_tui.common.errors import BadInput
from gascal_tui.records.lab import load_lab
from gascal_tui.records.registers.book import ANALYZERS, STANDARDS
from tests.registers.support import calibrated
from tests.setup.support import EXAMPLES, FTIR, MARKUP


def run(command, *arguments, status=0):
    done = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.output


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def test_an_entry_is_added_changed_listed_and_removed():
    new = sets("id=007", "contents=SO2 60.2 ppm U=2", "expiry=2020/5/31", f"name={MARKUP}\x1b[2J")
    assert "\x1b" not in run(registers_command, "standards", *new)
    with pytest.raises(BadInput, match="in the register already"):
        run(registers_command, "standards", *new)
    run(registers_command, "standards", "007", *sets("certificate=2026", "name="))
    assert "2020-05-31 expired" in run(registers_command, "standards")
    (listed,) = json.loads(run(registers_command, "standards", "--json"))["standards"]
    assert (listed["id"], listed["certificate"], "name" in listed) == ("007", "2026", False)
    run(registers_command, "standards", "007", "--remove")
    assert STANDARDS.load() == []


def test_an_analyzers_keys_take_their_own_types(examples):
    changes = ("interval_months=6", "retired=yes", "connection.port=p", "connection.profile=ak")
    run(registers_command, "analyzers", FTIR.lower(), *sets(*changes))
    known = ANALYZERS.get(FTIR)
    assert (known.interval_months, known.retired, known.connection.profile) == (6, True, "ak")
    with pytest.raises(BadInput, match="interval_months"):
        run(registers_command, "analyzers", FTIR, *sets("interval_months=0"))


def test_the_lab_refuses_a_numbering_that_two_devices_could_share():
    run(registers_command, "lab", *sets("name=计量院", "designations.ftir=JJF 0000"))
    with pytest.raises(BadInput, match="device"):
        run(registers_command, "lab", *sets("numbering={year}-{serial}"))
    assert (load_lab().name, load_lab().designations) == ("计量院", {"ftir": "JJF 0000"})


def test_an_import_is_all_or_nothing(tmp_path):
    source = EXAMPLES / "registers" / "standards.toml"
    (tmp_path / "bad.toml").write_text(source.read_text("utf-8").replace("mg/L", "mg"), "utf-8")
    with pytest.raises(BadInput, match=r"bad\.toml \[\[standards\]\] #12"):
        run(registers_command, "standards", "--import", tmp_path / "bad.toml")
    assert STANDARDS.load() == []
    for _again in range(2):
        run(registers_command, "standards", "--import", source)
    assert len(STANDARDS.load()) == 12


def test_due_exits_1_on_request_when_something_has_expired(gascal):
    run(registers_command, "equipment", *sets("id=FC", "expiry=2099-01-01"))
    assert "Nothing is due" in run(due_command, "--check")
    run(registers_command, "equipment", "FC", *sets("expiry=2020-01-01"))
    (item,) = json.loads(gascal("due", "--check", "--json", status=1).stdout)["due"]
    assert (item["title"], item["date"], item["state"]) == ("FC", "2020-01-01", "overdue")


def test_history_plots_by_serial_number(examples):
    for day, gain in (("2025-03-01", 1.01), ("2026-03-01", 0.98)):
        calibrated(FTIR, "quick", day, gain=gain)
    text = run(history_command, "example-2", "--component", "so₂")
    assert "-1.592" in text and "2025-03-01" in text and "NO " not in text
    with pytest.raises(BadInput, match="is not in"):
        run(history_command, "nobody")

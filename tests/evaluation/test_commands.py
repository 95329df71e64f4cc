"""`gascal procedures`, `plan` and `selftest`, and a lab's own procedure from file to signature."""

import json
from datetime import date

import pytest
from click.testing import CliRunner

from gascal_tui.cli.main import build_group
from gascal_tui.common.i18n import set_language
from gascal_tui.common.tomlfile import write_toml
from gascal_tui.metrology import uncertainty
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.library import BUILT_IN, lab_folder, load_procedure
from gascal_tui.procedures.methods import errors
from tests.evaluation.support import EXAMPLE, procedure


def command(*arguments, status=0):
    done = CliRunner().invoke(build_group(), list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def test_the_selftest_prints_printed_against_computed():
    lines = [" ".join(line.split()) for line in command("selftest").stdout.splitlines()]
    assert "H2 8: U, %FS 0.92 0.92 agrees" in lines
    assert "SO2 20: U 0.524 0.5225 agrees (1)" in lines
    assert lines[-1] == "56 of 56 figures agree."


@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (uncertainty, "COVERAGE", 1.99),
        (uncertainty, "PIPETTES", {1.0: 0.01}),
        (errors, "_budget", lambda *_: []),
    ],
)
def test_the_selftest_catches_a_fault(monkeypatch, module, name, fault):
    monkeypatch.setattr(module, name, fault)
    assert "DIFFERS" in command("selftest", status=1).stdout
    assert json.loads(command("selftest", "--json", status=1).stdout)["passed"] is False


def test_a_broken_file_in_the_labs_folder_hides_no_other():
    lab_folder().mkdir(parents=True)
    for name in ("co-detector", "ftir"):
        (lab_folder() / f"{name}.toml").write_bytes(EXAMPLE.read_bytes())
    (lab_folder() / "broken.toml").write_text("format = 1\n")
    done = command("procedures", "--json", status=2)
    titles = {one["name"]: one["title"] for one in json.loads(done.stdout)["procedures"]}
    assert list(titles) == [*BUILT_IN, "broken", "co-detector"]
    assert (titles["broken"], titles["co-detector"]) == (None, "Single-gas CO detector")
    assert "broken.toml, key name" in done.stderr
    assert "ftir.toml is not used" in done.stderr


def test_checking_a_file_shows_how_it_was_understood():
    said = command("procedures", EXAMPLE).stdout
    for words in ("20, 50, 80 %FS", "±5 µmol/mol or ±10 %", "≤ 60 s", "No mistake"):
        assert words in said
    set_language("zh")
    assert "±5 µmol/mol 或 ±10 %" in command("procedures", EXAMPLE).stdout


def test_a_built_in_file_can_be_copied(tmp_path):
    (tmp_path / "own.toml").write_text(command("procedures", "ammonia", "--source").stdout, "utf-8")
    assert load_procedure(tmp_path / "own.toml") == procedure("ammonia")


def test_a_plan_warns_and_counts_the_gas_changes_saved(tmp_path):
    job, path = demo_job(procedure("ftir"), date.today()), tmp_path / "job.toml"
    job.equipment[0].expiry = date(2020, 1, 1)
    write_toml(path, job)
    usual, short = (
        json.loads(command("plan", path, "--json", *f).stdout) for f in ([], ["--short"])
    )
    assert [warning["key"] for warning in usual["warnings"]] == ["expired:EQ-1"]
    saved = usual["gas_changes"] - short["gas_changes"]
    assert short["gas_changes_saved"] == saved > 0
    said = command("plan", path).stdout
    assert f"would save {saved} " in said
    assert "Warning: EQ-1 expired on 2020-01-01." in said
    assert all(step["title"] in said for step in usual["steps"])


def test_the_example_procedure_runs_and_signs(gascal):
    record = gascal("demo", EXAMPLE, "--auto").stdout.splitlines()[-1]
    shown = json.loads(command("show", record, "--json").stdout)
    assert (shown["procedure"], shown["verdict"], shown["verified"]) == (
        "co-detector",
        "pass",
        True,
    )
    assert shown["deviations"] == []
    points = [one["reference"] for one in shown["results"] if one["quantity"] == "error"]
    assert points == pytest.approx([100, 250, 400], rel=0.05)
    assert {"repeatability", "response_time"} < {one["quantity"] for one in shown["results"]}

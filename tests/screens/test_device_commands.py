"""gascal doctor, gascal settings, and the commands' language."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from rich.cells import cell_len

from gascal_tui.common.settings import Settings, load_settings, settings_path
from gascal_tui.records.keys import create_key, list_keys
from gascal_tui.run import doctor
from protocols.ports import PortInfo


def findings(check):
    return [finding for key, finding in doctor.examine() if key == check]


def test_doctor_passes_a_new_device_and_gives_a_remedy_for_each_warning(gascal, home):
    report = json.loads(gascal("doctor", "--json").stdout)
    assert report["ok"]
    assert {"ports", "clock", "space", "keys", "terminal"} <= {c["check"] for c in report["checks"]}
    (keys,) = (check for check in report["checks"] if check["check"] == "keys")
    assert keys["status"] == "warning"
    assert "gascal keys create" in keys["remedy"]
    assert not home.exists(), "it changes nothing"


def test_doctor_fails_on_a_readable_key_and_on_broken_settings_which_reset_mends(gascal, home):
    create_key("Operator A")
    list_keys()[0].path.chmod(0o644)
    (home / "settings.toml").write_text('theme = "pink"')
    said = gascal("doctor", status=1).stdout
    assert "chmod 600" in said
    assert "settings.toml" in said
    gascal("settings", "--reset")
    list_keys()[0].path.chmod(0o600)
    assert "Operator A can sign" in gascal("doctor").stdout


def test_doctor_sees_a_clock_that_is_behind_the_saved_data(home):
    home.mkdir()
    (home / "lab.toml").touch()
    os.utime(home / "lab.toml", (time.time() + 86400,) * 2)
    assert [finding.status for finding in findings("clock")] == ["problem"]


@pytest.mark.parametrize(("free", "status"), [(1e6, "problem"), (1e8, "warning"), (1e10, "ok")])
def test_doctor_weighs_free_space(monkeypatch, free, status):
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=free))
    assert [finding.status for finding in findings("space")] == [status]


def test_doctor_names_an_adapter_that_cannot_be_opened(monkeypatch, tmp_path):
    adapter = PortInfo(str(tmp_path / "ttyUSB0"), usb_id="0403:6001")
    monkeypatch.setattr(doctor, "list_ports", lambda: [adapter])
    (finding,) = findings("ports")
    assert finding.status == "problem"
    assert adapter.device in finding.text.en


def test_settings_are_set_read_and_refused_by_name(gascal):
    assert gascal("settings", "low-bandwidth", "Yes").stdout == "on\n"
    assert json.loads(gascal("settings", "--json").stdout)["low_bandwidth"] is True
    assert "dark | sunlight" in gascal("settings", "theme", "pink", status=2).stderr
    assert "no setting colour" in gascal("settings", "colour", status=2).stderr


def test_settings_of_the_first_format_open_whole(home):
    home.mkdir()
    shutil.copy(Path(__file__).parents[1] / "formats/settings/format-1.toml", settings_path())
    expected = Settings("zh", "sunlight", True, True, True, "校准员 A", "/media/usb/records")
    assert load_settings() == expected


def test_clicks_own_words_are_chinese_too(gascal):
    gascal("settings", "language", "zh")
    shown = gascal("--help").stdout + gascal("doctor", "--jsn", status=2).stderr
    assert all(words in shown for words in ("用法：", "选项", "错误：", "没有选项"))
    assert not any(
        word in shown for word in ("Usage", "Options", "Show this", "Error", "Try", "mean")
    )
    assert "Usage:" in gascal("--help", env={"GASCAL_LANG": "en"}).stdout


HELP_PAGES = """
import click
from gascal_tui.cli import main

def pages(command, context):
    print(command.get_help(context))
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        inner = command.get_command(context, name)
        pages(inner, click.Context(inner, context, name))

main.start_language()
group = main.build_group()
pages(group, click.Context(group, info_name="gascal", terminal_width=78))
"""


def test_every_commands_help_is_chinese_and_fits():
    env = {**os.environ, "GASCAL_LANG": "zh"}
    pages = subprocess.check_output([sys.executable, "-c", HELP_PAGES], env=env, encoding="utf-8")
    assert "gascal keys create" in pages
    assert re.findall(r".*\b[A-Z][a-z]+(?: \w+)+\.$", pages, re.MULTILINE | re.ASCII) == []
    assert [line for line in pages.splitlines() if cell_len(line) > 80] == []

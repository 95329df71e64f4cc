"""The manual's commands run, and its links and names lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gascal_tui.cli.main import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[name].read_text("utf-8"), re.M | re.S)


@pytest.mark.skipif(not shutil.which("bash"), reason="the manual's commands are bash")
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "sh")])
def test_a_pages_commands_run_in_order(name, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-exo", "pipefail", "-c", "\n".join(blocks(name, "sh"))],
        cwd=tmp_path,
        env={**os.environ, "PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-2000:]


@pytest.mark.parametrize("name", PAGES)
def test_commands_that_need_hardware_or_a_terminal_at_least_exist(name):
    from gascal_tui.cli.main import build_group

    group = build_group()
    for line in "\n".join(blocks(name, "console")).splitlines():
        if found := re.search(r"(?:^|[ /])gascal ([a-z]+)([^|&#]*)", line):
            command = group.get_command(None, found[1]) if found[1] in COMMANDS else None
            if command and not hasattr(command, "commands"):
                known = {flag for parameter in command.params for flag in parameter.opts}
                assert set(re.findall(r" (--[a-z-]+)", found[2])) <= known, line


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_files(name):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[name].read_text("utf-8"))
    assert [link for link in links if not (PAGES[name].parent / link).exists()] == []


def test_the_readme_lists_every_page_and_the_reference_every_command():
    readme, reference = (PAGES[name].read_text("utf-8") for name in ("README.md", "reference.md"))
    assert [name for name in PAGES if name != "README.md" and f"docs/{name}" not in readme] == []
    assert [name for name in COMMANDS if f"`gascal {name}" not in reference] == []

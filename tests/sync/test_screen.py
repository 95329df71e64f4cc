"""The sync screen, by keys alone."""

import pytest

from gascal_tui.common.settings import load_settings
from tests.screens.support import drive, see, type_text
from tests.sync.support import files_in

WORDS = {
    "en": ("No sync target", "A folder, user@", "not sent yet", "Plug in", "Sent 1,", "pulled 1,"),
    "zh": ("尚未设置", "文件夹、user@", "：尚未发送", "请插入", "发送 1，", "取回 1，"),
}


@pytest.mark.parametrize("language", WORDS)
def test_set_a_target_fail_send_and_pull(pi, office, stick, language, monkeypatch):
    unset, question, unsent, absent, sent, pulled = WORDS[language]
    record = pi.record()
    monkeypatch.chdir(stick.parent)

    async def walk(pilot):
        await pilot.press("y")
        await see(pilot, unset)
        await pilot.press("enter")
        await see(pilot, question)
        await type_text(pilot, "stick/records")
        await pilot.press("enter")
        await see(pilot, record.stem, unsent)
        await pilot.press("enter")
        await see(pilot, absent)
        stick.mkdir()
        await pilot.press("enter")
        await see(pilot, sent)
        office.countersign(stick / "records" / record.name)
        await pilot.press("enter")
        await see(pilot, pulled)

    drive(walk, language=language, size=(300, 24))  # a temporary folder's path must not wrap
    assert files_in(stick / "records") == files_in(pi.store)
    assert load_settings().sync_target == str(stick / "records")

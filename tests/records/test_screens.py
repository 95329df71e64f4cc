import pytest
from rich.cells import cell_len

from gascal_tui.records import keys, trust
from gascal_tui.records.format import read_record
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verify
from screens.records import list as listing
from screens.records.detail import RecordScreen
from screens.records.keys import KeysScreen
from tests.records.support import corrected, key_for, signed_record, small_record
from tests.screens.support import drive, screen_text, see, type_text, until

HOSTILE = "[b]厂\x1b[2J"


async def answer(pilot, question, text):
    await see(pilot, question)
    await pilot.press("ctrl+e", "ctrl+u")
    await type_text(pilot, text)
    await pilot.press("enter")


def test_a_reviewer_is_led_from_the_list_through_every_page_to_the_signature():
    path = corrected(small_record(HOSTILE), {"series.1.2": "50.9"}, "Misread")
    reviewer = keys.create_key("Reviewer B", "secret")
    trust.grant(reviewer.name, reviewer.public_key, ["reviewer"])

    async def walk(pilot):
        await pilot.press("r")
        await see(pilot, "[b]厂\\x1b[2J", "superseded", "not reviewed")
        await pilot.press("enter")
        for texts in (
            ("Verified: signatures", "Struck values"),
            ("[2 Results]", "0.6"),
            ("STRUCK", "19 s after gas on", "O is the reading"),
            ("against seconds into the run", "O is a reading"),
            ("= 50.6. Struck by Operator A", "Enter Countersign"),
        ):
            await see(pilot, *texts)
            await pilot.press("enter")
        await see(pilot, "as Reviewer B, reviewer?")
        await pilot.press("enter")
        assert len(read_record(path).signatures) == 1
        await pilot.press("y")
        await answer(pilot, "Passphrase of the key of Reviewer B", "wrong")
        await answer(pilot, "does not open", "secret")
        await see(pilot, "Signed by Reviewer B as reviewer.")
        await pilot.press("escape")
        await until(pilot, lambda: "not reviewed" not in screen_text(pilot))

    drive(walk)
    assert [s.name for s in verify(path).record.signatures] == ["Operator A", "Reviewer B"]


def test_an_altered_record_says_so_and_offers_nothing():
    path = small_record()
    path.write_bytes(path.read_bytes().replace(b"50.4", b"50.5"))

    async def walk(pilot):
        await see(pilot, "DAMAGED")
        await pilot.press("enter")
        shown = await see(pilot, "NOT VERIFIED", "Altered: signature 1")
        assert not any(key in shown for key in ("Export", "Countersign", "Correct"))
        path.write_bytes(b"\xff")
        await pilot.press("v")
        await see(pilot, "is not a record")

    drive(walk, listing.RecordsScreen)


def test_the_operator_is_told_why_they_cannot_review():
    path = small_record()

    async def walk(pilot):
        await see(pilot, "Verified")
        await pilot.press("s")
        await see(pilot, "No key on this device may sign as reviewer")

    drive(walk, lambda: RecordScreen(path))


def test_the_list_searches_filters_and_reads_on(monkeypatch):
    monkeypatch.setattr(listing, "PAGE", 4)
    for number in range(6):
        small_record(f"Plant {number}", signed="reviewer" if number else "operator")
    small_record("电厂", simulated=True)

    async def walk(pilot):
        async def rows(count):
            await until(pilot, lambda: screen_text(pilot).count("  small  ") == count)

        await rows(4)
        await pilot.press("pagedown")
        await rows(6)
        await pilot.press("u")
        await rows(1)
        await pilot.press("u", "slash")
        await answer(pilot, "empty for all", "电厂")
        await see(pilot, "No record matches.")
        await pilot.press("m")
        await rows(1)

    drive(walk, listing.RecordsScreen)


def test_a_correction_by_keys():
    old = small_record()

    async def walk(pilot):
        await see(pilot, "Verified")
        await pilot.press("c", "s")
        await see(pilot, "Nothing differs")
        await pilot.press("enter", "slash")
        await answer(pilot, "Words to look for", "ＣＯ reading 2 50.6")
        await pilot.press("enter")
        await answer(pilot, "Enter OK", "5O.9")
        await answer(pilot, "not a number", "50.9")
        await see(pilot, "1 changed")
        await pilot.press("escape")
        await see(pilot, "lose these changes")
        await pilot.press("escape", "s")
        await answer(pilot, "Why is the record corrected?", "Misread")
        await see(pilot, "supersedes", "50.6 → 50.9", "Results that change: 2.")
        await pilot.press("y")
        await see(pilot, "-0002", "Struck values")
        await pilot.press("o")
        assert "Correct" not in await see(pilot, "superseded, verified")

    drive(walk, lambda: RecordScreen(old))
    (new,) = [s for s in Store().summaries() if s.supersedes == old.stem]
    assert verify(Store().folder / new.file).record.series[0].readings == [50.4, 50.9, 50.5]


def test_an_export_goes_into_the_folder_that_is_typed(tmp_path):
    path = small_record()

    async def walk(pilot):
        await see(pilot, "Verified")
        await pilot.press("x")
        await see(pilot, "JSON")
        await pilot.press("down", "down", "down", "enter")
        await see(pilot, "Chinese")
        await pilot.press("enter")
        await answer(pilot, "Save as", str(tmp_path))
        await see(pilot, "Saved as")

    drive(walk, lambda: RecordScreen(path))
    (written,) = tmp_path.glob("*.csv")
    assert "CO" in written.read_text("utf-8")


def test_keys_are_made_exported_granted_retired_revoked_and_trusted_again(tmp_path):
    async def walk(pilot):
        await see(pilot, "No keys yet.")
        await pilot.press("enter")
        await answer(pilot, "Holder", "核验员乙")
        await pilot.press("enter", "enter")
        await see(pilot, "Made a key for 核验员乙.", "signs here")
        await pilot.press("x")
        await answer(pilot, "Save as", str(tmp_path / "b.pub"))
        await see(pilot, "Saved as")
        await pilot.press("g", "down", "enter")
        await see(pilot, "operator, reviewer")
        await pilot.press("r")
        await answer(pilot, "no longer counts", "2099/1/2")
        await pilot.press("y")
        await see(pilot, "retired from 2099-01-02")
        (tmp_path / "list").write_bytes(trust.trust_path().read_bytes())
        await pilot.press("v", "end", "enter", "y")
        await see(pilot, "not trusted")
        await pilot.press("t")
        await answer(pilot, "exported key's file", str(tmp_path / "b.pub"))
        await see(pilot, keys.known_keys()[0].fingerprint, "Trust 核验员乙 as")
        await pilot.press("end", "enter")
        await see(pilot, "is trusted as approver.")
        await pilot.press("i")
        await answer(pilot, "allowed_signers", str(tmp_path / "list"))
        await pilot.press("y")
        await see(pilot, "operator, reviewer, approver", "retired from 2099-01-02")

    drive(walk, KeysScreen)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_page_is_whole_at_80_by_24(language):
    path = signed_record("spectrometer")
    key_for("reviewer")

    async def walk(pilot):
        await see(pilot, "[1 ")
        for page in "12345":
            await pilot.press(page)
            lines = (await see(pilot, f"[{page} ")).split("\n")
            assert len(lines) == 24
            assert max(map(cell_len, lines)) <= 80
            assert all(key in "".join(lines[-2:]) for key in ("Enter", " c ", "Esc", "?"))

    drive(walk, lambda: RecordScreen(path), language=language)


def test_someone_who_has_only_tried_the_demo_finds_its_record():
    small_record(simulated=True)
    drive(lambda pilot: see(pilot, "with simulated ones", "Plant 1"), listing.RecordsScreen)

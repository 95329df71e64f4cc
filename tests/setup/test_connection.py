"""The preview and the search, on real ptys."""

import re

import pytest

from gascal_tui.procedures.job import Channel, Connection
from gascal_tui.run import preview
from gascal_tui.run.profiles import load_profile
from protocols.ports import PortInfo
from screens.preview import PreviewScreen
from tests.protocols.support import PtyPeer, vaisala
from tests.screens.support import until
from tests.setup.support import FTIR, by_hand


@pytest.fixture
def peer():
    made = []
    yield lambda *answer, **stream: made.append(PtyPeer(*answer, **stream)) or made[-1]
    for one in made:
        one.close()


def shown(text, name):
    found = re.search(rf"{name} +(-?[\d.]+)", text)
    return found and float(found[1])


def test_the_preview_follows_the_cable_and_says_where_the_job_differs(bench):
    channels = [Channel(component="SO2", unit="mg/m3"), Channel(component="HCl", unit="umol/mol")]
    link = Connection(profile="bench", port=bench.port)

    async def walk(hand):
        await hand.see("gives no HCl", "converted to the job's mg/m3", "They agree")
        await until(hand.pilot, lambda: shown(hand.text, "SO₂") == pytest.approx(60, abs=3))
        bench.unplug()
        assert "SO₂" not in await hand.see("Go on without values")
        bench.plug()
        await hand.see("They agree", "SO₂")

    by_hand(walk, screen=lambda: PreviewScreen(link, channels))


def test_a_garbled_port_shows_as_such_and_gives_no_value(peer):
    port = peer(lambda request: vaisala(request)[:-1] + b"\0").port

    async def walk(hand):
        await until(hand.pilot, lambda: hand.app.screen._preview.trouble)
        text = await hand.see("Go on without values", str(hand.app.screen._preview.trouble)[:20])
        assert "465" not in text

    by_hand(walk, screen=lambda: PreviewScreen(Connection(profile="vaisala-gmp252", port=port)))


def test_a_job_finds_its_analyzer_and_saves_the_profile(lab, bench):
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Connection")
        await hand.submit("First register", way="search")
        await hand.submit("9600 8N1 modbus-rtu #1", port=bench.port, protocols="modbus-rtu")
        text = await hand.see("> 01 03 00 00", "< 01 03", "> CDAB", "register2")
        assert re.search(r"> 01 03 .* register0 +(59|60)\.\d", text)
        await hand.leads_to("enter", "Profile's name")
        await hand.fill(**{"": "bench"})
        await hand.press("enter")
        await hand.see("! ")
        await hand.fill(**{"": "found", "register0": "so₂ ppm", "register2": "NO ppm *0.1"})
        await hand.press("pagedown")
        text = await hand.see("They agree", "SO₂")
        assert shown(text, "NO") == pytest.approx(2, abs=0.3)
        await hand.leads_to("enter", "Start the run", "found  /")

    by_hand(walk, language="zh")
    saved = [(c.component, c.register, c.order, c.scale) for c in load_profile("found").channels]
    assert saved == [("SO2", 0, "CDAB", 1), ("NO", 2, "CDAB", 0.1)]


def test_another_byte_order_can_be_chosen_and_is_the_one_saved(lab, peer):
    def answer(request):
        """42 48 41 A0 is 50.06 as ABCD, and 20.03 as CDAB."""
        reply = b"\1\3\4\x42\x48\x41\xa0" if request[:6] == b"\1\3\0\0\0\2" else b"\1\x83\2"
        return with_crc(reply)

    async def walk(hand):
        await hand.leads_to("c", "First register")
        await hand.submit("Other byte order", port=port, protocols="modbus-rtu", addresses="1")
        assert "ABCD  50.06" in hand.text and "CDAB  20.03" in hand.text
        await hand.press("space")
        order, value = re.search(r" > ([A-D]{4})  ([\d.]+)", hand.text).groups()
        await hand.leads_to("enter", f"register0 = {value}")
        await hand.fill(**{"": "mine", "register0": "CO ppm"})
        await hand.press("pagedown")
        await hand.see("They agree", value)
        await hand.press("enter")
        await hand.see("Quick check", "The profile mine is saved")
        await hand.new_job(FTIR)
        await hand.open("Connection")
        await hand.fill(port="")
        await hand.leads_to("enter", "type to search", port)
        return order

    port = peer(answer).port
    assert by_hand(walk) == load_profile("mine").channels[0].order


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _bit in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


def test_bytes_that_mean_nothing_are_shown_with_what_to_check(peer):
    async def walk(hand):
        await hand.leads_to("c")
        limits = {"bauds": 9600, "framings": "8N1", "protocols": "modbus-rtu", "addresses": "1"}
        await hand.submit(port=port, **limits)
        await hand.see("Check the wiring", "Not understood", "< 1B 5B 32 4A FF")
        await hand.leads_to("enter", port)

    port = peer(lambda request: b"\x1b[2J\xff[b]").port
    by_hand(walk)


def test_a_port_typed_into_the_list_is_not_taken_for_a_listed_one(monkeypatch, tmp_path):
    listed = PortInfo(device=f"{tmp_path}/tty10", description="USB-RS485")
    monkeypatch.setattr(preview, "list_ports", lambda: [listed])

    async def walk(hand):
        await hand.leads_to("c")
        field = hand.app.screen.form.fields["port"]
        for typed, port in ((f"{tmp_path}/tty1", f"{tmp_path}/tty1"), ("rs485", listed.device)):
            await hand.fill(port="")
            await hand.leads_to("enter", "type to search")
            await hand.type(typed)
            await hand.leads_to("enter")
            await until(hand.pilot, lambda port=port: field.text == port)

    by_hand(walk)

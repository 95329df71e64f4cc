"""The divider and the relay board."""

import time

import pytest
from msgspec.structs import replace

from protocols import ak
from protocols.gas_devices import open_divider, open_relays
from protocols.messages import DeviceError
from protocols.modbus_frames import Frame, FrameReader, encode_frame
from tests.protocols.support import PtyPeer, TcpPeer, builtin

SETTINGS = replace(builtin("ak-divider").divider, steps=[0, 50, 100])


class Divider:
    def __init__(self, **replies):
        self.commands, self.remote = [], False
        self.replies = {"ALST": "0 1 0 2 50.00 3 100", **replies}

    def __call__(self, request):
        self.commands.append(request[2:-1].decode())
        code = self.commands[-1][:4]
        self.remote |= code == "SREM"
        data = self.replies.get(code, "0") if self.remote else "0 K0 OF"
        return ak.encode_telegram(f"{code} {data}")


def divider(keep, device, peer=PtyPeer, **keys):
    described = builtin("ak-divider", divider=replace(SETTINGS, **keys))
    return keep(open_divider(described, keep(peer(device)).port))


@pytest.mark.parametrize("peer", [PtyPeer, TcpPeer])
def test_the_divider_is_started_once_and_put_back_in_remote(keep, peer):
    driver = divider(keep, device := Divider(), peer)
    driver.select(50)
    device.remote = False
    driver.select(0)
    driver.shut()
    assert device.commands == [
        "SREM K0", "SLCH K1 M1", "ALST K1", "SLST K1 2",
        "SLST K1 1", "SREM K0", "SLST K1 1", "STBY K0",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("replies", "percent", "cause"),
    [
        ({}, 25, "no step of 25 %"),
        ({"ALST": "0 1 0 2 40 3 100"}, 50, "step 2 is 40 %"),
        ({"SLST": "0 K1 DF"}, 50, "parameter cannot be used"),
        ({"SLST": "1", "ASTF": "1 4 7"}, 50, "fault numbers 4, 7"),
    ],
)
def test_a_step_that_may_not_be_the_gas_wanted_fails(keep, replies, percent, cause):
    with pytest.raises(DeviceError, match=cause):
        divider(keep, Divider(**replies), harmless_faults=[4]).select(percent)


def test_a_fault_listed_as_harmless_does_not_stop_the_divider(keep):
    device = Divider(SLST="1", ASTF="1 4")
    divider(keep, device, harmless_faults=[4], select=["SLST K1 {percent}"]).select(50)
    assert device.commands[-2:] == ["SLST K1 50", "ASTF K0"]


def test_every_shut_command_is_sent_although_one_fails(keep):
    device = Divider(SSPL="0 NA")
    with pytest.raises(DeviceError, match="SSPL"):
        divider(keep, device, shut=["SSPL K0", "STBY K0"]).shut()
    assert device.commands[-1] == "STBY K0"


class Board:
    def __init__(self, on=(), stuck=(), echo=False, mute=False):
        self.on, self.history = set(on), []
        self.stuck, self.echo, self.mute = stuck, echo, mute
        self._reader = FrameReader("modbus-rtu", requests=True)

    def __call__(self, data):
        sent = data if self.echo else b""
        for frame in self._reader.feed(data):
            if frame.pdu[0] == 1:
                frame = Frame(1, bytes([1, 1, sum(1 << coil for coil in self.on)]))
            elif frame.pdu[2] not in self.stuck:
                (self.on.add if frame.pdu[3] else self.on.discard)(frame.pdu[2])
                self.history.append(set(self.on))
            sent += encode_frame("modbus-rtu", frame)
        return b"" if self.mute else sent


def relays(keep, board, timeout=10):
    return keep(open_relays(builtin("modbus-relays", timeout=timeout), keep(PtyPeer(board)).port))


@pytest.mark.parametrize("echo", [False, True])
def test_a_valve_opens_only_when_all_others_are_shut(keep, echo):
    driver = relays(keep, board := Board(on={0, 7}, echo=echo))
    driver.select(2)
    driver.select(3)
    driver.shut()
    assert board.history == [{7}, set(), {2}, set(), {3}, set()]


def test_no_valve_opens_beside_one_that_is_stuck(keep):
    with pytest.raises(DeviceError, match="Relay 0 did not switch"):
        relays(keep, board := Board(on={0}, stuck={0})).select(2)
    assert all(2 not in state for state in board.history)


def test_a_board_that_cannot_be_heard_is_told_to_shut_all_the_same(keep):
    with pytest.raises(DeviceError, match="No reply"):
        relays(keep, board := Board(on={4}, mute=True), timeout=0.05).shut()
    deadline = time.monotonic() + 30
    while board.on and time.monotonic() < deadline:
        time.sleep(0.01)
    assert board.on == set()


def test_a_coil_that_the_board_lacks_is_refused(keep):
    with pytest.raises(DeviceError, match="coils 0 to 7, not 8"):
        relays(keep, Board()).select(8)

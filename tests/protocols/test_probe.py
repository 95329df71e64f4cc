"""Finding an instrument's settings."""

import re
import socket
import struct
import threading

import pytest

from protocols import ak, clink
from protocols.hj212_packets import encode_packet
from protocols.modbus_frames import Frame, FrameReader, encode_frame
from protocols.probe import probe
from protocols.probe_trials import plausible_orders
from protocols.sources import open_source
from tests.protocols.support import PtyPeer, TcpPeer, take, vaisala

termios = pytest.importorskip("termios")
PACKET = encode_packet("ST=31;CN=2011;CP=&&a21026-Rtd=1.5&&")


def first_found(port, **choices):
    """A busy machine can miss a reply; the next setting then gives another chance."""
    attempts = probe(port, **{"wait": 0.1, "listen": 0.05, **choices})
    try:
        return next(attempt for attempt in attempts if attempt.profile)
    finally:
        attempts.close()


def modbus(protocol, data):
    def answer(request):
        for frame in FrameReader(protocol, requests=True).feed(request):
            function, _, count = struct.unpack(">BHH", frame.pdu)
            pdu = bytes([function, 2 * count]) + data[: 2 * count]
            if function != 4 or 2 * count > len(data):
                pdu = bytes([function | 0x80, 2])
            if frame.unit == 1:
                return encode_frame(protocol, Frame(1, pdu, frame.transaction))
        return b""

    return answer


def ak_analyzer(request):
    replies = {b"AKON": "AKON 0 1.5 #", b"AKFG": "AKFG 0 NH3 K1 NO K2"}
    return ak.encode_telegram(replies[request[2:6]]) if request[2:6] in replies else b""


def thermo(request):
    address, command = clink.parse_request(request)
    reply = {"so2": "1.5 ppb", "flags": "0"}.get(command, "bad cmd")
    return clink.encode_reply(f"{command} {reply}") if address == 43 else b""


FLOATS = struct.pack("<ff", 60.4, 12.3)
REGISTERS = {"register0": 60.4, "register2": 12.3}


@pytest.mark.parametrize(
    ("peer", "behaviour", "protocol", "wanted"),
    [
        (PtyPeer, {"answer": modbus("modbus-rtu", FLOATS)}, "modbus-rtu", REGISTERS),
        (PtyPeer, {"answer": modbus("modbus-ascii", FLOATS)}, "modbus-ascii", REGISTERS),
        (TcpPeer, {"answer": modbus("modbus-tcp", FLOATS)}, "modbus-tcp", REGISTERS),
        (TcpPeer, {"answer": ak_analyzer}, "ak", {"NH3": 1.5, "NO": None}),
        (PtyPeer, {"answer": thermo}, "clink", {"SO2": 1.5}),
        (PtyPeer, {"stream": PACKET}, "hj212", {"SO2": 1.5}),
        (PtyPeer, {"stream": b"H2: 1.5 ppm O2: 20.9 %\r\n"}, "line", {"H2": 1.5, "O2": 20.9}),
        (PtyPeer, {"stream": b"10:00:00;1,5;ok\r\n"}, "line", {"field2": 1.5}),
    ],
)
def test_the_profile_found_reads_the_instrument(keep, peer, behaviour, protocol, wanted):
    instrument = keep(peer(**behaviour))
    address = 43 if protocol == "clink" else 1
    found = first_found(
        instrument.port, protocols=[protocol], addresses=[address], wait=20, listen=20
    )
    assert (found.protocol, found.values) == (protocol, wanted) and found.received
    assert take(keep(open_source(found.profile, instrument.port)))[0].values == wanted


def test_protocols_and_addresses_are_tried_in_turn(keep):
    found = first_found(keep(PtyPeer(thermo)).port)
    assert (found.protocol, found.address) == ("clink", 43)


def test_speed_stop_bits_unit_and_byte_order_are_found(keep):
    def answer(request):
        _, _, control, _, speed, *_ = termios.tcgetattr(instrument.slave)
        return vaisala(request) if speed == termios.B19200 and control & termios.CSTOPB else b"\xfe"

    instrument = keep(PtyPeer(answer))
    lines = {"bauds": [9600, 19200], "framings": ["8N1", "8N2"] * 3, "wait": 0.3}
    found = first_found(instrument.port, protocols=["modbus-rtu"], addresses=[240], **lines)
    assert found.settings == "19200 8N2 modbus-rtu #240"
    assert found.orders == {"CDAB": [465.66]}


def test_of_two_likely_byte_orders_the_likelier_comes_first():
    orders = plausible_orders(bytes.fromhex("3D71 426F"))
    assert list(orders.items())[:2] == [("CDAB", [59.81]), ("ABCD", [0.05890125])]


def test_every_request_only_reads(keep):
    instrument = keep(PtyPeer())
    attempts = list(
        probe(instrument.port, bauds=[9600], framings=["8N1", "7E1"], wait=0.001, listen=0.01)
    )
    reads = rb"(?s)|.\x03\0\0\0\x02..|:..0300000002..\r\n|\x02 AKON K0\x03|[\x80-\xff]?flags\r"
    assert len(attempts) > 20 and not any(attempt.profile for attempt in attempts)
    assert [attempt.sent for attempt in attempts if not re.fullmatch(reads, attempt.sent)] == []


def test_a_probe_waits_for_equipment_that_calls():
    with socket.create_server(("127.0.0.1", 0)) as vacant:
        address = vacant.getsockname()
    done = threading.Event()

    def call():
        while not done.wait(0.2):
            with socket.socket() as logger:
                if logger.connect_ex(address) == 0:
                    logger.sendall(PACKET)
                    done.wait()

    threading.Thread(target=call, daemon=True).start()
    try:
        assert first_found(f"listen://127.0.0.1:{address[1]}").values == {"SO2": 1.5}
    finally:
        done.set()

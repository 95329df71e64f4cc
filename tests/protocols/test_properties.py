"""Seeded properties of each parser."""

import random
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.garbage import SOURCES, measure
from benchmarks.parsers import FRAMINGS, PARSERS
from protocols import ak, clink
from protocols.hj212_packets import encode_packet
from protocols.line import add_checksum
from protocols.modbus_frames import Frame, FrameReader, encode_frame
from tests.protocols.support import builtin, hear, in_turn, profile, scripted, values

readings = st.decimals(-9999, 99999, places=2).map(str)


@pytest.mark.parametrize("name", PARSERS)
def test_damaged_input_breaks_no_promise(name):
    chance, parser = random.Random(name), PARSERS[name]
    for _ in range(120):
        data = bytearray(chance.choice(parser.seeds))
        for _ in range(chance.randrange(4)):
            at, other = chance.randrange(len(data) + 1), chance.choice(parser.seeds)
            patches = (b"", chance.randbytes(1), other[chance.randrange(len(other)) :][:20])
            data[at : at + chance.randrange(3)] = chance.choice(patches)
        parser.check(bytes(data))


@pytest.mark.parametrize("name", SOURCES)
def test_garbage_is_not_kept_and_gives_no_sample(name):
    early, late, samples = measure(*SOURCES[name], seconds=40)
    assert samples == 0
    assert late - early < 100_000  # of 400 kB that came


@given(st.sampled_from(FRAMINGS), st.binary(max_size=40), st.binary(min_size=4, max_size=4))
def test_a_modbus_frame_is_found_after_noise(protocol, noise, data):
    frame = Frame(7, b"\x03\x04" + data, 9 if protocol == "modbus-tcp" else 0)
    assert frame in FrameReader(protocol).feed(noise + encode_frame(protocol, frame))


@given(st.binary(max_size=40), readings)
def test_a_text_value_comes_through_exactly_after_noise(noise, number):
    packet = encode_packet(f"ST=31;CN=2011;CP=&&a21026-Rtd={number}&&")
    for name, frame in {
        "ak": ak.encode_telegram(f"AKON 0 {number}"),
        "hj212": packet,
        "thermo-49i": b"\r" + clink.encode_reply(f"o3 {number} ppb"),
        "vaisala-line": f"\nCO2= {number} ppm\r\n".encode(),
    }.items():
        assert [list(row.values()) for row in values(hear(builtin(name), noise + frame))] == [
            [float(number)]
        ]


@given(st.lists(readings, min_size=1, max_size=4), st.sampled_from("\t;|"), st.sampled_from(".,"))
def test_a_table_reads_the_same_in_each_dialect(numbers, separator, point):
    names = [f"gas{index}" for index in range(len(numbers))]
    rows = (["Time", *names], ["10:00:00", *(number.replace(".", point) for number in numbers)])
    text = "".join(separator.join(row) + "\r\n" for row in rows)
    assert values(hear(builtin("table"), text.encode())) == [
        dict(zip(names, map(float, numbers), strict=True))
    ]


def damaged(frame):
    for at in range(len(frame)):
        yield frame[:at]
        yield frame[:at] + frame[at + 1 :]
        for bit in range(8):
            yield frame[:at] + bytes([frame[at] ^ 1 << bit]) + frame[at + 1 :]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii", "clink"])
def test_no_flipped_bit_lost_byte_or_cut_changes_a_checked_reply(protocol):
    if protocol == "clink":
        described, frame = builtin("thermo-43i"), clink.encode_reply("so2 60.5 ppb")
    else:
        described = profile(protocol, {"component": "SO2", "register": 0})
        frame = encode_frame(protocol, Frame(1, b"\x03\x04" + struct.pack(">f", 60.5)))
    for bad in damaged(frame):
        source, _ = scripted(described, in_turn(frame, bad, *[frame] * 4))
        taken = [sample.values["SO2"] for _ in range(3) for sample in source.poll()]
        assert set(taken) == {60.5} and source.link.state == "ok", bad


def test_no_flipped_bit_lost_byte_or_cut_changes_a_checked_line():
    frame = add_checksum("01-02-26;10:00:00;  ;S1;01;I1;Oxygen;20.900; % ;    ;  ; ; ;")
    for bad in damaged(frame):
        rows = values(hear(builtin("servomex-4100"), bad, frame, frame))
        assert {row["O2"] for row in rows} == {20.9}, bad


def test_no_flipped_bit_lost_byte_or_cut_changes_an_hj212_packet():
    frame = encode_packet("ST=31;CN=2011;MN=1;CP=&&a21026-Rtd=28.6,a21026-Flag=N&&")
    for bad in damaged(frame):
        rows = values(hear(builtin("hj212"), bad, frame))
        assert rows and all(row == {"SO2": 28.6} for row in rows), bad

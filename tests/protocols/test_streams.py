"""HJ 212 and text lines."""

import socket

import pytest

from protocols.hj212_packets import PacketReader, crc, encode_packet
from protocols.line import LineReader
from protocols.sources import StreamSource, open_source
from protocols.wire import Wire
from tests.protocols.support import (
    PtyPeer,
    ScriptedPort,
    TcpPeer,
    builtin,
    hear,
    poll_until,
    profile,
    take,
    until_state,
    values,
    whole_and_bytewise,
)

HJ212 = builtin("hj212")


def packet(items, second=0, head="CN=2011;MN=A1;Flag=4", number=None):
    return encode_packet(
        f"QN={number or second};ST=31;{head};CP=&&DataTime=202601021000{second:02};{items}&&"
    )


def test_the_crc_is_not_modbuss():
    assert crc(b"123456789") == 0x2F80


def test_a_gas_under_two_codes_keeps_one_value_with_its_own_flag():
    (reading,) = hear(HJ212, packet("a21026-Rtd=0,a21026-Flag=D;02-Rtd=0"))
    assert (reading.values, reading.flags) == ({"SO2": None}, {"SO2": "fault"})


def test_only_measured_values_count():
    assert values(hear(HJ212, packet("a21026-ZsRtd=9,a21026-Rtd=1.5;03-ZsRtd=9"))) == [{"SO2": 1.5}]
    described = profile("hj212", {"component": "NH3", "code": "Nh3-scr"})
    assert values(hear(described, packet(" Nh3-scr-Rtd=4.1;,Load-Rtd=0"))) == [{"NH3": 4.1}]
    (averages,) = hear(HJ212, packet("a21026-Avg=1", head="CN=2051"))
    assert "averages" in str(averages)


@pytest.mark.parametrize(
    ("letter", "value", "flag"),
    [
        ("N", 0, None),
        ("C", 0, "calibrating"),
        ("M", 0, "maintenance"),
        ("D", None, "fault"),
        ("B", None, "fault"),
        ("F", None, "stopped"),
        ("S", None, "manual"),
        ("T", None, "over-range"),
        ("Td", None, "doubtful"),
    ],
)
def test_hj212_flags(letter, value, flag):
    (reading,) = hear(HJ212, packet(f"02-Rtd=0,02-Flag={letter}"))
    assert (reading.values["SO2"], reading.flags.get("SO2")) == (value, flag)


@pytest.mark.parametrize(
    ("head", "answer"),
    [("CN=2011;Flag=5", ("9014", "4")), ("CN=2061;FLAG=9", ("9014", "8")),
     ("CN=9015;Flag=9", ("9013", "8")), ("CN=2011;Flag=4", None), ("CN=3011;Flag=5", None)],
)  # fmt: skip
def test_acknowledgements(head, answer):
    sent = b"".join(h for h in hear(HJ212, packet("02-Rtd=1", 7, head)) if isinstance(h, bytes))
    headers = [reply.header for reply in PacketReader().feed(sent)]
    assert [(h["CN"], h["Flag"]) for h in headers if h["QN"] == "7"] == ([answer] if answer else [])


@whole_and_bytewise
def test_split_packets_are_joined_only_with_their_own_parts(cut):
    def part(number, items, second):
        return packet(items, second, f"CN=2011;Flag=7;PNUM=2;PNO={number}")

    data = part(1, "02-Rtd=9", 0) + part(2, "02-Flag=C", 30) + part(1, "02-Rtd=1", 30)
    heard = hear(HJ212, *cut(data))
    assert values(heard) == [{"SO2": 1}]
    assert sum(isinstance(item, bytes) for item in heard) == 3


def test_resent_old_and_foreign_packets_are_no_readings():
    heard = hear(
        HJ212,
        packet("02-Rtd=1", 30),
        packet("02-Rtd=1", 30),
        packet("02-Rtd=9", 0),
        packet("02-Rtd=9", 40, "CN=2011;MN=A1;RF=1"),
        packet("02-Rtd=9", 45, "CN=2011;MN=B2"),
        packet("02-Rtd=2", 50),
        packet("02-Rtd=2", 50, number=51),
    )
    assert values(heard) == [{"SO2": 1}, {"SO2": 2}, {"SO2": 2}]
    assert heard[-1].fresh is False


@whole_and_bytewise
def test_an_encrypted_packet_is_named(cut):
    body = b"ST=31;CN=2011;Flag=9;CP=&&" + bytes(range(1, 256, 3)) + b"&&"
    (heard,) = hear(HJ212, *cut(b"##%04d%s0000\r\n" % (len(body), body)))
    assert "encrypted" in str(heard)


def test_equipment_that_calls_is_read_acknowledged_and_awaited_again(keep):
    with socket.create_server(("127.0.0.1", 0)) as vacant:
        address = vacant.getsockname()
    source = keep(open_source(HJ212, f"listen://127.0.0.1:{address[1]}"))
    for second in (0, 30):
        with socket.create_connection(address, timeout=30) as logger:
            logger.sendall(packet(f"02-Rtd={second}", second, "CN=2011;Flag=5"))
            assert take(source)[0].values == {"SO2": second}
            assert b"CN=9014" in logger.recv(200)
        until_state(source, "lost")


@pytest.mark.parametrize(
    ("channel", "keys", "line", "wanted"),
    [
        ({"field": 2}, {}, "SO2   -1.5E1  ppm", -15),
        ({"field": 2}, {"separator": ","}, "10:00, 60.4 ,ok", 60.4),
        ({"field": 2}, {"separator": ";"}, "10:00;60,4", 60.4),
        ({"field": 2}, {"separator": ","}, "1,,3", None),
        ({"field": 1}, {}, "-----", None),
        ({"field": 1, "after": "SO2"}, {}, "NO 1 SO2 2", 2),
        ({"pattern": "O2="}, {}, "CO2=5 O2=20.9", 20.9),
        ({"pattern": "NO"}, {}, "NO2 5 NO 7", 7),
        ({"pattern": "SO2="}, {}, "SO2=60.4,12", 60.4),
        ({"pattern": "SO2="}, {"separator": ","}, "SO2=60,4", 60),
        ({"pattern": r"SO2=(\d+),"}, {}, "SO2=60,4", 60),
        ({"pattern": r"SO2=([\d,]+)"}, {"decimal": ","}, "SO2=60,4", 60.4),
        ({"pattern": "SO2="}, {"decimal": ","}, "SO2=-60,4 ppm", -60.4),
        ({"pattern": "SO2="}, {}, "NO=1 SO2= 2.5ppm", 2.5),
        ({"pattern": r"SO2=(-?\d+(\.\d+)?)"}, {}, "SO2=-2.5", -2.5),
        ({"pattern": r"(SO2|二氧化硫):(?P<value>\S+)"}, {}, "二氧化硫:2.5", 2.5),
    ],
)
def test_a_value_in_a_line(channel, keys, line, wanted):
    described = profile("line", {"component": "X", **channel}, **keys)
    assert values(hear(described, line.encode("gb18030") + b"\r\n")) == [{"X": wanted}]


@pytest.mark.parametrize(
    "line", [b"SO2=1.5E-2", b"SO2=1.5 SO2=2.5", b"SO2=1\x005", b"\xf3\x81SO2=1\xff", b"NO=1"]
)
def test_part_of_a_number_or_a_damaged_line_is_no_value(line):
    described = profile("line", {"component": "X", "pattern": r"SO2=([\d.]+)"})
    assert values(hear(described, line + b"\n")) == []


@pytest.mark.parametrize(
    ("pattern", "line"),
    [
        ("SO2=", "SO2=60,4 ppm"),
        ("O2=", "CO2=5"),
        (r"NO\s*([\d.]+)", "NO2=5"),
        (r"([\d.]+) ppm", "60,4 ppm"),
        (r"([\d.]+) ppm", "1,234.5 ppm"),
        (r"([\d.]+) ppm", "-  1.5 ppm"),
        (r"([\d.]+) ppm", ">1000 ppm"),
    ],
)
def test_a_pattern_takes_no_other_gas_and_no_number_without_its_rest(pattern, line):
    described = profile("line", {"component": "X", "pattern": pattern})
    assert values(hear(described, line.encode() + b"\n")) == []


def test_lines_that_were_cut_or_ran_together_are_no_readings():
    described = profile("line", {"component": "X", "field": 1}, separator=",")
    assert values(hear(described, b"15,2,3\n5,3\n15,215,2,3\n3\n15,2,3\n")) == [{"X": 15}] * 2
    assert values(hear(described, b"1,2\n" + b"7,2,HOLD\n" * 3)) == [{"X": 1}, {"X": 7}]


def timed(described, *lines):
    reader = LineReader(described)
    return [(at, row) for at, line in lines for row in values(reader.feed(line, at))]


def test_the_tail_after_a_pause_is_not_joined_to_the_start():
    described = profile("line", {"component": "X", "field": 1})
    assert timed(described, (1, b"12"), (9, b"5\n"), (10, b"12.5\n")) == [(10, {"X": 12.5})]


TWO_LINES = profile("line", *({"component": name, "pattern": f"{name}="} for name in "AB"))


def test_channels_on_lines_of_their_own_fall_back_into_step():
    lines = [(1, b"A=1\n"), (1.02, b"B=1\n"), (2.02, b"B=2\n"), (3, b"A=3\n"), (3.02, b"B=3\n")]
    lines += [(4, b"A=4\n"), (4.02, b"B=4\n"), (5, b"A=5\n"), (900, b"B=900\n")]
    rows = [row for _, row in timed(TWO_LINES, *lines)]
    assert rows[0] == {"A": 1, "B": 1} and rows[-1] == {"A": 4, "B": 4}


def test_a_channel_that_stays_away_does_not_delay_the_other():
    seen = timed(TWO_LINES, *((second, b"A=%d\n" % second) for second in (1, 2, 3)))
    assert seen[-1] == (3, {"A": 3, "B": None})
    assert all(at == row["A"] for at, row in seen)


def test_what_a_serial_server_kept_while_nobody_listened_is_not_live():
    described, port = builtin("vaisala-line"), ScriptedPort(None)
    port.due = [(0.01, b"CO2= 9 ppm\r\n" * 300)] * 2 + [(0.01, b"CO2= 1 ppm\r\n")]
    source = StreamSource(Wire("server", port, described, None), described, port.time, live=True)
    assert [sample.values for sample in take(source)] == [{"CO2": 1}]


@pytest.mark.parametrize("peer", [PtyPeer, TcpPeer])
def test_a_stream_is_read_and_nothing_is_sent(keep, peer):
    instrument = keep(peer(stream=b"CO2= 452 ppm\r\n"))
    source = keep(open_source(builtin("vaisala-line"), instrument.port))
    assert [sample.values for sample in take(source, 2)][:2] == [{"CO2": 452}] * 2
    assert instrument.requests == []


@pytest.mark.parametrize(
    ("stream", "state"), [(b"", "silent"), (b"\x93\xf1\r", "garbled"), (b"CO2= 45", "garbled")]
)
def test_a_silent_or_garbled_port_shows_as_such(keep, stream, state):
    instrument = keep(PtyPeer(stream=stream))
    source = keep(open_source(builtin("vaisala-line", silence=0.3), instrument.port))
    assert poll_until(source, lambda _: source.link.state == state) == []

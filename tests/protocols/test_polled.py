"""What Modbus, AK and C-Link replies mean."""

import pytest

from protocols import ak, clink
from protocols.modbus_frames import Frame, encode_frame
from protocols.profile import builtin_profiles
from tests.protocols.support import builtin, in_turn, profile, scripted


def modbus(channel, registers, **keys):
    data = bytes.fromhex(registers)
    described = profile("modbus-rtu", {"component": "X", "register": 0, **channel}, **keys)
    frame = encode_frame("modbus-rtu", Frame(1, bytes([3, len(data)]) + data))
    (sample,) = scripted(described, lambda _: frame)[0].poll()
    return sample.values["X"], sample.flags.get("X")


@pytest.mark.parametrize(
    ("channel", "registers", "wanted"),
    [
        ({}, "4271 999A", (60.4, None)),
        ({"order": "CDAB"}, "999A 4271", (60.4, None)),
        ({"order": "BADC"}, "7142 9A99", (60.4, None)),
        ({"order": "DCBA"}, "9A99 7142", (60.4, None)),
        ({"type": "float64"}, "404E 3333 3333 3333", (60.4, None)),
        ({"type": "int16", "scale": 0.1}, "FFFD", (-0.3, None)),
        ({"type": "int16", "order": "CDAB"}, "0102", (258, None)),
        ({"type": "uint16", "order": "BADC"}, "FDFF", (65533, None)),
        ({"type": "int32", "order": "CDAB"}, "FFFE FFFF", (-2, None)),
        ({"type": "uint32", "scale": 0.001}, "FFFF FFFE", (4294967.294, None)),
        ({"type": "uint16", "scale": 0.00625, "offset": -25}, "2EE0", (50, None)),
        ({}, "7FC0 0000", (None, "missing")),
        ({}, "7F7F FFFF", (None, "missing")),
        ({}, "FF80 0000", (None, "missing")),
        ({"type": "int16", "missing": [0]}, "0000", (None, "missing")),
        ({"type": "int16", "decimals_register": 1}, "07E2 0002", (20.18, None)),
        ({"type": "int16", "decimals_register": 1}, "07E2 FFFF", (None, "missing")),
        (
            {"type": "int16", "unit_register": 1, "unit_codes": ["%"]},
            "0001 0007",
            (None, "missing"),
        ),
    ],
)
def test_modbus_types_orders_and_scales(channel, registers, wanted):
    assert modbus(channel, registers) == wanted


@pytest.mark.parametrize(
    ("word", "wanted"),
    [
        ("8000", (5, None)),
        ("8001", (None, "fault")),
        ("8002", (5, "calibrating")),
        ("8003", (None, "fault")),
        ("0000", (None, "warming")),
    ],
)
def test_modbus_status_bits(word, wanted):
    status = [
        {"flag": "fault", "register": 1, "bit": 0},
        {"flag": "calibrating", "register": 1, "bit": 1},
        {"flag": "warming", "register": 1, "bit": 15, "invert": True},
    ]
    assert modbus({"type": "int16"}, "0005" + word, status=status) == wanted


def test_a_long_map_is_read_in_blocks_that_split_no_value():
    rows = [{"component": f"X{n}", "register": 2 * n} for n in range(70)]

    def answer(request):
        return encode_frame(
            "modbus-rtu", Frame(1, bytes([3, 2 * request[5]]) + bytes(2 * request[5]))
        )

    source, port = scripted(profile("modbus-rtu", *rows), answer)
    assert len(source.poll()[0].values) == 70
    assert [(sent[3], sent[5]) for sent in port.sent] == [(0, 124), (124, 16)]


def analyzer(*replies, **keys):
    rows = [{"component": name, "field": field} for field, name in enumerate("ABC", 1)]
    answers = [ak.encode_telegram(reply) if reply else b"" for reply in replies]
    return scripted(profile("ak", *rows, **keys), in_turn(*answers))


def test_ak_missing_and_doubtful_values_keep_their_places():
    (sample,) = analyzer("AKON 0 # #12.5\r\n-1.2E1 86400")[0].poll()
    assert sample.values == {"A": None, "B": None, "C": -12}
    assert sample.flags == {"A": "missing", "B": "doubtful"}
    (sample,) = analyzer("AKON 0 NaN #12.5 3", accept=["doubtful"])[0].poll()
    assert sample.values == {"A": None, "B": 12.5, "C": 3}


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ("AKON 0 K0 OF", "remote mode"),
        ("AKON 0 3 NA", "no such channel"),
        ("AKON 0 BS", "busy"),
        ("???? 0", "does not know"),
        ("AKON 0 1 2", "lacks"),
        ("AKON 0 1 2 3x", "lacks"),
        ("AKEN 0 1 2 3", "No valid reply"),
    ],
)
def test_ak_refusals_and_odd_replies_are_no_readings(reply, cause):
    source, _ = analyzer(reply)
    assert source.poll() == []
    assert cause in str(source.link.message)


@pytest.mark.parametrize("damaged", ["AKON 0 1 .5 2 3 9", "AKON 0 1.52 3 9", "AKON 0 2 3 9"])
def test_ak_values_that_have_shifted_are_no_readings(damaged):
    source, _ = analyzer("AKON 0 1.5 2 3 9", damaged, "AKON 0 1.5 2 3 9")
    assert [s.values["A"] for _ in range(3) for s in source.poll()] == [1.5, 1.5]


def test_ak_asks_for_faults_when_the_status_changes():
    source, port = analyzer(
        "AKON 1 1 2 3", "ASTF 1 4", "AKON 1 1 2 3", "AKON 2 1 2 3", "ASTF 2 4 11", "AKON 0 1 2 3",
        status=[{"flag": "fault", "values": [11]}],
    )  # fmt: skip
    seen = [(s.values["A"], s.flags.get("A")) for _ in range(4) for s in source.poll()]
    assert seen == [(1, "warning"), (1, "warning"), (None, "fault"), (1, None)]
    assert sum(b"ASTF" in sent for sent in port.sent) == 2


def test_ak_asks_for_faults_again_after_a_damaged_answer():
    status = [{"flag": "fault", "values": [11]}]
    source, _ = analyzer("AKON 1 1 2 3", "ASTF ~", "AKON 1 1 2 3", "ASTF 1 4", status=status)
    assert [s.values["A"] for _ in range(2) for s in source.poll()] == [None, 1]


def test_ak_takes_only_its_own_station():
    replies = ak.encode_telegram("AKON 0 9", "2") + ak.encode_telegram("AKON 0 1", "1")
    source, port = scripted(builtin("ak", station="1"), lambda _: replies)
    assert source.poll()[0].values == {"NH3": 1}
    assert port.sent == [b"\x021AKON K0\x03"]


def test_clink_asks_for_each_gas_and_takes_the_stated_unit():
    replies = map(clink.encode_reply, ("no 5500E-2 ppm", "no2 -1.0E-1 ppb", "nox 5.49E+1 ug/m3"))
    source, port = scripted(builtin("thermo-42i"), in_turn(*replies))
    (sample,) = source.poll()
    assert port.sent == [b"\xaano\r", b"\xaano2\r", b"\xaanox\r"]
    assert sample.values == {"NO": 55, "NO2": -0.1, "NOx": 54.9}
    assert sample.units == {"NO": "ppm", "NO2": "ppb", "NOx": "ug/m3"}


@pytest.mark.parametrize("bad", [b"so2 6\r", b"no2 60.5 ppb\r", clink.encode_reply("so2 bad cmd")])
def test_clink_refuses_a_reply_that_lost_its_checksum_or_is_no_value(bad):
    source, _ = scripted(builtin("thermo-43i"), in_turn(clink.encode_reply("so2 60.5 ppb"), bad))
    assert [len(source.poll()) for _ in range(2)] == [1, 0]


def test_clink_without_sums_refuses_a_reply_that_lost_its_end():
    source, _ = scripted(builtin("thermo-43i"), in_turn(b"so2 6.05E+1 ppb\r", b"so2 6.05\r"))
    assert [s.values["SO2"] for _ in range(2) for s in source.poll()] == [60.5]


def test_clink_flags_and_logged_records():
    def record(minute, flags):
        return clink.encode_reply(f"lrec\n10:{minute} 01-02-26  flags {flags} so2 1.5 pres 720")

    described = profile(
        "clink",
        {"component": "SO2", "command": "lrec", "code": "so2"},
        status=[{"flag": "fault", "bit": 4}],
    )
    flags = clink.encode_reply("flags 0")
    replies = (flags, record(10, 0), flags, record(10, 0), flags, record(11, 10))
    source, _ = scripted(described, in_turn(*replies))
    seen = [(s.values["SO2"], s.fresh) for _ in range(3) for s in source.poll()]
    assert seen == [(1.5, True), (1.5, False), (None, True)]


def test_built_in_profiles_send_only_requests_that_read():
    def answer(request):
        if described.family == "modbus":
            assert request[1] in (1, 2, 3, 4)
            size = (request[5] + 7) // 8 if request[1] < 3 else 2 * request[5]
            pdu = bytes([request[1], size]) + bytes(size)
            return encode_frame("modbus-rtu", Frame(request[0], pdu))
        if described.family == "ak":
            assert request[2:-1] in (b"AKON K0", b"ASTF K0")
            return ak.encode_telegram(f"{request[2:6].decode()} 1 1")
        command = clink.parse_request(request)[1]
        assert command in ("A", "no", "no2", "nox", "so2", "co", "co2", "o3")
        return b"A 1 2 3 4 5 N2\r" if command == "A" else clink.encode_reply(f"{command} 1 ppb")

    for name, described in builtin_profiles().items():
        if described.channels and (described.family != "line" or described.request):
            assert scripted(described, answer)[0].poll(), name

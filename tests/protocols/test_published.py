"""Published frames and real captures, which are kept outside the project."""

import re
import tomllib

import pytest

from protocols import ak, clink
from protocols.hj212 import acknowledgement
from protocols.hj212_packets import PacketReader, crc
from protocols.messages import Message, Refused
from protocols.modbus import decode_value
from protocols.modbus_frames import FrameReader, encode_frame
from tests.protocols.support import (
    builtin,
    hear,
    profile,
    scripted,
    values,
    whole_and_bytewise,
)


@pytest.fixture(scope="module")
def frames(samples):
    listed = tomllib.loads((samples / "data/frames.toml").read_text("utf-8"))["frame"]
    for frame in listed:
        frame["data"] = bytes.fromhex(frame["hex"]) if "hex" in frame else frame["text"].encode()
    return {frame["id"]: frame for frame in listed}


def fed(reader, pieces):
    return [item for piece in pieces for item in reader.feed(piece)]


def polled(described, pieces):
    source, port = scripted(described, lambda request: [(0.01, piece) for piece in pieces])
    (sample,) = source.poll()
    return sample, port.sent


def decode_ak(frame, pieces):
    (telegram,) = fed(ak.TelegramReader(), pieces)
    found = {"code": telegram.code, "status": telegram.status, "tokens": list(telegram.data)}
    if frame["direction"] == "request":
        assert ak.encode_telegram(" ".join((telegram.code, *telegram.words))) == frame["data"]
        return found | {"channel": int(telegram.words[0][1:])}
    if refusals := telegram.refusals:
        with pytest.raises(Refused):
            ak.accepted(telegram, telegram.code)
        error = next(iter(refusals.values())).replace("????", "unknown_command")
        return found | {"errors": refusals, "error": error}
    if all(data := [ak.parse_datum(word) for word in telegram.data]):
        numbers = ["missing" if value is None else value for value, _ in data]
        validity = [{"": "ok", "doubtful": "restricted"}.get(flag, flag) for _, flag in data]
        steps = dict(zip(telegram.data[::2], numbers[1::2], strict=False))
        found |= {"values": numbers, "validity": validity, "faults": numbers}
        found["percent_by_step"] = steps
    return found


def decode_hj212(frame, pieces):
    (packet,) = fed(PacketReader(), pieces)
    body = frame["data"][6:-6]
    found = {"true_length": len(body), "true_crc": f"{crc(body):04X}", "crc_ok": bool(packet)}
    found["length_ok"] = int(frame["data"][2:6]) == len(body)
    return found | ({"header": packet.header, "cp": packet.cp} if packet else {})


def decode_modbus(frame, pieces):
    protocol, expect = frame["protocol"], frame["expect"]
    (read,) = fed(FrameReader(protocol, requests=frame["direction"] == "request"), pieces)
    assert encode_frame(protocol, read) == frame["data"]
    found = {"unit": read.unit, "function": read.pdu[0], "transaction": read.transaction}
    found |= {"crc_ok": True, "exception": read.pdu[1]}
    found |= {"address": int.from_bytes(read.pdu[1:3]), "count": int.from_bytes(read.pdu[3:5])}
    if order := expect.get("order"):
        floats = [read.pdu[at : at + 4] for at in range(2, len(read.pdu), 4)]
        found |= {"order": order, "floats": [decode_value(f, "float32", order) for f in floats]}
    if "names" in expect:
        sample, _ = polled(builtin("hefeng-cems", channels=all_of(expect["names"])), pieces)
        assert list(sample.values.values()) == found["floats"]
        for channel in builtin("hefeng-cems").channels:
            assert expect["names"][channel.register // 2] == channel.component
        found["names"] = list(sample.values)
    if "units" in expect:
        sample, _ = polled(builtin("fuji-zp"), pieces)
        found["values"] = list(sample.values.values())
        found["units"] = [f"vol{unit}" for unit in sample.units.values()]
    return found


def all_of(names):
    rows = [{"component": name, "register": 2 * index} for index, name in enumerate(names)]
    return profile("modbus-rtu", *rows).channels


def decode_clink(frame, pieces):
    if frame["direction"] == "request":
        address, command = clink.parse_request(frame["data"])
        assert clink.encode_request(address, command) == frame["data"]
        return {"instrument_id": address, "command": command}
    (reply,) = fed(clink.ReplyReader(), pieces)
    assert reply.summed == (frame["checksum"] == "verified")
    if record := reply.record():
        return {"time": record.time, "date": record.date, "flags": record.flags, **record.values}
    found = {"flags": reply.flags(), "error": reply.refusal, "result": reply.text.split()[-1]}
    echo = reply.text.rsplit(None, 2)[0]
    if value := reply.value(echo):
        found |= {"echo": echo, "value": value[0], "unit": value[1]}
    return found


def decode_line(frame, pieces):
    name = {"serv": "servomex-4100", "vais": "vaisala-line", "tele": "teledyne-3000"}
    (reading,) = hear(builtin(name[frame["id"][:4]]), *pieces)
    (unit,) = set(reading.units.values())
    oxygen = reading.values.get("O2")
    unit = unit.upper() if frame["id"].startswith("tele") else unit
    return {**reading.values, "Oxygen": oxygen, "value": oxygen, "unit": unit}


def decode_alicat(frame, pieces):
    names = ("pressure", "temperature", "volume_flow", "mass_flow", "setpoint")
    rows = [{"component": name, "field": field} for field, name in enumerate(names, 2)]
    unit_id, *_, gas = frame["text"].split()[:7]
    sample, _ = polled(profile("line", *rows, request=unit_id), pieces)
    as_unit_a, _ = polled(builtin("alicat"), pieces)
    assert as_unit_a.values["flow"] == (sample.values["mass_flow"] if unit_id == "A" else None)
    status = ["HLD"] if as_unit_a.flags.get("flow") == "warning" else []
    return {**sample.values, "unit_id": unit_id, "gas": gas, "status": status}


DECODERS = {
    "ak": decode_ak,
    "hj212": decode_hj212,
    "modbus": decode_modbus,
    "clink": decode_clink,
    "servomex": decode_line,
    "ascii": decode_line,
    "alicat": decode_alicat,
}


@whole_and_bytewise
def test_every_frame_decodes_or_is_rejected_as_stated(frames, cut):
    assert len(frames) >= 66
    for name, frame in frames.items():
        found = DECODERS[frame["protocol"].partition("-")[0]](frame, cut(frame["data"]))
        for key, wanted in frame["expect"].items():
            wanted = pytest.approx(wanted, rel=1e-6) if key == "floats" else wanted
            assert found[key] == wanted, (name, key)


@pytest.mark.parametrize(
    ("described", "asked", "reply", "value"),
    [
        (builtin("vaisala-gmp252"), "gmp252-req", "gmp252", 465.66),
        (builtin("vaisala-gmp252", protocol="modbus-ascii"), "ascii-req", "ascii-reply", 465.66),
        (builtin("vaisala-gmp252", protocol="modbus-tcp"), "tcp-req", "tcp-reply", 465.66),
        (builtin("fpi-2000d"), "fpi-req", "fpi", 1.110255),
    ],
)
def test_built_in_profiles_ask_as_published(frames, described, asked, reply, value):
    sample, sent = polled(described, [frames[f"modbus-{reply}"]["data"]])
    assert sent == [frames[f"modbus-{asked}"]["data"]]
    assert list(sample.values.values()) == [value]


def test_hj212_gives_measured_values_and_no_faulty_zero(frames):
    def read(*names):
        return hear(builtin("hj212"), *(frames[f"hj212-{name}"]["data"] for name in names))

    assert values(read("2005-weichuang")) == [{"SO2": 3.05, "NOx": 0.37, "O2": 20.7, "H2O": 0}]
    assert set(values(read("2017-all-fault"))[0].values()) == {None}
    assert values(read("split-1", "split-2")) == [{"SO2": 28.6, "NO": 101.2}]
    assert values(read("bad-crc", "bad-crc-only", "2025-appendix-a2-1")) == []
    (asking,) = PacketReader().feed(frames["hj212-2011-request"]["data"])
    asking.cp["DataTime"] = "20160801085857"
    assert acknowledgement(asking) == frames["hj212-9014"]["data"]


def test_a_packet_encrypted_with_sm4_is_named_as_such(frames):
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

    head, clear, tail = re.fullmatch(
        rb"(?s)(.*CP=&&)(.*)(&&.*)", frames["hj212-2025-appendix-a2-3"]["data"]
    ).groups()
    blocks = len(clear) // 16 * 16
    cipher = Cipher(algorithms.SM4(b"0" * 16), modes.ECB()).encryptor().update(clear[:blocks])
    assert cipher[16:32].hex() == "a242577abfaed881be88b72d69fc55ed"
    (heard,) = hear(builtin("hj212"), head + cipher + clear[blocks:] + tail)
    assert "encrypted" in str(heard)


@whole_and_bytewise
def test_the_gasmet_export(samples, cut):
    heard = hear(builtin("calcmet"), *cut((samples / "data/gasmet_dx4015.TXT").read_bytes()))
    assert len(heard) == len(values(heard)) == 43
    assert heard[0].values == {
        "H2O": 0.17, "CO2": 406.08, "CH4": 1.913, "N2O": 0.3131, "NH3": 0.034, "CO": 0.076,
    }  # fmt: skip
    assert (heard[0].units["H2O"], heard[0].units["CO2"]) == ("%", "ppm")


@whole_and_bytewise
def test_the_thermo_log(samples, cut):
    data = (samples / "data/thermo_49i_replies.txt").read_bytes()
    replies = fed(clink.ReplyReader(logged=True), cut(data))
    assert None not in replies
    assert sum(reply.summed for reply in replies) == 107
    assert values(hear(builtin("thermo-49i"), *cut(data)))[0] == {"O3": 0.367}


@whole_and_bytewise
def test_the_servomex_stream(samples, cut):
    data = (samples / "data/servomex_4100_stream.bin").read_bytes()
    heard = hear(builtin("servomex-4100"), *cut(data))
    assert len(values(heard)) == 6
    assert not any(isinstance(item, Message) for item in heard)
    assert {(row["CO"], row["CO2"]) for row in values(heard)} == {(0.084, 0.247)}

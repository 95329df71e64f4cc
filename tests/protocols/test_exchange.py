"""Requests and replies on a wire that echoes, garbles and answers late."""

import struct

import pytest

from protocols import ak
from protocols.modbus_frames import Frame, encode_frame
from tests.protocols.support import builtin, bytewise, in_turn, profile, scripted

SO2 = {"component": "SO2", "register": 0}


def reply(value, unit=1, protocol="modbus-rtu", transaction=0):
    return encode_frame(protocol, Frame(unit, b"\x03\x04" + struct.pack(">f", value), transaction))


def polls(source, port, count):
    taken = []
    for _ in range(count):
        due = port.clock + source.interval
        taken += [next(iter(sample.values.values())) for sample in source.poll()]
        port.clock = max(port.clock, due)
    return taken


@pytest.mark.parametrize(
    ("bad", "state"),
    [
        (b"", "silent"),
        (b"\x00\xff\x13noise", "garbled"),
        (reply(9)[:-3], "garbled"),
        (reply(9)[:-1] + b"\0", "garbled"),
        (reply(9, unit=2), "garbled"),
        (reply(9) + reply(8), "garbled"),
        (encode_frame("modbus-rtu", Frame(1, b"\x04\x04\0\0\0\0")), "garbled"),
        (encode_frame("modbus-rtu", Frame(1, b"\x03\x02\0\0")), "garbled"),
        (encode_frame("modbus-rtu", Frame(1, b"\x83\x02")), "garbled"),
    ],
)
def test_a_bad_reply_is_no_reading_and_the_next_is(bad, state):
    source, _ = scripted(profile("modbus-rtu", SO2), in_turn(bad, *[reply(1.5)] * 3))
    assert source.poll() == []
    assert source.link.state == state
    assert [sample.values for sample in source.poll()] == [{"SO2": 1.5}]


def test_our_reply_is_found_behind_noise_and_another_units():
    source, _ = scripted(profile("modbus-rtu", SO2), lambda _: b"\0" + reply(9, 2) + reply(1.5))
    assert source.poll()[0].values == {"SO2": 1.5}


@pytest.mark.parametrize(
    ("described", "answer"),
    [
        (profile("modbus-rtu", SO2), reply(1.5)),
        (profile("modbus-ascii", SO2), reply(1.5, protocol="modbus-ascii")),
        (builtin("ak"), ak.encode_telegram("AKON 0 1.5")),
        (builtin("thermo-43i"), b"so2 1.5 ppb\r"),
        (profile("line", {"component": "H2", "field": 1}, request="?"), b"1.5\r\n"),
    ],
)
def test_an_adapters_echo_is_skipped(described, answer):
    source, port = scripted(described, lambda sent: [(0.01, b) for b in bytewise(sent + answer)])
    assert polls(source, port, 2) == [1.5, 1.5]
    port.answer = lambda sent: sent
    assert source.poll() == []
    assert source.link.state == "silent"


def test_a_reply_that_begins_like_its_request_keeps_its_fields():
    described = profile("line", {"component": "X", "field": 2}, request="A", terminator="")
    assert scripted(described, lambda _: b"A 1 2\r")[0].poll()[0].values == {"X": 1}


@pytest.mark.parametrize(("before", "wanted"), [(b"12", 123.5), (b">", 3.5), (b"12\r\n", 3.5)])
def test_the_tail_of_a_line_under_way_is_no_reply(before, wanted):
    described = profile("line", {"component": "X", "field": 1}, request="?")
    source, port = scripted(described, lambda _: [(0.01, b"3.5\r\n"), (0.5, b"123.5\r\n")])
    port.due = [(0.1, before)]
    assert polls(source, port, 1) == [wanted]


DELAYS = [1.05 + step * 0.15 for step in range(60)]


@pytest.mark.parametrize("busy", ["overlaps", "queues", "misses requests"])
def test_an_instrument_that_is_always_late_gives_no_reading(busy):
    def taken(delay):
        free = 0.0

        def answer(request):
            nonlocal free
            if busy == "misses requests" and port.clock < free:
                return b""
            free = max(port.clock, free if busy == "queues" else 0) + delay
            return [(free - port.clock, reply(9))]

        source, port = scripted(profile("modbus-rtu", SO2), answer)
        return polls(source, port, 30)

    # Where replies overlap, one that is later still cannot be told from a true one.
    delays = [delay for delay in DELAYS if busy != "overlaps" or delay < 5]
    assert [round(delay, 2) for delay in delays if taken(delay)] == []


@pytest.mark.parametrize("misses_requests", [False, True])
def test_one_late_reply_is_never_taken_and_reading_goes_on(misses_requests):
    def taken(delay):
        def answer(request):
            if len(port.sent) == 1:
                return [(delay, reply(9))]
            if port.clock < delay:
                return [] if misses_requests else [(delay - port.clock + 0.05, reply(1.5))]
            return reply(1.5)

        source, port = scripted(profile("modbus-rtu", SO2), answer)
        return set(polls(source, port, 20))

    assert [round(delay, 2) for delay in DELAYS if taken(delay) != {1.5}] == []


def test_an_instrument_that_answers_every_other_request_is_read():
    source, port = scripted(profile("modbus-rtu", SO2), in_turn(*[b"", reply(1.5)] * 20))
    assert len(polls(source, port, 12)) >= 4


def test_a_late_reply_is_not_taken_for_another_registers():
    def answer(request):
        first = request[3] == 0
        late = len(port.sent) == 2
        return [(2.5 if late else 0.02, reply(1 if first else 2))] if port.due == [] else []

    described = profile("modbus-rtu", SO2, {"component": "NO", "register": 100})
    source, port = scripted(described, answer)
    rows = [sample.values for _ in range(5) for sample in source.poll()]
    assert rows and all(row == {"SO2": 1, "NO": 2} for row in rows)


def test_tcp_replies_are_matched_by_their_number():
    stale, fresh = (reply(v, protocol="modbus-tcp", transaction=n) for v, n in ((9, 1), (1.5, 2)))
    source, port = scripted(profile("modbus-tcp", SO2), in_turn(b"", stale + fresh))
    assert polls(source, port, 2) == [1.5]


def test_a_sample_is_stamped_when_its_reply_arrives():
    source, _ = scripted(profile("modbus-rtu", SO2), lambda _: [(0.4, reply(1.5))])
    assert source.poll()[0].time == pytest.approx(0.4)

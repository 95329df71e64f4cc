"""The traps that lie in the port and the protocol, from the bytes to the run's readout."""

import os
import time
import tty
from contextlib import closing
from random import Random

import pytest

from gascal_tui.procedures.job import Channel, Job
from gascal_tui.run.feed import LiveFeed
from gascal_tui.run.readout import Readout
from protocols import profile as profiles
from protocols import sources
from protocols.hj212_packets import encode_packet
from protocols.samples import Link
from tests.simulator.support import until

JOB = Job(procedure="quick", channels=[Channel(component="SO2", unit="mg/m3", full_scale=100)])
LINES = profiles.Profile(protocol="line", channels=[profiles.Channel(component="SO2", field=1)])


def hj212(value, flag):
    head = "QN=20260101000000000;ST=31;CN=2011;PW=123456;MN=1;Flag=4"
    return encode_packet(f"{head};CP=&&a21026-Rtd={value},a21026-Flag={flag}&&")


def calcmet(value, status):
    header = "Line\tSpectrumFile\tLibraryFile\tSO2\tUnit\t Compensation\t Residual\t Status\r\n"
    return f"{header}0\t{value}.SPE\ta.LIB\t{value}\tmg/m3\twet\t0.001\t{status}\r\n".encode()


@pytest.mark.parametrize(
    ("message", "level", "state", "flag", "usable"),
    [
        (hj212, 60.0, "N", None, True),
        (hj212, 60.0, "C", "calibrating", True),
        (hj212, 60.0, "M", "maintenance", True),
        (calcmet, 60.0, "Warning", "warning", True),
        (hj212, 60.0, "D", "fault", False),
        (hj212, 0.0, "D", "fault", False),
        (hj212, float("nan"), "N", "missing", False),
        (calcmet, 60.0, "Alarm", "fault", False),
    ],
)
def test_a_steady_value_is_read_or_not_as_its_flag_says(message, level, state, flag, usable):
    listener = sources.make_listener(profiles.Profile(protocol=message.__name__), live=False)
    readout, chance, ready = Readout(JOB, [], lambda: Link("ok")), Random(1), False
    readout.watch.gas_on(0, {"SO2": level})
    for t in range(1, 200, 2):
        (heard,) = listener.feed(message(round(chance.gauss(level, level / 2000), 4), state), t)
        readout.add(heard.at(t))
        ready |= readout.watch.ready(["SO2"])
    assert (ready, readout.flags.get("SO2")) == (usable, flag)
    assert (readout.values["SO2"] is not None) == usable


@pytest.fixture
def cable():
    master, slave = os.openpty()
    tty.setraw(slave)
    yield lambda data: os.write(master, data), os.ttyname(slave)
    os.close(master)
    os.close(slave)


def first_values(send, take):
    """Sends 60 until something is read."""
    return {sample.values["SO2"] for sample in until(lambda: send(b"60\r\n") and take())}


def test_what_filled_the_buffer_before_the_port_was_opened_is_not_read(cable):
    send, port = cable
    send(b"1\r\n" * 500)
    with closing(sources.open_source(LINES, port)) as source:
        assert first_values(send, source.poll) == {60}


def test_what_filled_the_buffer_while_the_process_stood_still_is_not_read(cable, monkeypatch):
    send, port = cable
    with closing(sources.open_source(LINES, port)) as source:
        first_values(send, source.poll)
        send(b"1\r\n" * 500)
        time.sleep(0.1)
        monotonic = time.monotonic
        monkeypatch.setattr(source._wire.port, "time", lambda: monotonic() + 10)
        assert source.poll() == []
        assert first_values(send, source.poll) == {60}


def test_samples_are_stamped_on_arrival_while_the_run_is_busy_and_old_ones_are_not_current(cable):
    send, port = cable
    clock, stamped = [0.0], []
    source = sources.open_source(LINES, port, now=lambda: stamped.append(clock[0]) or clock[0])
    with closing(source), closing(LiveFeed(source, lambda: None)) as feed:
        first_values(send, lambda: feed.collect(hurry=True))
        clock[0] = 5.0
        send(b"61\r\n")
        until(lambda: 5.0 in stamped)
        clock[0] = 30.0
        sample = until(lambda: [s for s in feed.collect(hurry=True) if s.values["SO2"] == 61])[0]
    assert sample.time == 5.0
    readout = Readout(JOB, [], lambda: Link("ok"))
    readout.add(sample)
    assert readout.current(6.0)
    assert not readout.current(30.0)

"""What goes wrong with serial ports and adapters."""

import errno
import os
import time
from types import SimpleNamespace

import pytest
import serial

from protocols import ports
from protocols.messages import PortBusy, ProfileError
from protocols.sources import open_source
from tests.protocols.support import PtyPeer, TcpPeer, builtin, take, until_state, vaisala

termios = pytest.importorskip("termios")
VAISALA = builtin("vaisala-gmp252", timeout=5)


@pytest.mark.parametrize(
    ("described", "behaviour"),
    [(VAISALA, {"answer": vaisala}), (builtin("vaisala-line"), {"stream": b"CO2= 465.66 ppm\n"})],
)
def test_an_unplugged_adapter_is_a_lost_link_and_is_picked_up_again(
    keep, tmp_path, described, behaviour
):
    first, second, link = keep(PtyPeer(**behaviour)), keep(PtyPeer(**behaviour)), tmp_path / "by-id"
    link.symlink_to(first.port)
    source = keep(open_source(described, str(link)))
    take(source)
    link.unlink()
    first.close()
    until_state(source, "lost")
    assert source.poll() == [] and "is not there" in str(source.link.message)
    link.symlink_to(second.port)
    assert take(source)[0].values == {"CO2": 465.66}


@pytest.mark.parametrize(
    "error", [serial.SerialException("gone"), OSError(5, "gone"), termios.error(5, "gone")]
)
@pytest.mark.parametrize("call", ["read", "write"])
def test_each_kind_of_error_is_a_lost_link(keep, monkeypatch, error, call):
    def fail(*arguments):
        raise error

    source = keep(open_source(VAISALA, keep(PtyPeer(vaisala)).port))
    with monkeypatch.context() as patch:
        patch.setattr(serial.Serial, call, fail)
        assert source.poll() == []
    assert source.link.state == "lost" and "gone" in str(source.link.message)
    assert take(source)


@pytest.mark.parametrize("serial_number", ["A100", ""])
def test_an_adapter_is_found_under_its_new_name_and_not_confused(keep, monkeypatch, serial_number):
    def adapter(peer, number, socket):
        return ports.PortInfo(peer.port, "", "", "0403:6001", number, socket)

    first, renamed, other = (keep(PtyPeer(vaisala)) for _ in range(3))
    plugged = [adapter(first, serial_number, "1-1")]
    monkeypatch.setattr(ports, "list_ports", lambda: plugged)
    source = keep(open_source(VAISALA, first.port))
    take(source)
    first.close()
    plugged[:] = [adapter(other, serial_number and "B200", "1-2")]
    until_state(source, "lost")
    assert source.poll() == [] and other.requests == []
    assert ports.find_holder(first.port) == ""
    plugged.append(adapter(renamed, serial_number, "1-3" if serial_number else "1-1"))
    assert take(source) and other.requests == []


def test_a_second_program_is_refused_and_told_the_holder(keep, gascal):
    instrument = keep(PtyPeer(vaisala))
    source = keep(open_source(VAISALA, instrument.port))
    refused = gascal("read", "--profile", "vaisala-gmp252", "--port", instrument.port, status=1)
    assert "is in use by" in refused.stderr and f"(pid {os.getpid()})" in refused.stderr
    with pytest.raises(PortBusy):
        open_source(VAISALA, instrument.port)
    assert take(source)


def test_a_port_that_never_ends_its_line_does_not_hold_the_caller(keep):
    described = builtin("alicat", timeout=0.2)
    source = keep(open_source(described, keep(PtyPeer(stream=b"1" * 2000)).port))
    assert until_state(source, "garbled") == []


def test_the_port_is_opened_once_with_the_profiles_lines(keep, monkeypatch):
    openings, really_open = [], serial.Serial.open

    def watched(port):
        openings.append((port.dtr, port.rts))
        really_open(port)

    monkeypatch.setattr(serial.Serial, "open", watched)
    instrument = keep(PtyPeer())
    described = builtin("vaisala-gmp252", dtr=False, timeout=0.01, framing="8E2")
    source = keep(open_source(described, instrument.port))
    for _ in range(4):
        source.poll()
    assert source.link.state == "silent" and openings == [(False, True)]
    incoming, _, control, _, speed, *_ = termios.tcgetattr(instrument.slave)
    assert speed == termios.B19200 and control & termios.CSTOPB and incoming & termios.INPCK


def test_no_permission_names_the_group(keep, monkeypatch):
    def forbid(port):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial.Serial, "open", forbid)
    source = keep(open_source(VAISALA, keep(PtyPeer()).port))
    assert "usermod -aG dialout" in str(source.link.message)


def test_the_mini_uart_has_no_parity(keep, monkeypatch, tmp_path):
    instrument = keep(PtyPeer(vaisala))
    node = tmp_path / instrument.port.rpartition("/")[2] / "device/of_node"
    node.mkdir(parents=True)
    (node / "compatible").write_bytes(b"brcm,bcm2835-aux-uart\0")
    monkeypatch.setattr(ports, "SYS_TTY", tmp_path)
    with pytest.raises(ProfileError, match=r"mini UART.*USB adapter"):
        open_source(builtin("vaisala-gmp252", framing="8E1"), instrument.port)
    assert take(keep(open_source(VAISALA, instrument.port)))


def test_what_waited_in_the_buffer_is_not_stamped_as_new(keep, monkeypatch):
    instrument = keep(PtyPeer())
    source = keep(open_source(builtin("vaisala-line"), instrument.port))
    source.poll()
    os.write(instrument.master, b"CO2= 999 ppm\r\n" * 5)
    monotonic = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + 10)
    time.sleep(0.2)
    assert source.poll() == []
    os.write(instrument.master, b"CO2= 1 ppm\r\n")
    assert take(source)[0].values == {"CO2": 1}


def test_a_tcp_peer_that_fell_silent_is_called_again(keep):
    instrument = keep(TcpPeer(lambda request: vaisala(request) * (instrument.connections > 1)))
    source = keep(open_source(builtin("vaisala-gmp252", timeout=0.1), instrument.port))
    assert take(source)[0].values == {"CO2": 465.66}


@pytest.mark.parametrize("name", ["", "127.0.0.1", "socket://", "tcp://127.0.0.1:99999", "x://y"])
def test_what_is_no_port_is_refused(name):
    with pytest.raises(ProfileError, match="is not a port"):
        open_source(VAISALA, name)


def test_adapters_are_listed_first_under_names_that_last(monkeypatch, tmp_path):
    from serial.tools import list_ports
    from serial.tools.list_ports_common import ListPortInfo

    folders = SimpleNamespace(id=tmp_path / "by-id", path=tmp_path / "by-path")
    found = [ListPortInfo(str(tmp_path / name)) for name in ("ttyS0", "ttyUSB0", "ttyUSB1")]
    for port, number in zip(found[1:], ("A100", None), strict=True):
        port.vid, port.pid, port.serial_number = 0x403, 0x6001, number
        for folder in vars(folders).values():
            folder.mkdir(exist_ok=True)
            (folder / port.name).symlink_to(port.device)
    monkeypatch.setattr(list_ports, "comports", lambda: found)
    monkeypatch.setattr(ports, "LINK_FOLDERS", (folders.id, folders.path))
    lasting = [port.stable_path for port in ports.list_ports()]
    assert lasting == [str(folders.id / "ttyUSB0"), str(folders.path / "ttyUSB1"), ""]

"""Modbus against libmodbus and modbus-serial, which share no code with pymodbus."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from ctypes.util import find_library
from pathlib import Path

import pytest

from protocols.gas_devices import open_relays
from protocols.sources import open_source
from tests.protocols.support import builtin, profile, take, until_state

PEER = Path(__file__).with_name("peer")
MAP = [
    ("4271999A", {"type": "float32", "order": "ABCD"}, 60.4),
    ("D47A43E8", {"type": "float32", "order": "CDAB", "function": 4}, 465.66),
    ("C0BF0000", {"type": "float32", "order": "BADC"}, -1.5),
    ("00004842", {"type": "float32", "order": "DCBA"}, 50),
    ("FF85", {"type": "int16", "scale": 0.1}, -12.3),
    ("FF85", {"type": "uint16"}, 65413),
    ("1DC0FFFE", {"type": "int32", "order": "CDAB"}, -123456),
    ("B2D05E00", {"type": "uint32"}, 3e9),
    ("0001", {"type": "uint16", "status": [{"flag": "fault", "function": 2, "register": 9}]}, None),
]
REGISTERS = "".join(words for words, _, _ in MAP)


@pytest.fixture
def serve():
    """Starts the peer for a protocol, and gives its port."""

    def start(protocol):
        import tty

        if protocol == "modbus-rtu":
            library = find_library("modbus") or pytest.skip("libmodbus is not installed")
            command = [sys.executable, PEER / "libmodbus_rtu.py", library]
        elif shutil.which("node") and (PEER / "node_modules/modbus-serial").is_dir():
            command = ["node", PEER / "server.js", protocol.removeprefix("modbus-")]
        else:
            pytest.skip("run `npm install --omit=optional` in tests/protocols/peer")
        master, slave = os.openpty()
        stack.callback(os.close, master)
        stack.callback(os.close, slave)
        tty.setraw(slave)
        peer = subprocess.Popen(
            [*command, REGISTERS], stdin=master, stdout=master, stderr=subprocess.PIPE, text=True
        )
        stack.enter_context(peer)
        stack.callback(peer.kill)
        ready = peer.stderr.readline().strip()
        return f"socket://127.0.0.1:{ready}" if protocol == "modbus-tcp" else os.ttyname(slave)

    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii", "modbus-tcp"])
def test_every_type_and_order_a_status_bit_and_an_exception(serve, keep, protocol):
    port, rows, register = serve(protocol), [], 0
    for words, keys, _ in MAP:
        rows.append({"component": str(register), "register": register, **keys})
        register += len(words) // 4
    source = keep(open_source(profile(protocol, *rows, address=7, timeout=10), port))
    assert list(take(source)[0].values.values()) == [value for _, _, value in MAP]
    source.close()

    beyond = profile(protocol, {"component": "X", "register": 500}, address=7, timeout=10)
    source = keep(open_source(beyond, port))
    assert until_state(source, "garbled") == []
    assert "exception 2" in str(source.link.message)


def test_relays_switch_on_libmodbus(serve, keep):
    port = serve("modbus-rtu")
    rows = {"component": "X", "register": 0}
    coils = [
        {"flag": flag, "function": 1, "register": n} for n, flag in ((2, "fault"), (5, "warning"))
    ]
    watching = profile("modbus-rtu", rows, address=7, timeout=10, status=coils)
    for action, flag in ((2, "fault"), (5, "warning"), (None, None)):
        board = keep(open_relays(builtin("modbus-relays", address=7, timeout=10), port))
        board.shut() if action is None else board.select(action)
        board.close()
        source = keep(open_source(watching, port))
        assert take(source)[0].flags.get("X") == flag
        source.close()

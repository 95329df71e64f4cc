"""Memory under an hour of garbage: `python -m benchmarks.garbage [MINUTES]`.

Each source reads what a line at 115200 baud carries in that time, on a clock that is counted.
What Python holds after the first tenth is compared with what it holds at the end.
"""

import gc
import random
import sys
import tracemalloc
from collections.abc import Iterator

from benchmarks.parsers import BUILTIN, FRAMINGS, PARSERS, modbus_profile
from protocols.profile import Channel, Profile
from protocols.sources import PolledSource, StreamSource, WiredSource, make_poller
from protocols.transport import Port
from protocols.wire import Wire

BYTES_PER_SECOND = 11520
ALLOWED_GROWTH = 300_000  # unfinished input comes and goes; a table's row may be 64 kB


class NoisyPort(Port):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self.carried = 0
        self._pieces = pieces

    def open(self) -> None:
        pass

    def close(self) -> None:
        pass

    def write(self, data: bytes) -> None:
        pass

    def read(self, wait: float) -> bytes:
        data = next(self._pieces) if wait else b""
        self.carried += len(data)
        return data

    def time(self) -> float:
        return self.carried / BYTES_PER_SECOND


def garbage(seeds: list[bytes]) -> Iterator[bytes]:
    """By turns: noise, frames that begin and never end, and frames that have lost their middle."""
    chance = random.Random(0)
    while True:
        for _ in range(100):
            yield chance.randbytes(1024)
        yield chance.choice(seeds)[:7]
        for _ in range(400):
            yield b"%d " % chance.getrandbits(3000)
        for _ in range(300):
            seed = chance.choice(seeds)
            yield seed[: chance.randrange(1, 7)] + b"\x00\xfe" + seed[-2:]


def measure(profile: Profile, parser: str, seconds: float) -> tuple[int, int, int]:
    """Bytes held after a tenth of the time and at its end, and the samples that came."""
    port = NoisyPort(garbage(PARSERS[parser].seeds))
    wire = Wire("port", port, profile, None)
    source: WiredSource
    if profile.family in ("modbus", "ak", "clink") or profile.request:
        source = PolledSource(wire, profile, make_poller(profile), port.time)
    else:
        source = StreamSource(wire, profile, port.time, live=True)
    held, samples = [], 0
    tracemalloc.start()
    for until in (seconds / 10, seconds):
        while port.time() < until:
            samples += len(source.poll())
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    return held[0], held[1], samples


SOURCES = {
    **{protocol: (modbus_profile(protocol), "modbus") for protocol in FRAMINGS},
    "ak": (BUILTIN["ak"], "ak"),
    "hj212": (BUILTIN["hj212"], "hj212"),
    "clink": (BUILTIN["thermo-49i"], "clink"),
    "line, streamed": (BUILTIN["vaisala-line"], "line"),
    "line, polled": (BUILTIN["alicat"], "line"),
    "calcmet": (BUILTIN["calcmet"], "table"),
    "mks": (BUILTIN["mks"], "table"),
    "table": (Profile(protocol="table", channels=[Channel(component="NO", column="NO")]), "table"),
}


def main() -> int:
    seconds = 60 * float(sys.argv[1]) if sys.argv[1:] else 3600
    print(f"{seconds * BYTES_PER_SECOND / 1e6:.1f} MB of garbage for each source")
    print(f"{'source':16}{'kB at a tenth':>14}{'kB at the end':>15}{'samples':>9}")
    failed = False
    for name, (profile, parser) in SOURCES.items():
        early, late, samples = measure(profile, parser, seconds)
        print(f"{name:16}{early / 1000:14.1f}{late / 1000:15.1f}{samples:9}", flush=True)
        failed |= late - early > ALLOWED_GROWTH or samples > 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

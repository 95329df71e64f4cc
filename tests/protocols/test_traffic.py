"""Recording and replay."""

from pathlib import Path

import pytest

from protocols import ak
from protocols.messages import ProfileError
from protocols.sources import open_source
from tests.protocols.support import PtyPeer, builtin, in_turn, poll_until, take

SAMPLE = Path(__file__).parent.parent / "formats/traffic/format-1.txt"


def replayed(described, path):
    source = open_source(described, str(path), from_top=True)
    samples = poll_until(source, lambda _: source.link.ended)
    source.close()
    return [sample.values for sample in samples]


@pytest.mark.parametrize("kind", ["polled", "stream", "file"])
def test_a_replay_gives_what_was_read(keep, tmp_path, kind):
    if kind == "polled":
        replies = [ak.encode_telegram(f"AKON 0 {n}") for n in (1, "x", 2, 3)]
        described, port = builtin("ak", timeout=10), keep(PtyPeer(in_turn(*replies))).port
    elif kind == "stream":
        described, port = builtin("vaisala-line"), keep(PtyPeer(stream=b"CO2= 4 ppm\r\n")).port
    else:
        described, port = builtin("table"), tmp_path / "log.csv"
        port.write_text("Time,NO\n10:00,1\n10:01,2\n10:02,3\n")
    source = keep(open_source(described, str(port), from_top=True, record_to=tmp_path / "traffic"))
    live = [sample.values for sample in take(source, 3)]
    source.close()
    assert replayed(described, tmp_path / "traffic")[-len(live) :] == live


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_format_1_replays_also_after_an_editor(tmp_path, encoding):
    path = tmp_path / "traffic.txt"
    path.write_text(SAMPLE.read_text(), encoding, newline="\r\n")
    assert replayed(builtin("ak"), path) == [{"NH3": 12.5}, {"NH3": None}, {"NH3": 13.1}]


def test_in_a_run_a_replay_is_flagged(keep):
    (sample,) = take(keep(open_source(builtin("ak"), str(SAMPLE))))
    assert sample.flags == {"NH3": "replayed"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("0.001 out", "0.001 uot", r"traffic\.txt, line 5"), ("format 1", "format 2", "too new")],
)
def test_a_damaged_recording_is_named(tmp_path, old, new, cause):
    path = tmp_path / "traffic.txt"
    path.write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(ProfileError, match=cause):
        replayed(builtin("ak"), path)


def test_a_recording_never_overwrites_a_file(keep, tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("kept")
    with pytest.raises(ProfileError, match="Give a new file"):
        open_source(builtin("ak"), keep(PtyPeer()).port, record_to=path)
    assert path.read_text() == "kept"

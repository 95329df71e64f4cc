"""gascal read, probe, ports and profiles, as real processes."""

import json
from datetime import datetime

from gascal_tui.run.profiles import profiles_dir
from tests.protocols.support import PtyPeer, vaisala


def test_read_gets_the_manuals_value_from_a_pty_and_from_its_recording(gascal, keep):
    reading = ("read", "--profile", "vaisala-gmp252", "--count", 1)
    done = gascal(*reading, "--port", keep(PtyPeer(vaisala)).port, "--json", "--record", "t.txt")
    sample = json.loads(done.stdout)
    assert datetime.fromisoformat(sample.pop("time")).tzinfo
    assert sample == {"values": {"CO2": 465.66}, "flags": {}}
    assert gascal(*reading, "--port", "t.txt").stdout.endswith("CO2 465.66 ppm\n")


def test_read_follows_the_gasmet_export_and_gives_up_at_its_end(gascal, samples):
    path = samples / "data/gasmet_dx4015.TXT"
    done = gascal("read", "--profile=calcmet", "--port", path, "--json", "--timeout=1", status=1)
    rows = [json.loads(line)["values"] for line in done.stdout.splitlines()]
    assert (len(rows), rows[0]["CO2"], rows[0]["H2O"]) == (43, 406.08, 0.17)
    assert "no further rows" in done.stderr


def test_read_names_a_garbled_port_and_prints_no_sample(gascal, keep):
    port = keep(PtyPeer(lambda request: vaisala(request)[:-1] + b"\0")).port
    done = gascal("read", "--profile=vaisala-gmp252", "--port", port, "--timeout=0.5", status=1)
    assert done.stdout == "" and "No sample" in done.stderr and port in done.stderr


def test_probe_shows_bytes_beside_values_and_saves_a_profile(gascal, keep):
    port = keep(PtyPeer(vaisala)).port
    choices = (
        "--protocol=modbus-rtu",
        "--address=240",
        "--channel=CO2:ppm",
        "--save=probe-1",
        "--wait=2",
    )
    shown = gascal("probe", port, *choices).stdout
    assert "< F0 03 04 D4 7A 43 E8 33 AB" in shown and "As CDAB: 465.66" in shown
    assert (
        "CO2 465.66 ppm" in gascal("read", "--profile=probe-1", "--port", port, "--count=1").stdout
    )


def test_probe_names_the_columns_of_a_results_file(gascal, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("Time,Flow,Ch1 [ppm]\n10:00:00,1.5,60.4\n")
    gascal("probe", log, "--channel=-", "--channel=SO2", "--save=logger")
    shown = gascal("read", "--profile=logger", "--port", log, "--count=1").stdout
    assert shown.partition("  ")[2] == "SO2 60.4 ppm\n"


def test_a_damaged_profile_is_bad_input_and_hides_no_other(gascal):
    profiles_dir().mkdir(parents=True)
    (profiles_dir() / "mine.toml").write_text('protocol = "ak"')
    assert "mine.toml" in gascal("read", "--profile=mine", "--port=x", status=2).stderr
    listed = gascal("profiles", "--json")
    assert "mine.toml" in listed.stderr
    assert "calcmet" in [row["name"] for row in json.loads(listed.stdout)["profiles"]]


def test_ports_prints_json(gascal):
    assert list(json.loads(gascal("ports", "--json").stdout)) == ["ports"]

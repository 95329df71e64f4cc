"""Profiles as people write them."""

import re
from pathlib import Path

import pytest

from gascal_tui.common.errors import BadInput
from gascal_tui.run.profiles import load_profile, profile_names, save_profile
from protocols.modbus_frames import Frame, encode_frame
from protocols.profile import Channel, Divider, Profile, Relays, Status, builtin_profiles
from tests.protocols.support import scripted

SAMPLE = Path(__file__).parent.parent / "formats/profile/format-1.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_format_1_reads_its_instrument_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "stack.toml"
    path.write_text(SAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    described = load_profile(path)
    reply = encode_frame("modbus-rtu", Frame(3, bytes.fromhex("0308 999A4271 082A 0002")))
    (sample,) = scripted(described, lambda _: reply)[0].poll()
    assert (described.title_zh, described.baud, described.framing) == ("烟气分析仪", 19200, "8E1")
    assert sample.values == {"SO2": 60.4, "O2": 20.9}
    assert sample.flags["SO2"] == "calibrating"


def test_each_built_in_profile_states_its_evidence_and_survives_saving():
    for name, described in builtin_profiles().items():
        assert described.evidence.endswith("Not tested on hardware.") and described.title
        assert described.evidence_zh.endswith("未经实机测试。") and described.title_zh
        save_profile(f"my-{name}", described)
        assert load_profile(f"my-{name}") == described
    assert profile_names()[0] == "my-ak"


def written(tmp_path, top, channel):
    path = tmp_path / "mine.toml"
    path.write_text(f'{top}\n[[channels]]\ncomponent = "SO2"\n{channel}\n')
    return path


RTU, LINE = 'protocol = "modbus-rtu"', 'protocol = "line"'


@pytest.mark.parametrize(
    ("top", "channel", "cause"),
    [
        ("protocol = modbus", "", "line 1"),
        ("", "register = 0", "protocol"),
        ('protocol = "profibus"', "", "profibus"),
        (RTU + "\nformat = 2\nnew = 1", "", "Update gascal"),
        (RTU + "\nbaudrate = 9600", "register = 0", "baudrate"),
        (RTU + '\nframing = "9X1"', "register = 0", "`framing` cannot be '9X1'"),
        (RTU + "\naddress = 0", "register = 0", "`address` cannot be 0"),
        (RTU, "", "`channels[0].register` is needed"),
        (RTU, "register = -1", "register"),
        (RTU, "register = 65535", "0-65534"),
        (RTU, "register = 0\nfield = 1", "`channels[0].field` has no meaning"),
        (RTU, 'register = 0\norder = "ACBD"', "ACBD"),
        (RTU, "register = 0\nscale = nan", "scale"),
        (RTU, 'register = 0\n[[channels]]\ncomponent = "SO2"\nregister = 2', "repeated"),
        (LINE, 'pattern = "(["', "not a regular expression"),
        (LINE, "pattern = '(.):(.)'", "several groups"),
        ('protocol = "hj212"', 'code = "a21026-ZsRtd"', "`channels[0].code` cannot be"),
        (RTU, "register = 0\nfunction = 6", "change the instrument's state"),
        ('protocol = "ak"', 'field = 1\ncommand = "SATK K0"', "change the instrument's state"),
        ('protocol = "clink"', 'command = "SET zero"', "change the instrument's state"),
        ('protocol = "clink"', 'command = "so2\\rset zero"', "one command"),
        (LINE + '\nrequest = "AS 15.4"', "field = 1", "change the instrument's state"),
        (LINE + '\nrequest = "A32000"', "field = 1", "change the instrument's state"),
    ],
)
def test_a_damaged_profile_names_the_file_and_the_cause(tmp_path, top, channel, cause):
    with pytest.raises(BadInput) as refused:
        load_profile(written(tmp_path, top, channel))
    assert "mine.toml" in str(refused.value) and cause in str(refused.value)


def test_a_user_can_vouch_for_a_text_request(tmp_path):
    top = LINE + '\nrequest = "R1"\nrequest_only_reads = true'
    assert load_profile(written(tmp_path, top, "field = 1")).request == "R1"


def test_shared_keys_may_stand_at_the_top_or_in_the_channel(tmp_path):
    top = RTU + '\nfunction = 4\norder = "CDAB"'
    (channel,) = load_profile(written(tmp_path, top, 'register = 0\norder = "DCBA"')).channels
    assert (channel.function, channel.order) == (4, "DCBA")
    assert load_profile(written(tmp_path, LINE, 'field = 1\nseparator = ";"')).separator == ";"


@pytest.mark.parametrize("name", ["../elsewhere", "", "ak", "mine.toml"])
def test_a_name_that_cannot_be_saved_is_refused(name):
    with pytest.raises(BadInput):
        save_profile(name, builtin_profiles()["ak"])


def test_the_manual_names_every_key_and_profile_and_its_examples_load(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/instruments.md").read_text("utf-8")
    keys = {
        key
        for table in (Profile, Channel, Status, Divider, Relays)
        for key in table.__struct_fields__
    }
    assert [n for n in (*keys, *builtin_profiles()) if not re.search(rf"`\[*{n}\]*`", manual)] == []
    for example in re.findall(r"(?s)```toml\n(.*?)```", manual):
        (tmp_path / "example.toml").write_text(example, "utf-8")
        assert load_profile(tmp_path / "example.toml").channels

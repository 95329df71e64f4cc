import re
from datetime import date

import pytest

from gascal_tui.common.decoding import decode_text
from gascal_tui.common.errors import BadInput
from gascal_tui.common.text import wording
from gascal_tui.common.tomlfile import read_toml
from gascal_tui.procedures.job import Job

CLEAN = """procedure = "ftir"
place = "二号“东”烟囱，平台＝３"  # 备注：“ 不动
[analyzer]
serial = "4711"
[options]
short_plan = true
guard_band = "none"
[conditions]
temperature = -2.5
[[standards]]
id = "CYL-1"
expiry = 2027-03-01
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "job.toml").write_bytes(text.encode(encoding))
        return read_toml(tmp_path / "job.toml", Job)

    return read


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "gb18030"])
def test_encodings_and_line_ends(read, encoding, mark):
    assert read(mark + CLEAN.replace("\n", "\r\n"), encoding) == read(CLEAN)


def test_chinese_that_is_also_valid_utf8():
    assert decode_text("陆平".encode("gb18030"), "f") == "陆平"
    assert decode_text("µmol/mol ±2 °C ×".encode(), "f") == "µmol/mol ±2 °C ×"


def test_a_western_code_page_is_not_taken_for_chinese():
    with pytest.raises(BadInput, match="Save it as UTF-8"):
        decode_text("Müller".encode("cp1252"), "f")
    assert decode_text("µmol/mol".encode("cp1252"), "f", western=True) == "µmol/mol"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('procedure = "ftir"', "procedure\u3000＝\xa0“ftir” ＃ 注"), ('"ftir"', '"ftir”'),
        ('"CYL-1"', "‘CYL-1’"), ("[analyzer]", "【analyzer】"), ("-2.5", "−２。５"),
        ("-2.5", '"-2,5"'), ('"4711"', "4711"), ("true", "True"), ('"none"', '"None"'),
        ("2027-03-01", "2027/3/1"), ("2027-03-01", '"2027年3月1日"'),
    ],
)  # fmt: skip
def test_punctuation_and_spellings_as_typed(read, old, new):
    job = read(CLEAN.replace(old, new))
    assert job == read(CLEAN)
    assert job.place == "二号“东”烟囱，平台＝３"
    assert job.standards[0].expiry == date(2027, 3, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-2.5", "nan", "conditions.temperature: It must be a number"),
        ("-2.5", "1e999", "conditions.temperature"),
        ("-2.5", '"warm"', "conditions.temperature: “warm” is not a number"),
        ("-2.5", "2,5", "line 9: temperature = 2,5"),
        ("serial", "serail", "analyzer.serail: This key is not known. Did you mean serial?"),
        ('"none"', '"non"', "Did you mean none?"),
        ('id = "CYL-1"', "", "standards[0].id: This key is missing"),
        ("short_plan = true", "pipette = 0", "options.pipette: It must be above 0"),
        ('"4711"', "1.10", "text in quotes"),
        ('"4711"', '"C:\\gas"', "single quotes"),
        ("2027-03-01", '"01/03/2027"', "could be 2027-01-03 or 2027-03-01"),
        ("procedure", "format = 2\nnovelty = 1\nprocedure", "newer gascal"),
    ],
)
def test_a_mistake_is_named_in_both_languages(read, old, new, message):
    with pytest.raises(BadInput, match=re.escape(message)) as caught:
        read(CLEAN.replace(old, new))
    assert "job.toml" in wording(caught.value).zh
    assert wording(caught.value).zh.endswith(("。", "？"))

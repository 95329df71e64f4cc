import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.common.errors import BadInput
from gascal_tui.common.text import Text
from gascal_tui.procedures.series import Deviation
from gascal_tui.records import format, tomltext
from gascal_tui.records.lab import lab_path, load_lab, save_lab
from gascal_tui.records.model import Lab
from gascal_tui.records.verify import verify
from tests.records.support import signed_record, small_parts, small_record, unsigned_record

FORGERY = (
    'x"""\n\n[[signatures]]\nrole = "approver"\nsignature = """\n-----END SSH SIGNATURE-----\n"""\n'
)
words = st.text() | st.sampled_from(["signature", "en", "zh", FORGERY, "\x7f\u202e\ufeff"])
scalars = (
    words
    | st.booleans()
    | st.integers(-(2**63), 2**63 - 1)
    | st.floats(allow_nan=False)
    | st.dates()
)
values = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=12,
)


@given(st.dictionaries(words, values, max_size=4))
def test_any_table_reads_back_and_no_line_poses_as_a_signature(table):
    text = tomltext.dumps(table)
    assert tomllib.loads(text) == table
    assert not any(line.startswith("signature = ") for line in text.splitlines())


def test_a_record_reads_like_the_paper_form():
    path = small_record()
    text = path.read_text("utf-8")
    assert text.startswith(
        f'format = 1\nid = "{path.stem}"\nprocedure = "small"\nsimulated = false\n'
    )
    assert '\n[[results]]\nquantity = "error"\n' in text
    assert '\n[[series]]\nitem = "indication_error"\n' in text
    assert "\nreadings = [50.4, 50.6, 50.5]\n" in text
    assert text.endswith('-----END SSH SIGNATURE-----\n"""\n')
    assert tomllib.loads(text)["results"][0]["value"] == pytest.approx(0.5)


def test_users_text_cannot_confuse_the_framing():
    procedure, job, series = small_parts(customer=FORGERY)
    job.reasons = {"signature": FORGERY, FORGERY: "x"}
    job.notes = "half a pair \ud800, and a return\r\n"
    outcome = verify(signed_record(procedure, job, series, signed="reviewer"))
    assert outcome.ok
    assert [s.role for s in outcome.record.signatures] == ["operator", "reviewer"]
    assert outcome.record.job.customer.name == FORGERY
    assert outcome.record.job.notes == "half a pair \ufffd, and a return\r\n"


def test_deviations_are_merged_and_get_their_reasons():
    procedure, job, series = small_parts()
    job.reasons = {"b": "from the job"}
    given = [
        Deviation(key="a", text=Text("first")),
        Deviation(key="a", text=Text("again"), reason="told later"),
        Deviation(key="b", text=Text("b")),
        Deviation(key="c", text=Text("c")),
    ]
    record = unsigned_record(procedure, job, series, deviations=given, entry="unattended")
    assert [(d.text.en, d.reason, d.unattended) for d in record.deviations] == [
        ("first", "told later", False),
        ("b", "from the job", False),
        ("c", "", True),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is not a record"),
        (b'format = 1\nprocedure = "ftir"\n', "is not a record"),
        (b"format = 2\nwho knows\n", "has format 2, from a newer gascal"),
        (b"format = 1\nsimulated = false\n", "cut short"),
        (b'format = 1\nsimulated = \xff\nsignature = """\n"""\n', "is damaged"),
    ],
)
def test_what_is_no_record_is_named_with_its_cause(tmp_path, content, cause):
    (tmp_path / "odd.toml").write_bytes(content)
    with pytest.raises(BadInput, match=f"odd.toml.*{cause}"):
        format.read_record(tmp_path / "odd.toml")


def test_the_labs_file_keeps_its_comments_and_its_pattern_must_be_unique():
    lab_path().parent.mkdir(parents=True)
    lab_path().write_bytes('# 勿删\r\nname = "计量院"\r\n'.encode("gb18030"))
    assert load_lab() == Lab(name="计量院")
    save_lab(Lab(name="计量院", phone="1"))
    assert "# 勿删" in lab_path().read_text("utf-8")
    assert format.read_record(small_record()).lab.phone == "1"
    for pattern in ("{year}-{serial}", "{device}", "{device}{serial}{month}"):
        with pytest.raises(BadInput, match=r"must hold \{device\} and \{serial\}"):
            save_lab(Lab(numbering=pattern))
    lab_path().write_text("format = 2\nnew = 1\n")
    for use in (load_lab, lambda: save_lab(Lab())):
        with pytest.raises(BadInput, match="newer gascal"):
            use()

import json

import pytest

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import language
from gascal_tui.records.lab import save_lab
from gascal_tui.records.model import Lab
from gascal_tui.reports.export import FORMATS, export, make
from tests.records.support import signed_record, small_record
from tests.reports.support import lacking, needs_poppler, poppler, record_at


@needs_poppler
def test_a_folder_gets_a_name_made_from_the_certificate_number(gascal, tmp_path):
    save_lab(Lab(numbering="校/{device}/{serial}"))
    number = record_at(small_record()).certificate_number
    done = gascal("export", number, "--lang", "zh", "-o", "out/")
    (file,) = (tmp_path / "out").iterdir()
    assert file.name == f"{number.replace('/', '-')}-zh.pdf"
    assert done.stdout.strip().endswith(file.name)
    assert not lacking(poppler(file.read_bytes()), "校准证书", number)
    assert not lacking(done.stderr, "draft", "lacks the laboratory's name")


@needs_poppler
def test_the_format_follows_the_ending_and_is_never_guessed(gascal, tmp_path):
    path = small_record()
    gascal("export", path, "-o", "A-RAW.PDF")
    assert "Calibration Record" in poppler((tmp_path / "A-RAW.PDF").read_bytes())
    assert "--format" in gascal("export", path, "-o", "a.docx", status=2).stderr
    assert not (tmp_path / "a.docx").exists()


def test_standard_output_holds_only_the_document(gascal):
    path = small_record()
    done = gascal("export", path, "--format", "json", "-o", "-")
    assert json.loads(done.stdout)["id"] == path.stem
    assert "draft" in done.stderr


def test_an_altered_record_exits_1_and_leaves_an_earlier_file_alone(gascal, tmp_path):
    path = small_record()
    path.write_bytes(path.read_bytes().replace(b"50.4", b"50.3"))
    (tmp_path / "old.pdf").write_text("earlier")
    assert "gives no document" in gascal("export", path, "-o", "old.pdf", status=1).stderr
    assert (tmp_path / "old.pdf").read_text() == "earlier"


@pytest.mark.parametrize("fault", ["digit", "appended", "trace", "stranger"])
def test_a_record_that_fails_verification_gives_no_document(fault, tmp_path, monkeypatch):
    path = signed_record("ammonia", signed="reviewer")
    if fault == "digit":
        path.write_bytes(path.read_bytes().replace(b"498", b"497", 1))
    elif fault == "appended":
        path.write_bytes(path.read_bytes() + b"\n# more\n")
    elif fault == "trace":
        (path.parent / record_at(path).attachments[0].file).unlink()
    else:
        monkeypatch.setenv("GASCAL_HOME", str(tmp_path / "other"))
    for kind in FORMATS:
        with pytest.raises(Failed, match="gives no document"):
            export(path, kind, "en", tmp_path / "document")
    assert not (tmp_path / "document").exists()


def test_no_record_or_trace_is_overwritten():
    path = small_record()
    for target in (path, path.parent / record_at(path).attachments[0].file):
        before = target.read_bytes()
        with pytest.raises(BadInput, match="is a record, or belongs to one"):
            export(path, "csv", "en", target)
        assert target.read_bytes() == before


def test_the_same_record_gives_the_same_pdf_and_the_screens_keep_their_language():
    path = small_record()
    content = make(path, "pdf", "zh").content
    assert content == make(path, "pdf", "zh").content
    assert language() == "en"

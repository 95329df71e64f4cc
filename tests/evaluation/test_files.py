"""Procedure files: a lab's own, its mistakes, and the stored format."""

import re

import pytest

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.library import (
    BUILT_IN,
    from_table,
    lab_folder,
    load_procedure,
    procedure_names,
    procedure_path,
    to_table,
)
from tests.evaluation.support import EXAMPLE, procedure


@pytest.mark.parametrize("name", [*BUILT_IN, EXAMPLE])
def test_a_record_gives_back_the_definition_that_it_embeds(name):
    assert from_table(to_table(procedure(name))) == procedure(name)


@pytest.mark.parametrize(
    ("name", "old", "new", "key"),
    [
        (EXAMPLE, 'name = "co-detector"', 'name = "CO detector"', "name"),
        (EXAMPLE, "far = 10", "fra = 10", "fra"),
        (EXAMPLE, "full_scale = 500", "full_scale = 0", "components[0].full_scale"),
        (EXAMPLE, '"CO", unit = "ppm"', '"CO", unit = "pmm"', "components[0].unit"),
        (EXAMPLE, "low = 0, high = 40", "low = 40, high = 0", "conditions[0].low"),
        (EXAMPLE, 'gas = "zero"', 'gas = "air"', "prepare[1].gas"),
        (EXAMPLE, 'gas = "zero"', 'variants = ["bags"]', "prepare[1].variants"),
        (EXAMPLE, 'method = "repeatability"', 'method = "repeat"', "items[1].method"),
        (EXAMPLE, 'name = "repeatability"', 'name = "indication_error"', "items[1].name"),
        (EXAMPLE, 'name = "repeatability"', 'name = "as_found"', "items[1].name"),
        (EXAMPLE, "[20, 50, 80]", "[20, 50, 800]", "items[0].points"),
        (EXAMPLE, "[20, 50, 80]", "[20, 50, 50]", "items[0].points"),
        (EXAMPLE, "[20, 50, 80]", "[20, nan]", "items[0].points[1]"),
        (EXAMPLE, "points = [20, 50, 80]", "", "items[0].points"),
        (EXAMPLE, "points = [50]", "points = [50, 60]", "items[1].points"),
        (EXAMPLE, "points = [50]", "points = [0]", "items[1].points"),
        (EXAMPLE, "readings = 6", "readings = 1", "items[1].readings"),
        (EXAMPLE, "readings = 6", 'readings = "six"', "items[1].readings"),
        (EXAMPLE, "readings = 6", "readings = 6\ninterval = 60", "items[1].interval"),
        (
            EXAMPLE,
            "readings = 6",
            "readings = 6\nfar = 1\nfar_relative = 1",
            "items[1].far_relative",
        ),
        (EXAMPLE, "limits.error", "limits.eror", "items[0].limits.eror"),
        (EXAMPLE, 'max = 5, unit = "ppm"', "max = 5", "items[0].limits.error"),
        (EXAMPLE, 'max = 5, unit = "ppm"', 'max = 5, unit = "mg/L"', "items[0].limits.error.unit"),
        (EXAMPLE, "{ max = 2 }", "{ relative = 2 }", "items[1].limits.repeatability"),
        (EXAMPLE, "{ max = 2 }", "{}", "items[1].limits.repeatability"),
        (EXAMPLE, "{ max = 60 }", "{ max = -60 }", "items[2].limits.response_time.max"),
        (EXAMPLE, "\nlimits.", "\n# limits.", "gives_verdict"),
        (EXAMPLE, "\nmethod =", "\noptional = true\nmethod =", "items[0].optional"),
        ("ammonia", "gives_verdict = true", "", "items[0].guard_band"),
        ("ftir", "far = 10", 'remedies = [{ key = "again", label = "Again" }]', "remedies[0]"),
        ("ammonia", "points = 10", "points = 4", "remedies[4].correction"),
        ("ammonia", "count = 3", "count = 15", "items[0].low_points.count"),
        ("spectrometer", 'uses = "curve"', 'uses = "baseline"', "items[2].uses"),
        ("spectrometer", "0, 0.10, 0.20, 0.50, 1.00, 2.00", "0, 1", "items[1].points"),
        ("spectrometer", "by_component.TN.", "by_component.TP.", "items[1].by_component"),
        ("spectrometer", 'kind = "solution"', "", "signal"),
        ("spectrometer", 'd = "repeatability"', 'd = "indication_error"', "items[3].method"),
        ("spectrometer", 'd = "repeatability"', 'd = "response_time"', "items[3].method"),
        (EXAMPLE, 'method = "indication_error"', 'method = "working_curve"', "items[0].method"),
        ("hydrogen", "from {gas}", "from it", "variants[0].supply"),
        ("ftir", "high = 25", "high = 100", "items[3].humidity.high"),
    ],
)
def test_a_mistake_is_named_by_key(tmp_path, name, old, new, key):
    text, path = procedure_path(name).read_text("utf-8"), tmp_path / "own.toml"
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
    with pytest.raises(BadInput, match=re.escape(f"own.toml, key {key}: ")):
        load_procedure(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "own.toml"
    path.write_text(EXAMPLE.read_text("utf-8"), encoding, newline="\r\n")
    assert load_procedure(path) == procedure(EXAMPLE)


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(BadInput, match="Upgrade"):
        from_table({"format": 2, "something": "new"})


def test_a_file_in_the_labs_folder_is_known_by_its_name():
    lab_folder().mkdir(parents=True)
    for name in ("co-detector", "copy"):
        (lab_folder() / f"{name}.toml").write_bytes(EXAMPLE.read_bytes())
    assert procedure_names() == [*BUILT_IN, "co-detector", "copy"]
    assert load_procedure("co-detector") == procedure(EXAMPLE)
    with pytest.raises(BadInput, match="key name: "):
        load_procedure("copy")
    with pytest.raises(BadInput, match=r"no procedure co\. .*co-detector"):
        load_procedure("co")

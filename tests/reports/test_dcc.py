import warnings
from collections import Counter
from xml.etree.ElementTree import fromstring

import pytest
import xmlschema
from dsi_unit import DsiUnit

from gascal_tui.common.errors import Failed
from gascal_tui.records.lab import save_lab
from gascal_tui.records.model import Lab
from gascal_tui.reports.dcc.dsi import UNITS, dsi_unit
from gascal_tui.reports.export import make
from tests.records.support import corrected, signed_record, small_record
from tests.reports.support import (
    PROCEDURES,
    approved,
    corrected_ammonia,
    from_sheet,
    record_at,
    troubled,
)

NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
PPM = r"\micro\mole\mole\tothe{-1}"
EXPECTED_UNITS = {
    "": r"\one",
    "%": r"\percent",
    "%FS": r"\percent",
    "s": r"\second",
    "umol/mol": PPM,
    "mg/m3": r"\milli\gram\metre\tothe{-3}",
    "mg/L": r"\milli\gram\litre\tothe{-1}",
    "L/mg": r"\litre\milli\gram\tothe{-1}",
}


@pytest.fixture(scope="module")
def schema(samples):
    return xmlschema.XMLSchema(samples / "data" / "dcc" / "v3.3.0" / "dcc.xsd", allow="local")


def dcc(path, language="en"):
    return fromstring(make(path, "dcc", language).content)


def texts(element, place):
    return [found.text for found in element.iterfind(f".//{place}", NAMES)]


def results_in(root):
    reals = root.iterfind(".//dcc:result/dcc:data/dcc:quantity[last()]/si:real", NAMES)
    keys = ("si:value", "si:unit", ".//si:valueExpandedMU")
    return [tuple(real.findtext(key, None, NAMES) for key in keys) for real in reals]


def parsed(unit):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".*'\\per'")  # it finds that in \percent
        found = DsiUnit(unit)
    assert found.valid, unit
    return found


@pytest.mark.parametrize("name", PROCEDURES)
def test_it_is_valid_in_both_languages(schema, name):
    path = approved(name)
    for language in ("en", "zh"):
        schema.validate(dcc(path, language))


def test_it_is_valid_whatever_the_record_went_through(schema):
    bare = small_record(" ", "", simulated=True)
    empty = signed_record("hydrogen", series=[])
    for path in (bare, corrected(bare), empty, troubled(), corrected_ammonia()):
        schema.validate(dcc(path))


def test_it_is_valid_for_each_published_case(schema, samples):
    sheets = sorted((samples / "cases").glob("*.csv"))
    assert sheets
    for sheet in sheets:
        path = from_sheet(sheet, sheet.stem.split("-")[0])
        schema.validate(root := dcc(path))
        assert len(results_in(root)) == len(record_at(path).results)


@pytest.mark.parametrize("name", [*PROCEDURES, "troubled"])
def test_each_result_has_its_reported_value_unit_and_uncertainty(name):
    path = troubled() if name == "troubled" else approved(name)
    root, record = dcc(path), record_at(path)
    wanted = [(r.reported, EXPECTED_UNITS[r.unit], r.reported_U) for r in record.results]
    assert Counter(results_in(root)) == Counter(wanted)
    assert all(map(parsed, set(texts(root, "si:unit"))))
    assert bool(texts(root, "dcc:conformity")) == (record.verdict is not None)
    assert texts(root, "dcc:uniqueIdentifier") == [record.certificate_number]


def test_as_found_and_as_left_are_told_apart_and_coefficients_have_their_powers():
    root = dcc(corrected_ammonia())
    groups = root.findall(".//dcc:measurementResult", NAMES)
    statuses = [texts(group, "dcc:status") for group in groups]
    assert statuses == [["beforeAdjustment"], [], ["afterAdjustment"]]
    assert "fail" in texts(groups[0], "dcc:conformity")
    assert set(texts(groups[2], "dcc:conformity")) == {"pass"}
    assert [unit for _value, unit, _U in results_in(groups[1])[-4:]] == [
        PPM,
        r"\one",
        r"\micro\mole\tothe{-1}\mole",
        r"\micro\mole\tothe{-2}\mole\tothe{2}",
    ]


def test_a_correction_names_the_certificate_that_it_replaces():
    old = small_record()
    replaced = texts(dcc(corrected(old)), "dcc:replacedUniqueIdentifier")
    assert replaced == [record_at(old).certificate_number]


def test_ptbs_parser_takes_every_unit_and_agrees_on_their_sizes():
    assert all(parsed(dsi_unit(unit, power)) for unit in UNITS for power in (1, -2))
    for small, large in (("ug/m3", "mg/m3"), ("mg/m3", "mg/L"), ("nmol/mol", "umol/mol")):
        factor = parsed(dsi_unit(small)).get_scale_factor(parsed(dsi_unit(large)))
        assert factor == pytest.approx(1000)
    assert dsi_unit("NTU") == "|NTU"


def test_a_country_that_is_no_code_is_named():
    save_lab(Lab(country="China"))
    with pytest.raises(Failed, match=r"lab\.country .* 'China'"):
        make(small_record(), "dcc", "en")

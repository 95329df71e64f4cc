"""Register files, as people write them and as gascal changes them."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from gascal_tui.common.errors import BadInput
from gascal_tui.procedures.job import Content, Customer, Standard
from gascal_tui.records.registers.book import CUSTOMERS, STANDARDS, registers_dir
from gascal_tui.records.registers.typed import (
    content_text,
    parse_channels,
    parse_content,
    parse_contents,
    parse_steps,
)

BY_HAND = """# 标准气体
[[standards]]
id = "甲-1"  # on the left rack
expiry = 2027-05-31
contents = [{ component = "SO₂", value = 60.2, unit = "ppm", U_rel = "2%" }]

# ordered in March
[[standards]]
id = "B"
[[standards.contents]]
component = "co2"
value = 15  # certificate, page 2
unit = "vol%"
U_rel = 1
"""
FIRST = Standard(
    id="甲-1",
    expiry=date(2027, 5, 31),
    contents=[Content(component="SO2", value=60.2, unit="umol/mol", U_rel=2)],
)


def write(text, encoding="utf-8"):
    registers_dir().mkdir(parents=True, exist_ok=True)
    STANDARDS.path.write_bytes(text.encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_a_file_from_notepad_is_read_and_changed_with_its_comments_kept(encoding):
    write(BY_HAND.replace("\n", "\r\n"), encoding)
    first, second = STANDARDS.load()
    assert (first, second.contents[0].component, second.contents[0].unit) == (FIRST, "CO2", "%")
    second = replace(second, contents=[replace(second.contents[0], U_rel=1.5)])
    STANDARDS.put(second)
    STANDARDS.put(replace(first, id="A"), replacing="甲－1")
    STANDARDS.put(Standard(id="C"))
    assert STANDARDS.load() == [replace(FIRST, id="A"), second, Standard(id="C")]
    text = STANDARDS.path.read_text("utf-8")
    comments = [line[line.index("#") :] for line in BY_HAND.splitlines() if "#" in line]
    assert [comment for comment in comments if comment not in text] == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"ppm"', '"ppb?"', "#1.*no unit"),
        ("60.2", "nan", "value"),
        ("60.2", "-1", "#1.*value"),
        ("2027-05-31", '"01/02/2027"', "#1.*expiry"),
        ("expiry", "expires", "#1.*expires"),
        ('id = "B"', 'id = " 甲－1"', "#2.*twice"),
        ('id = "B"', 'id = ""', "#2.*nothing to know it by"),
        ('"co2"', '"co2', "line 11"),
        ("value = 15", "value = 150", "#2.*100 %"),
        ("}]", '}, { component = "so2", value = 1, unit = "%", U_rel = 1 }]', "#1.*SO2.*twice"),
        ("# 标准气体", "format = 2", "format"),
        ("# 标准气体", "[[standard]]", "standard. does not belong"),
    ],
)
def test_a_mistake_is_named_by_its_place_and_the_file_is_left_alone(old, new, words):
    write(BY_HAND.replace(old, new))
    for act in (STANDARDS.load, lambda: STANDARDS.put(Standard(id="C"))):
        with pytest.raises(BadInput) as refusal:
            act()
        assert re.search(f"(?s)standards.toml.*{words}", str(refusal.value))
    assert STANDARDS.path.read_text("utf-8") == BY_HAND.replace(old, new)


def test_a_layout_that_cannot_be_changed_safely_is_still_read():
    write('standards = [{ id = "A" }]\n')
    with pytest.raises(BadInput, match="left as it was"):
        STANDARDS.put(Standard(id="B"))
    assert STANDARDS.load() == [Standard(id="A")]


@settings(max_examples=25)
@given(st.lists(st.text(st.sampled_from("a华\"'\\#[]=\n\x1b"), min_size=1), max_size=4))
def test_any_text_comes_back_as_it_was_put(addresses):
    customers = [Customer(name=f"[[customers]] {n}", address=a) for n, a in enumerate(addresses)]
    CUSTOMERS.put_all(customers)
    assert CUSTOMERS.load()[: len(customers)] == customers


def test_changes_made_at_once_are_all_kept():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(CUSTOMERS.put, [Customer(name=str(n)) for n in range(12)]))
    assert sorted(int(customer.name) for customer in CUSTOMERS.load()) == list(range(12))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("SO2 60.2 ppm U=2", [("SO2", 60.2, "umol/mol", 2, 2)]),
        ("so₂：６０．２μmol/mol Urel=1.5% k=3", [("SO2", 60.2, "umol/mol", 1.5, 3)]),
        ("NO 80,5 mg/m³ U=2；CO2 15% U=1", [("NO", 80.5, "mg/m3", 2, 2), ("CO2", 15, "%", 1, 2)]),
    ],
)
def test_contents_as_people_type_them(text, wanted):
    assert [(c.component, c.value, c.unit, c.U_rel, c.k) for c in parse_contents(text)] == wanted


@pytest.mark.parametrize(
    "text", ["SO2 60 U=2", "SO2 60 ppm", "SO2 1,234 ppm U=2", "60 ppm", "SO2 6 ppm NO 5 ppm U=2"]
)
def test_contents_that_leave_a_doubt_are_refused(text):
    with pytest.raises(BadInput):
        parse_contents(text)


@given(st.floats(1e-6, 99), st.sampled_from(["%", "mg/m3"]), st.sampled_from([2.0, 1.234]))
def test_opening_a_cylinders_form_and_saving_it_changes_no_number(value, unit, U_rel):
    content = Content(component="NO", value=float(f"{value:.6g}"), unit=unit, U_rel=U_rel, k=3)
    assert parse_content(content_text(content, "%", 2, 2), "NO", "%", 2, 2) == content


def test_channels_and_steps():
    first, second = parse_channels("SO2 100 ppm 0.01 dry; CO2 20%")
    assert (first.full_scale, first.resolution, first.basis) == (100, 0.01, "dry")
    assert (second.full_scale, second.unit, second.resolution) == (20, "%", None)
    assert parse_steps("0,10,50,100") == parse_steps("100% 50% 10% 0") == [0, 10, 50, 100]
    assert parse_steps("0; 2,5; 100") == [0, 2.5, 100]

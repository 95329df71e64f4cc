from datetime import date

import pytest
from msgspec.structs import replace

from gascal_tui.records.lab import load_lab
from gascal_tui.records.registers.book import ANALYZERS, CUSTOMERS, EQUIPMENT, STANDARDS
from screens.registers.standard import StandardEditor
from tests.registers.support import calibrated
from tests.setup.support import FTIR, MARKUP, by_hand

pytestmark = pytest.mark.usefixtures("examples")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_register_is_shown_and_changed(language):
    mixture = STANDARDS.get("M60-CO2")

    async def walk(hand):
        await hand.leads_to("g", FTIR)
        await hand.leads_to("enter", "Months between checks")
        await hand.submit(MARKUP, customer=MARKUP, interval_months="6")
        await hand.leads_to("c", "SO₂")
        await hand.leads_to("a")
        await hand.submit("HCl", component="hcl", full_scale="50")
        await hand.leads_to("escape")
        await hand.press("right")
        await hand.leads_to("x", "Example Monitoring Station")
        await hand.press("enter")
        assert len(CUSTOMERS.load()) == 2
        await hand.leads_to("y")
        await hand.press("right")
        await hand.leads_to("slash")
        await hand.type("co2 15")
        assert "M20" not in await hand.leads_to("enter", "M60-CO2")
        await hand.leads_to("enter", "U=1")
        await hand.submit("M61", id="M61")
        await hand.press("right")
        await hand.see("HU-1")
        await hand.press("right")
        await hand.leads_to("enter")
        await hand.submit(MARKUP, name=MARKUP)

    by_hand(walk, language=language)
    known = ANALYZERS.get(FTIR)
    assert (known.customer, known.interval_months, load_lab().name) == (MARKUP, 6, MARKUP)
    assert [(c.component, c.full_scale) for c in known.channels][2:] == [("HCl", 50)]
    assert [customer.name for customer in CUSTOMERS.load()] == ["示例发动机实验室"]
    assert STANDARDS.get("M61") == replace(mixture, id="M61")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_from_what_is_due_to_a_new_expiry_and_to_the_history(language):
    EQUIPMENT.put(replace(EQUIPMENT.get("FC-1"), expiry=date(2001, 1, 1)))
    ANALYZERS.put(replace(ANALYZERS.get(FTIR), last_calibrated=None))
    for day, gain in (("2019-03-01", 1.01), ("2020-03-01", 0.98)):
        calibrated(FTIR, "ftir", day, gain=gain, items=["indication_error"])

    async def walk(hand):
        await hand.leads_to("u", " > 2001-01-01")
        await hand.leads_to("enter", "Tracing body")
        await hand.submit(" > 2021-03-01", expiry="2098-01-01")
        await hand.leads_to("enter", "1/4", "SO₂", " 0.796 |*", "2019-03-01", "-1.6")
        await hand.press("enter")
        await hand.see("2/4", "-2.00")
        await hand.leads_to("r", "EXAMPLE-2", "2020-03-01")

    by_hand(walk, language=language)
    assert EQUIPMENT.get("FC-1").expiry == date(2098, 1, 1)


def test_a_zero_gas_keeps_nothing_of_the_fields_that_it_hides():
    async def walk(hand):
        await hand.fill(id="Z9", kind="zero")
        await hand.leads_to("pagedown")

    cylinder = replace(STANDARDS.get("M60-CO2"), id="", balance="N2")
    by_hand(walk, screen=lambda: StandardEditor(cylinder, listed=False))
    assert (STANDARDS.get("Z9").balance, STANDARDS.get("Z9").contents) == ("", [])


def test_a_chinese_title_has_a_chinese_colon():
    async def walk(hand):
        assert "：M60-CO2" in hand.title

    mixture = STANDARDS.get("M60-CO2")
    by_hand(walk, screen=lambda: StandardEditor(mixture, listed=True), language="zh")

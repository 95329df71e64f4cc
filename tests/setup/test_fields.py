"""Slips of the finger, warnings as one types, and set-ups that are left half done."""

from datetime import date, timedelta

import pytest
from msgspec.structs import replace

from gascal_tui.records.registers.book import STANDARDS
from gascal_tui.records.registers.drafts import drafts_dir, load_drafts
from screens.forms import Form
from tests.setup.support import FTIR, by_hand

pytestmark = pytest.mark.usefixtures("lab")


def test_a_mistyped_value_is_refused_in_its_field_and_the_rest_is_kept():
    good = {"id": "B7", "U_rel": "2", "content:SO2": "60", "certificate": "C-7", "expiry": ""}
    slips = [
        ("U_rel", "0", "above 0"),
        ("content:SO2", "6o", "no unit"),
        ("content:SO2", "200 %", "over 100 %"),
        ("content:SO2", "nan", "not a number"),
        ("expiry", "2027-02-30", "2027-02-30"),
        ("id", "m60", "in the register already"),
    ]

    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Cylinders")
        await hand.leads_to("a")
        form = hand.app.screen.query_one(Form)
        await hand.fill(**good)
        for key, slip, reason in slips:
            await hand.fill(**{key: slip})
            await hand.press("pagedown")
            await hand.see(reason)
            assert form.current().key == key
            assert reason in form.current().problem.text
            assert (good | {key: slip}).items() <= form.texts().items()
            await hand.fill(**{key: good[key]})
        await hand.submit("[x]  B7")

    by_hand(walk)
    assert STANDARDS.get("B7").contents[0].value == 60


def test_keys_that_arrive_in_one_burst_reach_their_own_fields():
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Conditions")
        hand.send(*"29", "backspace", "3", "enter", *"50", "enter", *"99", "pagedown")
        await hand.see("23 °C, 50 %RH, 99 kPa")

    by_hand(walk)


def test_a_condition_warns_at_once_and_its_reason_holds_for_that_value_alone():
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Conditions")
        await hand.fill(temperature="36", humidity="150")
        await hand.press("enter")
        await hand.see("Temperature is 36 °C; it should be 15–35 °C.", "Type 100 or less.")
        await hand.submit("[!] Conditions", "1 of 1 still", humidity="50", pressure="100")
        await hand.open("Warnings")
        await hand.leads_to("enter")
        await hand.type("A hot day")
        await hand.leads_to("enter", "1, each with its reason")
        await hand.open("Conditions")
        await hand.submit("1 of 1 still without a reason", temperature="56")

    by_hand(walk)


def test_an_unsuitable_gas_warns_as_it_is_chosen():
    old, spare = STANDARDS.get("M60"), date.today() - timedelta(1)
    poor = [replace(content, U_rel=3.0) for content in old.contents]
    STANDARDS.put(replace(old, id="OLD", expiry=spare))
    STANDARDS.put(replace(old, contents=poor))

    async def walk(hand):
        await hand.new_job(FTIR)
        text = await hand.open("Cylinders", "[ ]  OLD", "U_rel 3.0 %, above the 2.5 %")
        assert "OLD expired on" not in text
        await hand.move_to("OLD")
        await hand.press("enter")
        await hand.see(f"OLD expired on {spare}")

    by_hand(walk)


def test_enter_never_takes_an_entry_out_of_the_job():
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Components")
        await hand.press("home")
        await hand.leads_to("enter", "Component: SO₂")
        await hand.leads_to("escape", "[x]  SO₂", "Space Leave out")
        await hand.press("space")
        await hand.see("[ ]  SO₂")

    by_hand(walk)


def test_a_list_opens_at_the_cylinder_that_a_point_lacks():
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Cylinders")
        await hand.move_to("M40")
        await hand.press("space")
        await hand.leads_to("pagedown")
        await hand.open("Cylinders", " > [ ]  M40", "SO₂ (µmol/mol): 30-50")

    by_hand(walk)


def test_what_was_typed_outlasts_the_terminal_but_conditions_do_not_outlast_the_day():
    async def leave(hand):
        await hand.new_job(FTIR)
        await hand.open("Conditions")
        await hand.submit(temperature="21")
        await hand.open("Customer and place")
        await hand.fill(notes="half a sente")
        await hand.leads_to("escape")

    async def come_back(hand):
        assert "21 °C" in await hand.new_job("Go on with")
        await hand.open("Customer and place", "half a sente", "as you left it")
        await hand.press("ctrl+r")
        assert "half a sente" not in await hand.see("Stack 1")

    by_hand(leave)
    (tomorrow,) = load_drafts(date.today() + timedelta(1)).values()
    assert tomorrow.job.conditions == {}
    assert "conditions" not in tomorrow.done
    by_hand(come_back)


def test_a_damaged_draft_or_register_is_named_and_stops_nothing_else():
    drafts_dir().mkdir()
    (drafts_dir() / "torn.toml").write_text('changed = "')
    STANDARDS.path.write_text("[[standards]]\nid = 'A'\nexpiry = 'soon'\n")

    async def walk(hand):
        await hand.leads_to("n", "Go on with")
        await hand.leads_to("enter", "torn.toml")
        await hand.leads_to("enter")
        await hand.leads_to("x")
        assert "Go on with" not in await hand.leads_to("y", "ftir")
        await hand.open("hydrogen")
        await hand.open("Cylinders", "standards.toml", "expiry")

    by_hand(walk)


def test_the_water_of_an_item_that_is_left_out_is_not_kept(lab):
    async def walk(hand):
        await hand.new_job(FTIR)
        session = hand.app.screen.session
        await hand.open("Items")
        await hand.submit(humidity="18")
        assert session.job.options.humidity == 18
        await hand.open("Items")
        (moisture,) = (key for key in hand.app.screen.form.fields if key.endswith("moisture"))
        await hand.submit(**{moisture: False})
        assert session.job.options.humidity is None

    by_hand(walk)

from datetime import date, datetime

import pytest
from msgspec.structs import replace

from gascal_tui.procedures.job import Connection
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.format import read_record
from gascal_tui.records.registers.book import ANALYZERS, STANDARDS
from gascal_tui.records.registers.memory import recall, remember
from tests.records.support import signed_record
from tests.setup.support import FTIR, NMS, begun, by_hand

pytestmark = pytest.mark.usefixtures("lab")


def used(title, procedure, day, **changes):
    procedure = load_procedure(procedure)
    job = replace(recall(procedure, ANALYZERS.get(title), date.today()), **changes)
    remember(procedure, job, datetime(2026, 3, day).astimezone())
    return job


def test_five_keys_at_most_from_home_to_the_first_gas(bench):
    """The worst case: not the last analyzer used, never checked, and the date to confirm."""
    used(FTIR, "ftir", 1, connection=Connection(profile="bench", port=bench.port))
    used(NMS, "ammonia", 2)

    async def walk(hand):
        await hand.leads_to("k", FTIR)
        await hand.press("2")
        await hand.see("M80", "±3 µmol/mol", "Start the check")
        assert "M40" not in hand.text
        await hand.leads_to("enter", "Is the date right?")
        await hand.press("enter")
        await hand.running()
        first = begun().plan.steps[0]
        assert first.gas.zero and first.kind == "read"
        await hand.see("N2-1", "Gas on")
        await hand.press("enter")  # the gas is on
        return hand.pressed

    assert by_hand(walk, language="zh") == 5
    assert begun().job.connection.port == bench.port


def test_the_tolerance_starts_from_the_analyzers_own_procedure():
    used(NMS, "ammonia", 1)

    async def walk(hand):
        await hand.leads_to("k", "±2 µmol/mol or ±3 %", "NH3-500")
        await hand.leads_to("e")
        await hand.open("Options")
        await hand.fill(tolerance_absolute="", tolerance_relative="")
        await hand.press("pagedown")
        await hand.see("Give at least one tolerance.")
        await hand.submit("±2 %FS", tolerance_full_scale="2")

    by_hand(walk)


def test_an_expired_gas_is_replaced_or_else_stops_the_short_way():
    used(NMS, "quick", 1)
    STANDARDS.put(replace(STANDARDS.get("NH3-500"), expiry=date(2020, 1, 1)))

    async def stopped(hand):
        await hand.leads_to("k", "NH3-500 expired on 2020-01-01", "Enter Set up")
        await hand.leads_to("enter", "1 of 1 still without a reason")

    async def replaced(hand):
        assert "NH3-500" not in await hand.leads_to("k", "NEW-1", "Enter Start the check")

    by_hand(stopped)
    STANDARDS.put(replace(STANDARDS.get("NH3-500"), id="NEW-1", expiry=date(2099, 1, 1)))
    by_hand(replaced)


def test_pairing_takes_the_earlier_checks_readings_and_is_not_remembered(journal_only):
    earlier = read_record(signed_record("quick", used(FTIR, "quick", 1)))

    async def walk(hand):
        await hand.leads_to("k", FTIR)
        await hand.press("2")
        await hand.leads_to("p", "no earlier check")
        await hand.leads_to("enter")
        await hand.press("1")
        await hand.leads_to("p", "2026-03-02 09:30", "Stack 1")
        await hand.leads_to("enter", "Is the date right?")
        await hand.press("enter")
        await hand.running()

    by_hand(walk)
    assert begun().job.options.paired_with == earlier.id
    assert [row.readings for row in begun().earlier] == [row.readings for row in earlier.series]
    assert ANALYZERS.get(FTIR).setups["quick"].options.paired_with == ""

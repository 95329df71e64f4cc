"""The fullest screens, at 80×24 in both languages."""

from datetime import date, datetime

import pytest
from msgspec.structs import replace

from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Analyzer, Connection, Customer, GasSupply
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.memory import remember
from tests.setup.support import MARKUP, by_hand

LONG = f"{MARKUP} " + "很长的名称 long name " * 8


@pytest.mark.parametrize("language", ["en", "zh"])
def test_seven_components_long_names_and_every_warning(language, tmp_path):
    procedure = load_procedure("ftir")
    job = demo_job(procedure, date.today())
    port = str(tmp_path / ("long-" * 20))
    job = replace(
        job,
        customer=Customer(name=LONG),
        analyzer=Analyzer(model="[b]X", serial=LONG),
        standards=[replace(one, expiry=date(2020, 1, 1)) for one in job.standards[:3]],
        equipment=[],
        connection=Connection(profile="ak", port=port),
        gas_supply=GasSupply(kind="valves", profile="modbus-relays", port=port),
    )
    remember(procedure, job, datetime.now().astimezone())

    async def walk(hand):
        await hand.leads_to("k", "[b]X [b]")
        await hand.leads_to("escape")
        await hand.new_job("[b]X [b]")
        await hand.see(MARKUP, "Valves", "Laboratory")
        await hand.leads_to("question_mark", "Save as a job file")
        await hand.leads_to("escape")
        await hand.open("Cylinders", "Points that still lack a standard", "HCl")
        await hand.leads_to("a", "Number")
        await hand.press("up")
        await hand.see("Expiry")
        await hand.leads_to("escape")
        await hand.leads_to("escape")
        await hand.open("Warnings", "One reason for the rest")
        await hand.press("up")
        assert "\n > ! " in await hand.see()

    by_hand(walk, language=language)

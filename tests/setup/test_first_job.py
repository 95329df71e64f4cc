"""A newcomer on an empty device."""

import pytest

from gascal_tui.procedures.job import Content
from gascal_tui.records.keys import list_keys
from gascal_tui.records.lab import load_lab, save_lab
from gascal_tui.records.model import Lab
from gascal_tui.records.registers.book import ANALYZERS, CUSTOMERS, EQUIPMENT, STANDARDS
from gascal_tui.records.registers.drafts import drafts_dir
from tests.setup.support import FTIR, MARKUP, begun, by_hand


@pytest.mark.usefixtures("journal_only")
@pytest.mark.parametrize("language", ["en", "zh"])
def test_enter_leads_through_every_part_to_a_started_run(bench, language):
    async def walk(hand):
        await hand.new_job("ftir")
        await hand.leads_to("enter", "Serial number")
        await hand.submit("DX [i]7", model="DX", serial="[i]7")
        await hand.leads_to("enter", "Address")
        await hand.submit(MARKUP, customer=MARKUP, address="1 号路", place="Stack 2")
        await hand.leads_to("enter", "HCl")
        await hand.open("SO₂", "Full scale")
        await hand.submit("[x]  SO₂", full_scale="１００")
        await hand.leads_to("pagedown")
        await hand.leads_to("enter", "Water by volume")
        await hand.submit(**{"item:moisture": False, "item:co2": False})
        await hand.leads_to("enter", "Gas comes from")
        await hand.leads_to("enter")
        await hand.leads_to("enter", "Points that still lack a standard", "10-30, 30-50, 50-70")
        await hand.leads_to("enter", "Coverage factor k")
        cylinder = {"id": "[u]A1", "U_rel": "2%", "content:SO2": "60,2", "certificate": "C-1"}
        text = await hand.submit("[u]A1", "SO₂ 60.2", **cylinder, expiry="2099/1/5")
        assert "10-30, 30-50, 70-90" in text
        await hand.leads_to("pagedown")
        await hand.leads_to("enter", "The procedure also calls for")
        await hand.leads_to("enter", "Class or U")
        await hand.submit("FC-9", id="FC-9", kind="flow_controller")
        await hand.leads_to("pagedown")
        await hand.leads_to("enter", "U is rounded")
        await hand.submit("short plan", short_plan=True)
        await hand.leads_to("enter", "SO₂ 60.2 µmol/mol")
        await hand.leads_to("enter")
        await hand.leads_to("enter", "Read a sensor")
        await hand.submit("23 °C", temperature="23", humidity="50%", pressure="101.3")
        await hand.leads_to("enter", "Readings come")
        await hand.submit("They agree", "SO₂", port=bench.port, profile="bench")
        await hand.leads_to("enter")
        await hand.leads_to("enter", "Your name, and a key to sign with")
        await hand.submit("Start the run", "Operator A", name="Operator A")
        await hand.leads_to("enter", "Certificate numbers")
        await hand.submit("Lab [red]1", name="Lab [red]1")
        await hand.start()

    by_hand(walk, language=language)
    job, plan = begun().job, begun().plan
    assert (job.customer.name, job.analyzer.serial, job.operator) == (MARKUP, "[i]7", "Operator A")
    assert job.conditions == {"temperature": 23, "humidity": 50, "pressure": 101.3}
    assert job.standards[0].contents == [
        Content(component="SO2", value=60.2, unit="umol/mol", U_rel=2)
    ]
    assert plan.gas_changes_saved > 0
    assert not {"moisture", "co2"} & set(job.items)
    assert {one.key for one in plan.deviations} <= set(job.reasons)
    assert job.equipment[0].name == {"en": "Flow controller", "zh": "流量控制器"}[language]
    assert (STANDARDS.load(), EQUIPMENT.load()) == (job.standards, job.equipment)
    assert CUSTOMERS.load() == [job.customer]
    assert ANALYZERS.get("dx [i]7").connection == job.connection
    assert ([key.name for key in list_keys()], load_lab().name) == (["Operator A"], "Lab [red]1")
    assert not list(drafts_dir().iterdir())


def test_start_opens_what_is_lacking_and_never_starts_without_it():
    async def walk(hand):
        await hand.new_job("hydrogen")
        await hand.leads_to("pagedown", "Serial number")
        await hand.press("pagedown")
        await hand.see("This is needed")
        await hand.submit(model="H", serial="1")
        await hand.leads_to("pagedown", "Address")
        await hand.submit(customer="Plant")
        await hand.leads_to("pagedown", "H₂")
        await hand.leads_to("pagedown")
        await hand.leads_to("pagedown", "Components", "H₂")

    by_hand(walk)


def test_a_nameless_laboratory_is_warned_of_and_the_date_confirmed_in_both_languages(
    lab, journal_only
):
    save_lab(Lab())

    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Laboratory")
        await hand.submit("[!] 实验室", "证书上将没有实验室名称")
        await hand.start()

    by_hand(walk, language="zh")
    assert begun().job.reasons["clock"] == "The operator confirmed the date. 校准员已确认日期。"

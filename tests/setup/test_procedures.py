"""Each procedure, from the registers to its plan."""

import re

import pytest

from gascal_tui.common.i18n import _
from gascal_tui.procedures.job import Content, Standard
from gascal_tui.records.registers.book import ANALYZERS, STANDARDS
from tests.setup.support import FTIR, NMS, begun, by_hand

pytestmark = pytest.mark.usefixtures("lab", "journal_only")


async def new_analyzer(hand, procedure):
    await hand.new_job(procedure)
    if _("A new analyzer") in await hand.leads_to("enter"):
        await hand.leads_to("enter", "Serial number")
    await hand.submit(model="M", serial="1")
    await hand.leads_to("enter")
    await hand.submit(customer="Example Monitoring Station")
    await hand.leads_to("enter", "Resolution")
    await hand.leads_to("enter", "Unit")
    await hand.leads_to("pagedown", "[x]")
    await hand.leads_to("pagedown")


async def through(hand, last):
    """Accept each part as it is proposed, and give the screens that were seen."""
    seen = []
    while not re.search(rf"(?m)^ > \[.\] {_(last)}", hand.text):
        seen.append(await hand.leads_to("enter"))
        await hand.leads_to("enter" if _("Points") in hand.title else "pagedown", "Start the run")
    return "\n".join(seen)


def references(item):
    steps = [step for step in begun().plan.steps if step.item == item]
    return sorted({target.series.reference for step in steps for target in step.targets})


def test_a_repeat_visit_needs_only_the_conditions_and_the_short_plan_states_its_saving():
    async def first(hand):
        await hand.new_job(FTIR)
        text = await hand.open("Options")
        full = int(re.search(r"full: (\d+) gas changes", text)[1])
        await hand.fill(short_plan=True)
        saved = int(re.search(rf"saves (\d+) of {full} gas", hand.text)[1])
        await hand.submit(f"{full - saved} gas changes; the short plan saves {saved}")
        await hand.open("Conditions")
        assert "!" not in await hand.submit(temperature="20", humidity="40", pressure="100")
        await hand.start()
        return full, saved

    async def again(hand):
        text = await hand.new_job(FTIR)
        assert " > [ ] Conditions\n" in text
        assert "short plan" in text and "SW-1, FC-1, HU-1" in text

    full, saved = by_hand(first)
    plan = begun().plan
    assert (plan.gas_changes, plan.gas_changes_saved) == (full - saved, saved)
    assert references("indication_error") == [19.8, 20.2, 40.1, 40.3, 79.6, 80.4]
    by_hand(again)


def test_ammonia_proposes_its_points_from_the_dividers_steps():
    async def walk(hand):
        await hand.new_job(NMS)
        await hand.open("Items")
        await hand.submit(variant="check")
        await hand.leads_to("enter")
        await hand.submit(steps="0 1 2 4 8 16 24 32 40 50 60 70 80 90 100")
        seen = await through(hand, "Conditions")
        assert re.search(r" 3  NH3-500 +2 %  NH₃ 9.96 ppm", seen)
        assert re.search(r"15  NH3-500 +100 %  NH₃ 498 ppm", seen)
        await hand.start()

    by_hand(walk, language="zh")
    assert begun().job.options.variant == "check"
    assert references("linearity")[:5] == [0, 4.98, 9.96, 19.92, 39.84]
    assert len(references("linearity")) == 15


def test_the_spectrometer_takes_a_stock_and_no_zero_gas():
    async def walk(hand):
        await new_analyzer(hand, "spectrometer")
        seen = await through(hand, "Conditions")
        assert "0.00001" not in seen and "Pipette" in seen
        await hand.start()

    by_hand(walk)
    assert [standard.id for standard in begun().job.standards] == ["NH3N-100"]
    assert references("curve") == [0, 0.1, 0.2, 0.5, 1, 2]


def test_hydrogen_with_a_flow_controller_and_three_gases():
    async def walk(hand):
        await new_analyzer(hand, "hydrogen")
        await hand.leads_to("enter")
        await hand.press("space")
        await hand.submit()
        assert _("Every point has a standard that fits.") in await through(hand, "Conditions")
        await hand.start()

    by_hand(walk, language="zh")
    assert begun().job.options.variant not in ("", "bags")
    assert references("indication_error") == [1.01, 3.98, 8.02]


def test_a_labs_own_procedure_is_set_up_like_the_others():
    for value in (100, 250, 400, 30):
        content = Content(component="CO", value=value, unit="umol/mol", U_rel=2)
        STANDARDS.put(Standard(id=f"CO-{value}", contents=[content]))

    async def walk(hand):
        await new_analyzer(hand, "co-detector")
        await through(hand, "Conditions")
        await hand.start()

    by_hand(walk)
    assert [one.id for one in begun().job.standards] == ["N2-1", "CO-100", "CO-250", "CO-400"]
    assert ANALYZERS.get("M 1").procedure == "co-detector"


def test_a_known_analyzer_is_found_by_typing():
    async def walk(hand):
        await hand.new_job("quick")
        await hand.leads_to("enter", FTIR, NMS)
        await hand.type("示例")
        await hand.leads_to("enter", f"[x] Analyzer             {NMS}", "NH3-500")

    by_hand(walk)

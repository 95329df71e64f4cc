"""Jobs that are saved on the screens and run by the command."""

import shutil
import tomllib

import pytest
from msgspec.structs import replace

from gascal_tui.records.format import read_record
from gascal_tui.records.keys import create_key, keys_dir
from gascal_tui.records.registers.book import STANDARDS
from gascal_tui.records.store import Store
from gascal_tui.run.control import load_job
from gascal_tui.run.profiles import load_profile
from tests.setup.support import EXAMPLES, FTIR, NMS, by_hand

pytestmark = pytest.mark.usefixtures("lab")


async def save(hand, path, *said):
    await hand.leads_to("s")
    await hand.type(str(path))
    await hand.leads_to("enter", "The job file is saved", *said)
    await hand.leads_to("enter")


async def cable(hand, port, profile):
    await hand.open("Connection")
    await hand.submit("Live values", port=str(port), profile=profile)
    await hand.leads_to("enter")


def test_a_divider_job_is_saved_without_the_days_conditions_and_runs_unattended(gascal, tmp_path):
    async def walk(hand):
        await hand.new_job(NMS)
        await save(hand, tmp_path / "early.toml", "cannot run with --auto")
        await cable(hand, tmp_path / "analyzer", "ak")
        await hand.open("Gas supply")
        await hand.submit(way="divider", port=str(tmp_path / "divider"), divider="ak-divider")
        await hand.open("Conditions")
        await hand.submit(temperature="21.5")
        await save(hand, tmp_path / "job.toml", "Add --auto to run it unattended")

    by_hand(walk)
    assert "conditions" not in tomllib.loads((tmp_path / "job.toml").read_text("utf-8"))
    gascal("run", "job.toml", "--auto", "--simulate", "--temperature", "19")
    (summary,) = Store().summaries(True)
    record = read_record(Store().folder / summary.file)
    assert (summary.verdict, record.job.conditions["temperature"]) == ("pass", 19)
    assert record.job.customer.name == "示例发动机实验室"
    assert len([row for row in record.series if row.item == "linearity"]) == 15


def test_each_gas_gets_a_valve_of_its_own(tmp_path):
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Gas supply")
        await hand.submit(way="valves", port=str(tmp_path / "relays"), valves="modbus-relays")
        await cable(hand, tmp_path / "analyzer", "ak")
        await hand.open("Valves", "M80 (humidified)")
        names = list(hand.app.screen.form.fields)
        await hand.fill(**{name: str(min(n, 6)) for n, name in enumerate(names)})
        await hand.press("pagedown")
        await hand.see("Each gas needs its own")
        await hand.submit(**{names[-1]: "7"})
        await save(hand, tmp_path / "job.toml", "Add --auto")
        return names

    names = by_hand(walk)
    assert load_job(tmp_path / "job.toml").gas_supply.valves == {
        name: coil for coil, name in enumerate(names)
    }


def test_a_divider_that_would_need_two_cylinders_is_refused_before_the_start(tmp_path):
    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Gas supply")
        supply = {"way": "divider", "port": str(tmp_path / "divider"), "divider": "ak-divider"}
        await hand.submit("A divider takes one dry cylinder", **supply)

    by_hand(walk)


def test_an_old_file_shows_that_its_cylinder_was_refilled():
    listed = STANDARDS.get("NH3-500")
    STANDARDS.put(replace(listed, contents=[replace(listed.contents[0], value=505.0)]))

    async def walk(hand):
        await hand.leads_to("n")
        await hand.leads_to("o")
        await hand.type(str(EXAMPLES / "jobs" / "ammonia-divider.toml"))
        await hand.leads_to("enter", "NH3-500 differs from the register", " > [ ] Cylinders")
        await hand.leads_to("enter", "NH₃ 498")
        await hand.move_to("NH3-500")
        await hand.press("space", "space")
        assert "NH3-500 differs" not in await hand.see("[x]  NH3-500  NH₃ 505")

    by_hand(walk)


def test_a_sensor_fills_the_conditions(bench):
    _profile, port = bench.add_ambient(profile=load_profile("modbus-ambient"))

    async def walk(hand):
        await hand.new_job(FTIR)
        await hand.open("Conditions")
        sensor = {"a sensor": True, "sensor port": port, "sensor profile": "modbus-ambient"}
        await hand.fill(pressure="99", **sensor)
        await hand.press("pagedown")
        await hand.see("The sensor's values are filled in")
        overview = hand.app.screen.session
        await hand.submit("%RH, 99 kPa")
        return overview.job

    job = by_hand(walk)
    assert job.conditions_from == "sensor"
    assert 15 < job.conditions["temperature"] < 35


@pytest.mark.parametrize(
    ("passphrase", "advice"),
    [(None, "gascal keys create"), ("a long secret", "GASCAL_PASSPHRASE_FILE")],
)
def test_a_saved_job_says_what_its_key_lacks(tmp_path, passphrase, advice):
    shutil.rmtree(keys_dir())
    if passphrase:
        create_key("Operator B", passphrase)

    async def walk(hand):
        await hand.new_job(NMS)
        await cable(hand, tmp_path / "analyzer", "ak")
        await hand.open("Gas supply")
        await hand.submit(way="divider", port=str(tmp_path / "divider"), divider="ak-divider")
        await hand.leads_to("s")
        await hand.type(str(tmp_path / "job.toml"))
        text = await hand.leads_to("enter", "The job file is saved")
        assert advice in " ".join(text.replace("│", " ").split())

    by_hand(walk)

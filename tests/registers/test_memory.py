"""What a job leaves in the registers, and what the next one is offered."""

from datetime import date, datetime

import pytest
from msgspec.structs import replace

from gascal_tui.procedures.job import Connection
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.book import ANALYZERS, EQUIPMENT, STANDARDS
from gascal_tui.records.registers.memory import remember, suits
from gascal_tui.records.registers.proposal import open_points, outdated
from tests.registers.support import job_of
from tests.setup.support import FTIR

pytestmark = pytest.mark.usefixtures("examples")
NOW = datetime(2026, 12, 1).astimezone()


def ids(entries):
    return sorted(entry.id for entry in entries)


def test_the_proposal_fits_every_point_and_takes_nothing_else():
    job = job_of(FTIR, "ftir")
    assert ids(job.standards) == ["LOW", "M20", "M40", "M60", "M60-CO2", "M80", "N2-1"]
    assert ids(job.equipment) == ["FC-1", "HU-1", "SW-1"]
    assert open_points(load_procedure("ftir"), job) == []


def test_between_two_of_a_kind_the_operator_chooses():
    EQUIPMENT.put(replace(EQUIPMENT.get("FC-1"), id="FC-2"))
    assert ids(job_of(FTIR, "ftir").equipment) == ["HU-1", "SW-1"]


def test_the_next_visit_has_the_last_set_up_and_nothing_of_its_day():
    sensor = Connection(profile="modbus-ambient", port="sensor")
    job = replace(job_of(FTIR, "ftir"), items=["repeatability"], ambient_sensor=sensor)
    day = replace(job, conditions={"temperature": 36}, reasons={"clock": "Fine"}, notes="Rain")
    remember(load_procedure("ftir"), day, NOW)
    assert job_of(FTIR, "ftir") == job


def test_a_refill_is_entered_once_and_an_old_job_does_not_undo_it():
    job = job_of(FTIR, "ftir")
    refilled = replace(STANDARDS.get("M40"), certificate="NEW")
    STANDARDS.put(refilled)
    assert outdated(job) == ["M40"]
    remember(load_procedure("ftir"), job, NOW)
    assert refilled in job_of(FTIR, "ftir").standards


def test_an_expired_cylinder_gives_way_to_one_in_date_or_stays_to_be_warned_of():
    remember(load_procedure("ftir"), job_of(FTIR, "ftir"), NOW)
    good = STANDARDS.get("M40")
    STANDARDS.put(replace(good, expiry=date(2026, 12, 20)))
    assert "M40" in ids(job_of(FTIR, "ftir").standards)
    STANDARDS.put(replace(good, id="M41", expiry=date(2026, 12, 21)))
    assert {"M40", "M41"} & set(ids(job_of(FTIR, "ftir").standards)) == {"M41"}


def test_a_quick_check_does_not_become_the_analyzers_procedure():
    remember(load_procedure("quick"), job_of(FTIR, "quick"), NOW)
    known = ANALYZERS.get(FTIR)
    assert (known.procedure, known.setups["quick"].standards) == ("ftir", ["N2-1", "M80"])
    offered = [n for n in ("ftir", "quick", "spectrometer") if suits(load_procedure(n), known)]
    assert offered == ["ftir", "quick"]

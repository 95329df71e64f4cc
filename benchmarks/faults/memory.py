"""The run's memory over a day of drift readings: seven components at 1 Hz, with a viewer."""

from contextlib import suppress

from benchmarks.faults import jobs
from benchmarks.faults.lab import Limited, process_of
from gascal_tui.procedures.job import Simulation
from gascal_tui.run.channel import RunGone

COMPONENTS = ("SO2", "NO", "NO2", "CO", "NH3", "HCl", "CH4")
HOUR = 3600


def over_a_day(lab, hours=24):
    job = jobs.drift_job(lab, interval=HOUR, readings=hours + 1, components=COMPONENTS)
    job.simulation = Simulation()
    command = lab.start("run", jobs.saved(lab, job), "--auto")
    run = lab.new_run()
    process, operator, megabytes = process_of(run), lab.operator(run), {}
    with suppress(RunGone):
        while (live := operator.look(0.25)).step is not None:
            megabytes.setdefault(int(live.elapsed // HOUR), process.memory_info().rss / 2**20)
    printed = command.communicate()[0]
    assert command.returncode == 0, printed
    lab.verified(run)
    early, late = megabytes[min(h for h in megabytes if h >= 2)], megabytes[max(megabytes)]
    return {
        "after 2 h, MiB": round(early, 1),
        f"after {max(megabytes)} h, MiB": round(late, 1),
        "ratio": Limited(late / early, 1.05),
    }


SCENARIOS = [over_a_day]

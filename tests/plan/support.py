from datetime import date

from msgspec.structs import replace

from gascal_tui.procedures.checks import normal_job
from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Content, Standard
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.plan import plan

TODAY = date(2026, 3, 1)


def job_of(name, items=None, components=None, **changes):
    job = demo_job(load_procedure(name), TODAY)
    channels = [c for c in job.channels if components is None or c.component in components]
    return replace(job, **{"items": items or job.items, "channels": channels, **changes})


def cylinder(id, expiry=date(2027, 1, 1), unit="umol/mol", **values):
    contents = [
        Content(component=name, value=value, unit="%" if name == "CO2" else unit, U_rel=2.0)
        for name, value in values.items()
    ]
    return Standard(id=id, certificate="C-1", expiry=expiry, contents=contents)


def planned(job):
    procedure = load_procedure(job.procedure)
    return plan(procedure, normal_job(procedure, job), TODAY)


def steps_of(job, item):
    return [step for step in planned(job).steps if step.item.partition(":")[0] == item]


def gases(steps):
    """Each step's cylinder, 0 for zero gas."""
    return [0 if step.gas.zero else step.gas.standard for step in steps if step.kind != "confirm"]


def deviation_keys(job):
    return {deviation.key for deviation in planned(job).deviations}

"""Signed records for tests, in the store of the current GASCAL_HOME.

path = signed_record("ammonia", signed="approver")
path = signed_record(procedure, job, series)
new = corrected(path)
"""

from datetime import datetime, timedelta, timezone

from msgspec.structs import replace

from gascal_tui.procedures.demo import demo_job
from gascal_tui.procedures.job import Analyzer, Customer, Job
from gascal_tui.procedures.library import from_table, load_procedure
from gascal_tui.procedures.plan import plan
from gascal_tui.procedures.series import Reading, Series
from gascal_tui.records import keys, trust
from gascal_tui.records.build import make_record, new_id
from gascal_tui.records.correction import correct
from gascal_tui.records.model import ROLES
from gascal_tui.records.review import countersign
from gascal_tui.records.store import Store
from gascal_tui.records.trace import trace_header, trace_line

STARTED = datetime(2026, 3, 2, 9, 30, tzinfo=timezone(timedelta(hours=8)))
NAMES = {"operator": "Operator A", "reviewer": "Reviewer B", "approver": "Approver C"}
STEP_SECONDS = 20


def key_for(role="operator", name=None):
    """That person's key on this device, made and granted the role on first use."""
    name = name or NAMES[role]
    if name not in [key.name for key in keys.list_keys()]:
        trust.grant(name, keys.create_key(name).public_key, [role])
    return keys.load_key(name)


def good_series(procedure, job):
    """What a sound analyzer gives for every step of the job's plan, with a log."""
    rows = {}
    for number, step in enumerate(plan(procedure, job).steps):
        for target in step.targets:
            head = target.series
            place = (head.item, head.component, head.reference, head.standard)
            row = rows.setdefault(place, replace(head, readings=[], log=[], times=[]))
            if step.kind == "log":
                row.times = [float(second) for second in range(0, int(step.dwell) + 1, 2)]
                row.readings = [0.0001 * (second % 3) for second in row.times]
                continue
            for position in range(target.position, target.position + step.count):
                row.readings.append(_value(procedure, step, head, position))
                gas_on = float(number * STEP_SECONDS)
                row.log.append(
                    Reading(
                        value=row.readings[-1],
                        how="trace" if step.kind == "rise" else "settled",
                        position=position,
                        step=step.id,
                        time=STARTED + timedelta(seconds=gas_on + STEP_SECONDS - 1),
                        elapsed=gas_on + STEP_SECONDS - 1,
                        gas_on=gas_on,
                    )
                )
    return list(rows.values())


def _value(procedure, step, head, position):
    wobble = position % 3 - 1
    if step.kind == "rise":
        return 12 + wobble / 2
    if procedure.signal:
        return round(0.11 * (head.reference or 0) + 0.0021 + wobble * 0.00002, 5)
    true = (head.reference or 0) * (1 - (head.humidity or 0) / 100)
    return round(true * 1.002 + wobble * (head.resolution or 0.01), 6)


def trace_for(series):
    """A first-order rise to each logged reading."""
    components = sorted({row.component for row in series})
    levels = {}
    for row in series:
        for entry in row.log:
            if entry.gas_on is not None:
                level = row.reference if entry.how == "trace" else entry.value
                levels.setdefault((entry.gas_on, entry.step), {})[row.component] = level
    lines = [trace_header(components)]
    for (gas_on, step), level in sorted(levels.items()):
        for second in range(STEP_SECONDS):
            values = [round(level.get(c, 0) * (1 - 0.5**second), 4) for c in components]
            time = STARTED + timedelta(seconds=gas_on + second)
            lines.append(trace_line(gas_on + second, time, step, True, values, {}))
    return b"".join(lines)


def unsigned_record(procedure="quick", job=None, series=None, *, started=STARTED, **more):
    """`more` goes to make_record: simulated, entry, deviations, events."""
    procedure = load_procedure(procedure) if isinstance(procedure, str) else procedure
    job = job or replace(demo_job(procedure, started.date()), simulation=None)
    return make_record(
        id=new_id(started),
        procedure=procedure,
        job=job,
        series=good_series(procedure, job) if series is None else series,
        started=started,
        finished=started + timedelta(hours=1),
        **{"entry": "run", "simulated": False, **more},
    )


def signed_record(
    procedure="quick", job=None, series=None, *, signed="operator", key=None, store=None, **more
):
    """Signed by every role up to `signed`. With no job or series, a demo's job that passes."""
    record = unsigned_record(procedure, job, series, **more)
    traces = [("trace", trace_for(record.series))] if record.entry != "sheet" else []
    path = (store or Store()).add(record, key or key_for(), traces)
    for role in ROLES[1 : ROLES.index(signed) + 1]:
        countersign(path, key_for(role))
    return path


def corrected(path, changes=None, reason="The place was mistyped"):
    return correct(path, changes or {"place": "Stack 2"}, key_for(), reason)


def small_parts(customer="Plant 1", serial="SN-1"):
    """The least that makes a record, for tests that need many or go through every byte."""
    procedure = from_table(
        {
            "format": 1,
            "name": "small",
            "title": {"en": "Small", "zh": "小"},
            "components": [{"name": "CO", "unit": "umol/mol"}],
            "items": [
                {
                    "name": "indication_error",
                    "method": "indication_error",
                    "title": {"en": "Error"},
                    "points": [50],
                    "readings": 3,
                    "limits": {"error": {"max": 3, "unit": "umol/mol"}},
                }
            ],
        }
    )
    job = Job(procedure="small", customer=Customer(name=customer), analyzer=Analyzer(serial=serial))
    readings = [50.4, 50.6, 50.5]
    row = Series(
        item="indication_error",
        component="CO",
        unit="umol/mol",
        full_scale=100.0,
        resolution=0.1,
        reference=50.0,
        U_rel=2.0,
        readings=readings,
        log=[Reading(value=v, how="typed", position=n) for n, v in enumerate(readings)],
    )
    row.log[0].gas_on, row.log[0].elapsed = 0.0, 19.0
    return procedure, job, [row]


def small_record(customer="Plant 1", serial="SN-1", **more):
    return signed_record(*small_parts(customer, serial), **more)

"""A job leaves its details in the registers, and the next visit starts from them."""

from datetime import date, datetime

from msgspec.structs import asdict, replace

from gascal_tui.common.errors import BadInput
from gascal_tui.metrology.units import convert
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Analyzer, Customer, Job, Options
from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.book import ANALYZERS, CUSTOMERS, EQUIPMENT, STANDARDS
from gascal_tui.records.registers.entries import KnownAnalyzer, Setup, folded, key_of, title_of
from gascal_tui.records.registers.proposal import equipment_for, proposal


def recent_analyzers() -> list[KnownAnalyzer]:
    """Those in service, the last used first."""
    in_service = [entry for entry in ANALYZERS.load() if not entry.retired]
    return sorted(in_service, key=lambda e: -e.last_used.timestamp() if e.last_used else 0.0)


def suits(procedure: Procedure, known: KnownAnalyzer) -> bool:
    """Whether the procedure can read any of its components, as far as they are known."""
    gas = procedure.standards.kind == "cylinder"
    return not known.channels or any(
        procedure.component(channel.component)
        or (procedure.other_components and gas == bool(channel.full_scale))
        for channel in known.channels
    )


def remember(procedure: Procedure, job: Job, now: datetime) -> None:
    """A standard that is listed already stays as it is: an old job file may be behind it."""
    CUSTOMERS.put_all([job.customer], keep_listed=not job.customer.address)
    STANDARDS.put_all(job.standards, keep_listed=True)
    EQUIPMENT.put_all(job.equipment, keep_listed=True)
    if not key_of(job.analyzer):
        return
    known = ANALYZERS.find(title_of(job.analyzer)) or KnownAnalyzer()
    setup = Setup(
        items=job.items,
        components=[channel.component for channel in job.channels],
        no_cable=job.connection is None,
        standards=[standard.id for standard in job.standards],
        equipment=[equipment.id for equipment in job.equipment],
        gas_supply=job.gas_supply,
        ambient_sensor=job.ambient_sensor,
        options=replace(job.options, paired_with=""),
    )
    channels = {channel.component: channel for channel in (*known.channels, *job.channels)}
    ANALYZERS.put(
        replace(
            known,
            **{key: text for key, text in asdict(job.analyzer).items() if text},
            customer=job.customer.name or known.customer,
            place=job.place or known.place,
            procedure=procedure.name if procedure.interval_months else known.procedure,
            channels=list(channels.values()),
            connection=job.connection or known.connection,
            timing=job.timing,
            last_used=now.replace(microsecond=0),
            setups={**known.setups, procedure.name: setup},
        )
    )


def recall(procedure: Procedure, known: KnownAnalyzer, today: date) -> Job:
    """The job as it was last time, with today's certificates, and no conditions or reasons.

    Where its standards are gone or out of date, or it had none, fitting ones are proposed.
    """
    last = known.setups.get(procedure.name)
    job = _job_from(procedure, known, last or _first_setup(procedure, known))
    standards = proposal(procedure, job, today, keep=last is not None)
    equipment = job.equipment if last else equipment_for(procedure, job, today)
    return replace(job, standards=standards, equipment=equipment)


def _first_setup(procedure: Procedure, known: KnownAnalyzer) -> Setup:
    """A check with its own tolerance starts from how the analyzer was calibrated."""
    other = known.setups.get(known.procedure) or Setup()
    if not procedure.own_tolerance:
        return Setup(no_cable=other.no_cable)
    try:
        options = starting_tolerance(load_procedure(known.procedure))
    except BadInput:
        options = Options()
    return replace(other, items=[], equipment=[], ambient_sensor=None, options=options)


def _job_from(procedure: Procedure, known: KnownAnalyzer, setup: Setup) -> Job:
    standards = {key_of(standard): standard for standard in STANDARDS.load()}
    equipment = {key_of(entry): entry for entry in EQUIPMENT.load()}
    return Job(
        procedure=procedure.name,
        items=[name for name in setup.items if procedure.item(name)],
        customer=CUSTOMERS.find(known.customer) or Customer(name=known.customer),
        place=known.place,
        analyzer=Analyzer(**{name: getattr(known, name) for name in Analyzer.__struct_fields__}),
        channels=[
            channel
            for channel in known.channels
            if channel.component in (setup.components or [channel.component])
            and (procedure.other_components or procedure.component(channel.component))
        ],
        standards=[standards[key] for key in map(folded, setup.standards) if key in standards],
        equipment=[equipment[key] for key in map(folded, setup.equipment) if key in equipment],
        connection=None if setup.no_cable else known.connection,
        gas_supply=setup.gas_supply,
        ambient_sensor=setup.ambient_sensor,
        timing=known.timing,
        options=setup.options,
    )


def starting_tolerance(own: Procedure) -> Options:
    """A procedure's limit of error, as a job's tolerance."""
    for item in own.items:
        if limit := item.limits.get("error"):
            if limit.max is None or item.error_in_full_scale:
                absolute, of_full_scale = None, limit.full_scale or limit.max
            else:
                first = own.components[0]
                absolute = convert(limit.max, limit.unit or first.unit, "umol/mol", first.name)
                of_full_scale = limit.full_scale
            return Options(
                tolerance_absolute=absolute,
                tolerance_relative=limit.relative,
                tolerance_full_scale=of_full_scale,
            )
    return Options()

"""A made-up job that suits any procedure, for the simulator."""

from datetime import date, timedelta

from gascal_tui.procedures.definition import Condition, Item, Procedure
from gascal_tui.procedures.job import (
    Analyzer,
    Channel,
    Content,
    Customer,
    Equipment,
    GasSupply,
    Job,
    Simulation,
    Standard,
)
from gascal_tui.procedures.plan.points import Point, channels_of, points_of

DIVIDER_STEPS = [100 * step / 32 for step in range(33)]
STOCK = 100.0  # of a solution, in its channel's unit
OFF_NOMINAL = 0.996  # no cylinder holds just what was ordered
SPAN_GAS = 0.8  # of full scale, where an item takes whichever span gas there is


def demo_job(procedure: Procedure, today: date) -> Job:
    components = procedure.components[: 1 if procedure.standards.kind == "solution" else None]
    job = Job(
        procedure=procedure.name,
        items=[item.name for item in procedure.items],
        customer=Customer(name="Example Cement Works", address="1 Example Road"),
        place="Stack 1",
        analyzer=Analyzer(
            name=str(procedure.instrument), manufacturer="gascal", model="Simulator", serial="SIM-1"
        ),
        channels=[
            Channel(
                component=known.name,
                unit=known.unit,
                full_scale=known.full_scale or (None if procedure.signal else 100.0),
                resolution=known.resolution,
            )
            for known in components
        ],
        conditions={wanted.key: _comfortable(wanted) for wanted in procedure.conditions},
        simulation=Simulation(),
    )
    job.standards = [Standard(id="ZERO", kind="zero", name=str(procedure.standards.zero))]
    if procedure.standards.kind == "solution":
        job.standards = [_stock(procedure, channel) for channel in job.channels]
    else:
        job.standards += _cylinders(procedure, job)
    job.equipment = [
        Equipment(
            id=f"EQ-{number}",
            name=str(needed.label),
            kind=needed.kind,
            range=needed.range,
            accuracy=needed.accuracy,
            U_rel=needed.max_U_rel,
        )
        for number, needed in enumerate(procedure.apparatus_for(job.items), 1)
    ]
    for number, thing in enumerate((*job.standards, *job.equipment), 1):
        thing.certificate, thing.traced_to = f"DEMO-{number:03}", "Example Metrology Institute"
        thing.expiry = today + timedelta(days=200)
    if any(item.point_count for item in procedure.items):
        job.gas_supply = GasSupply(steps=DIVIDER_STEPS)
    return job


def _comfortable(wanted: Condition) -> float:
    if wanted.low is None or wanted.high is None:
        return round(0.6 * wanted.high, 1) if wanted.high else (wanted.low or 0.0)
    return round((wanted.low + wanted.high) / 2, 1)


def _content(procedure: Procedure, channel: Channel, value: float) -> Content:
    uncertainty = min(procedure.standards.max_U_rel or 2.0, 2.0)
    return Content(component=channel.component, value=value, unit=channel.unit, U_rel=uncertainty)


def _stock(procedure: Procedure, channel: Channel) -> Standard:
    contents = [_content(procedure, channel, STOCK)]
    return Standard(id=f"STOCK-{channel.component}", kind="solution", contents=contents)


def _cylinders(procedure: Procedure, job: Job) -> list[Standard]:
    """One for each mixture and level. Items that want the same level share it."""
    made: dict[str, Standard] = {}
    for item in procedure.items:
        families: dict[tuple[str, int], list[tuple[Channel, Point]]] = {}
        for channel in channels_of(item, job):
            known = procedure.component(channel.component)
            mixture = (known and known.mixture) or channel.component
            points = [p for p in points_of(procedure, item, job, channel) if not p.optional]
            for level, point in enumerate(point for point in points if point.value):
                families.setdefault((mixture, level), []).append((channel, point))
        for (mixture, _level), wanted in families.items():
            cylinder = _cylinder(procedure, item, mixture, wanted)
            made.setdefault(cylinder.id, cylinder)
    return list(made.values())


def _cylinder(
    procedure: Procedure, item: Item, mixture: str, wanted: list[tuple[Channel, Point]]
) -> Standard:
    def ordered(channel: Channel, point: Point) -> float:
        usual = SPAN_GAS * (channel.full_scale or 0.0)
        return usual if point.value == channel.full_scale and point.fits(usual) else point.value

    contents = [
        _content(procedure, channel, float(f"{OFF_NOMINAL * ordered(channel, point):.4g}"))
        for channel, point in wanted
    ]
    channel, point = wanted[0]
    name = f"{mixture}-{100 * ordered(channel, point) / (channel.full_scale or 100):.3g}"
    if extra := item.interferent:
        name += f"-{extra.component}"
        value = (extra.low + extra.high) / 2
        contents.append(Content(component=extra.component, value=value, unit=extra.unit, U_rel=2.0))
    return Standard(id=name, balance="N2", contents=contents)

"""Picks a linearity test's points from the cylinder and the divider's steps."""

from datetime import date

from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.units import convert
from gascal_tui.procedures.checks import has_expired
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.job import Channel, Job
from gascal_tui.procedures.plan.checklist import Checklist
from gascal_tui.procedures.plan.gases import Source, amount, gas_of, head, sources_of, zero_head
from gascal_tui.procedures.plan.points import channels_of

WHOLE_PERCENTS = [float(percent) for percent in range(1, 101)]  # where the job names no steps


def ladder(
    procedure: Procedure,
    job: Job,
    channel: Channel,
    count: int,
    *,
    low: tuple[int, float] = (0, 0.0),
    today: date | None = None,
) -> list[Source]:
    """Up to `count` gases above zero, evenly spread, with `low[0]` of them under `low[1]`."""
    name, full_scale = channel.component, channel.full_scale or 0.0
    steps = job.gas_supply.steps or ([] if job.gas_supply.kind == "valves" else WHOLE_PERCENTS)
    highest = full_scale * (1 + procedure.far / 100)
    sources = [s for s in sources_of(job, steps) if 0 < s.values.get(name, 0) <= highest]
    sources = [s for s in sources if not (today and has_expired(s.standard, today))] or sources
    if not sources:
        return []
    top = min(sources, key=lambda source: (abs(source.values[name] - full_scale), -source.fraction))
    span = top.values[name]
    free = [source for source in sources if source.values[name] < span]
    if job.gas_supply.kind == "divider":  # it is piped to one cylinder
        free = [source for source in free if source.id == top.id]
    chosen = [top]

    def take(ideal: float, below: float) -> None:
        """From the same cylinder while it has a step left."""
        taken = {source.values[name] for source in chosen}
        left = [s for s in free if s.values[name] < below and s.values[name] not in taken]
        if left:
            chosen.append(min(left, key=lambda s: (s.id != top.id, abs(s.values[name] - ideal))))

    few, limit = min(low[0], count - 1), low[1]
    even = [span * number / count for number in range(1, count)]
    if sum(ideal < limit for ideal in even) < few:
        rest = count - few
        start = limit * few / (few + 1)
        even = [limit * number / (few + 1) for number in range(1, few + 1)]
        even += [start + (span - start) * number / rest for number in range(1, rest)]
    for number, ideal in enumerate(even):
        take(ideal, limit if number < few else span)
    for _missing in range(count - len(chosen)):
        take(0.0, span)
    return sorted(chosen, key=lambda source: source.values[name])


def add_points(
    sheet: Checklist, item: Item, today: date | None, *, row: str = "", count: int = 0
) -> None:
    """The item's own points; or, with `row`, so many evenly spaced ones for a correction."""
    procedure, job = sheet.procedure, sheet.job
    for channel in channels_of(item, job):
        low = (0, 0.0)
        if (wanted := item.low_points) and not row:
            low = wanted.count, convert(wanted.below, wanted.unit, channel.unit, channel.component)
        total = count or item.point_count or 0
        sources = ladder(procedure, job, channel, total - 1, low=low, today=today)
        if not sources:
            continue
        points = [(sheet.zero, zero_head(row or item.name, channel))] + [
            (gas_of(procedure, job, one), head(procedure, job, row or item.name, channel, one))
            for one in sources
        ]
        for number, (gas, series) in enumerate(points, 1):
            value = Text(amount(procedure, series.reference or 0.0, channel.unit))
            title = bilingual("Point {number}: {value}", number=number, value=value)
            sheet.read(title, gas, sheet.targets([series]), dwell=item.dwell, count=item.readings)
        sheet.back_to_zero()

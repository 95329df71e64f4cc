"""The concentrations that a job's items call for."""

from dataclasses import dataclass

from gascal_tui.metrology.exact import at_most, difference, tidy
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.departures import nominal_points
from gascal_tui.procedures.job import Channel, Job


@dataclass(frozen=True)
class Point:
    """In the channel's unit. For a humidified gas, the dry value."""

    item: str
    component: str
    value: float
    tolerance: float
    optional: bool = False

    def fits(self, value: float) -> bool:
        return at_most(abs(difference(value, self.value)), self.tolerance)


def channels_of(item: Item, job: Job) -> list[Channel]:
    return [channel for channel in job.channels if channel.component not in item.not_for]


def humidity_of(item: Item, job: Job) -> float | None:
    """Percent water in the item's gas."""
    if item.humidity is None:
        return None
    chosen = job.options.humidity
    return (item.humidity.low + item.humidity.high) / 2 if chosen is None else chosen


def points_of(procedure: Procedure, item: Item, job: Job, channel: Channel) -> list[Point]:
    name, full_scale = channel.component, channel.full_scale or 0.0
    if item.point_count:  # a divider makes the others from the one at full scale
        return [Point(item.name, name, full_scale, procedure.far * full_scale / 100)]
    drier = 100 / (100 - (humidity_of(item, job) or 0.0))
    return [
        Point(item.name, name, tidy(value * drier), tidy((tolerance or 0.0) * drier), optional)
        for value, tolerance, optional in nominal_points(
            procedure, item, name, channel.unit, channel.full_scale
        )
    ]


def span_point(procedure: Procedure, channel: Channel) -> Point:
    """The gas that adjusts the span: any will do, and the nearest is best."""
    full_scale = channel.full_scale or 0.0
    return Point("", channel.component, procedure.standards.span * full_scale / 100, full_scale)


def wanted_points(procedure: Procedure, job: Job) -> list[Point]:
    """Each point that takes a standard; zero gas is taken for granted."""
    return [
        point
        for item in procedure.chosen_items(job.items)
        for channel in channels_of(item, job)
        for point in points_of(procedure, item, job, channel)
        if point.value
    ]

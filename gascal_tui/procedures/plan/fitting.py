"""Which gas serves which point: near enough, and as few gases as will do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from msgspec.structs import replace

from gascal_tui.metrology.exact import between
from gascal_tui.metrology.units import convert
from gascal_tui.procedures.checks import has_expired
from gascal_tui.procedures.definition import Interferent, Item, Procedure
from gascal_tui.procedures.job import Channel, Job, Standard
from gascal_tui.procedures.plan.gases import Source, content_of, sources_of
from gascal_tui.procedures.plan.points import Point, channels_of, points_of, span_point

# A gas that serves more components wins over a nearer one by this much of full scale at most.
SLACK = 0.1
FURTHEST = 5.0  # a gas that is this many times too strong or too weak is no stand-in for a point


@dataclass(frozen=True)
class Fit:
    """One gas, and the channels that are read on it."""

    source: Source
    channels: tuple[Channel, ...]

    @property
    def components(self) -> list[str]:
        return [channel.component for channel in self.channels]


class Shelf:
    def __init__(self, procedure: Procedure, job: Job, today: date | None) -> None:
        self._procedure, self._job, self._today = procedure, job, today
        self._sources = sources_of(job, job.gas_supply.steps)

    def fits(self, item: Item) -> list[Fit]:
        """The item's gases, from low to high."""
        if used := self._procedure.item(item.uses):
            return self.fits(used)
        choices, extras = {}, []
        for channel in channels_of(item, self._job):
            points = [p for p in points_of(self._procedure, item, self._job, channel) if p.value]
            needed = [point for point in points if not point.optional]
            found = self._choices(needed, channel, self._usable(channel, item.interferent))
            fitting = {p: some for p, some in found.items() if p.fits(some[0].values[p.component])}
            enough = item.least_points is not None and len(fitting) >= item.least_points
            choices.update(fitting if enough else found)
            extras += [(point, channel) for point in points if point.optional]
        chosen = _fewest(choices)
        for point, channel in extras:
            taken = [
                s.values[p.component] for p, s in chosen.items() if p.component == point.component
            ]
            lower = [
                source
                for source in self._usable(channel, None)
                if (value := source.values[point.component]) not in taken
                and value < max(taken, default=0.0)
                and point.fits(value)
            ]
            chosen.update(_fewest(self._choices([point], channel, lower)))
        return self._gathered(chosen)

    def spans(self) -> list[Fit]:
        choices = {}
        for channel in self._job.channels:
            point = span_point(self._procedure, channel)
            choices.update(self._choices([point], channel, self._usable(channel, None)))
        return self._gathered(_fewest(choices))

    def _usable(self, channel: Channel, wanted: Interferent | None) -> list[Source]:
        """An interferent must be there for its own item, and is kept out of the others."""
        holding = [source for source in self._sources if channel.component in source.values]
        if wanted:
            laden = [source for source in holding if _is_laden(source, wanted)]
            return [source for source in laden if in_window(source, wanted)] or laden
        unwanted = [
            item.interferent
            for item in self._procedure.items
            if item.interferent and item.interferent.component != channel.component
        ]
        clean = [s for s in holding if not any(_is_laden(s, one) for one in unwanted)]
        return clean or holding

    def _choices(
        self, points: list[Point], channel: Channel, sources: list[Source]
    ) -> dict[Point, list[Source]]:
        """For each point the gases that would do equally well, the nearest first."""
        nearest: dict[Point, list[Source]] = defaultdict(list)
        name, top = channel.component, channel.full_scale
        for source in sources if points else []:
            value = source.values[name]
            point = min(points, key=lambda p: (not p.fits(value), abs(p.value - value)))
            # Over its range an analyzer shows nothing worth a record.
            in_range = top is None or value <= top
            if point.fits(value) or (in_range and 1 / FURTHEST <= value / point.value <= FURTHEST):
                nearest[point].append(source)
        return {p: self._best(p, nearest[p], top or 0.0) for p in points if nearest[p]}

    def _best(self, point: Point, sources: list[Source], full_scale: float) -> list[Source]:
        def distance(source: Source) -> float:
            return abs(source.values[point.component] - point.value)

        def flaws(source: Source) -> tuple[bool, bool, bool]:
            value = source.values[point.component]
            expired = self._today is not None and has_expired(source.standard, self._today)
            return not point.fits(value), value > (1 + SLACK) * full_scale, expired

        ranked = sorted(sources, key=lambda source: (flaws(source), distance(source)))
        furthest = distance(ranked[0]) + SLACK * full_scale
        return [s for s in ranked if flaws(s) == flaws(ranked[0]) and distance(s) <= furthest]

    def _gathered(self, chosen: dict[Point, Source]) -> list[Fit]:
        read: dict[Source, set[str]] = defaultdict(set)
        for point, source in chosen.items():
            read[source].add(point.component)
        fits = [
            Fit(source, tuple(c for c in self._job.channels if c.component in components))
            for source, components in read.items()
        ]
        return sorted(fits, key=_level)


def _level(fit: Fit) -> float:
    shares = [fit.source.values[c.component] / (c.full_scale or 1.0) for c in fit.channels]
    return sum(shares) / len(shares)


def _fewest(choices: dict[Point, list[Source]]) -> dict[Point, Source]:
    """Takes the gas that serves the most points, again and again."""
    chosen: dict[Point, Source] = {}
    while waiting := {point: some for point, some in choices.items() if point not in chosen}:
        served: dict[Source, list[Point]] = defaultdict(list)
        for point, sources in waiting.items():
            for source in sources:
                served[source].append(point)
        best = max(served, key=lambda source: len(served[source]))
        chosen.update(dict.fromkeys(served[best], best))
    return chosen


def _percent(interferent: Interferent, value: float) -> float:
    return convert(value, interferent.unit, "%", interferent.component)


def in_window(source: Source, wanted: Interferent) -> bool:
    low, high = _percent(wanted, wanted.low), _percent(wanted, wanted.high)
    return between(source.percent_of(wanted.component), low, high)


def _is_laden(source: Source, interferent: Interferent) -> bool:
    return source.percent_of(interferent.component) > _percent(interferent, interferent.low) / 2


def mixtures(fits: list[Fit]) -> list[list[Fit]]:
    """Gases that share no component are worked through one family after the other."""
    families: list[list[Fit]] = []
    for fit in fits:
        related = [
            family
            for family in families
            if any(set(fit.components) & set(other.components) for other in family)
        ]
        families = [family for family in families if family not in related]
        families.append(sorted([fit, *(one for family in related for one in family)], key=_level))
    return families


def stock_for(
    standards: Sequence[Standard], channel: Channel, today: date | None
) -> Standard | None:
    """The first that is in date, or else an expired one."""
    stocks = (s for s in standards if s.kind == "solution" and content_of(s, channel.component))
    return min(stocks, key=lambda stock: bool(today and has_expired(stock, today)), default=None)


def propose_standards(
    procedure: Procedure, job: Job, candidates: Sequence[Standard], today: date
) -> list[Standard]:
    """Of a register's standards, the fewest that are in date and fit the job's points."""
    good = [standard for standard in candidates if not has_expired(standard, today)]
    if procedure.standards.kind == "solution":
        stocks = [stock_for(good, channel, today) for channel in job.channels]
        return [standard for standard in good if standard in stocks]
    wanted = {next((standard.id for standard in good if standard.kind == "zero"), "")}
    job = replace(job, standards=good)
    shelf = Shelf(procedure, job, today)
    for item in procedure.chosen_items(job.items):
        wanted |= {
            fit.source.id
            for fit in shelf.fits(item)
            for channel in fit.channels
            for point in points_of(procedure, item, job, channel)
            if item.point_count or point.fits(fit.source.values[channel.component])
        }
    return [standard for standard in good if standard.id in wanted]

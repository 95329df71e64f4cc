"""Says a job's channels and gases in the simulator's terms, which know nothing of jobs."""

from collections.abc import Sequence
from contextlib import suppress

from msgspec.structs import replace

from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import convert, convertible, normal_unit
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.steps import Gas, Step
from gascal_tui.run.gas_devices import coil_for, zero_gas
from gascal_tui.simulator import spec
from gascal_tui.simulator.bench import Bench
from gascal_tui.simulator.kinds import Channel
from protocols.profile import Profile


def job_channels(job: Job) -> list[Channel]:
    return [(c.component, c.unit, c.full_scale, c.resolution) for c in job.channels]


def simulated_gas(job: Job, gas: Gas, *, undiluted: bool = False) -> spec.Gas:
    """With `undiluted`, what is in the cylinder behind a divider."""
    share, water = gas.fraction if undiluted else 1.0, gas.humidity or 0.0
    # CO2 interferes whether or not the analyzer has a channel for it.
    co2 = sum(
        convert(content.value, content.unit, "%", "CO2")
        for standard in job.standards
        for content in standard.contents
        if standard.id == gas.standard and content.component == "CO2"
        if convertible(content.unit, "%", "CO2")
    )
    return spec.Gas(
        {name: value / share for name, value in gas.values.items()},
        water_percent=water,
        co2_percent=co2 * gas.fraction / share * (1 - water / 100),
        route=gas.route,
    )


def plumb(
    bench: Bench, job: Job, steps: list[Step], *, profile: Profile | None = None, port: str = ""
) -> tuple[Profile, str] | None:
    """Adds the job's divider or valves, with its cylinders; gives their profile and port."""
    supply = job.gas_supply
    gases = [step.gas for step in steps if step.gas]
    if supply.kind == "divider":
        span = next((gas for gas in gases if not gas.zero), None)
        cylinder = simulated_gas(job, span, undiluted=True) if span else spec.Gas()
        return bench.add_divider(cylinder, supply.steps, profile=profile, port=port)
    if supply.kind == "valves":
        # Where the way through the probe has no valve of its own, the coil gives the direct gas.
        gases = sorted([*gases, zero_gas(steps)], key=lambda gas: gas.route == "direct")
        plumbed = {coil_for(supply, gas): simulated_gas(job, gas) for gas in gases}
        return bench.add_valves(plumbed, profile=profile, port=port)
    return None


def behind_profile(profile: Profile, known: Sequence[Channel]) -> tuple[list[Channel], Profile]:
    """The channels of the instrument that a profile describes, and the profile to serve them by.

    A known channel keeps its range and unit, so the served profile converts to the wire's unit.
    """
    ranges = {channel[0]: channel for channel in known}
    channels, served = [], []
    for wired in profile.channels:
        name, factor = normal_component(wired.component), 1.0
        unit = on_the_wire = wired.unit or next(filter(None, wired.unit_codes), "")
        with suppress(ValueError):
            unit = normal_unit(unit)
        channel = ranges.get(name, (name, unit, None, None))
        if convertible(unit, channel[1], name):
            factor = convert(1.0, unit, channel[1], name)
        channels.append(channel)
        scale, offset = wired.scale * factor, wired.offset * factor
        served.append(replace(wired, unit=on_the_wire or channel[1], scale=scale, offset=offset))
    return channels, replace(profile, channels=served)

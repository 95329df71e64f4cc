"""The kinds of analyzer that can be simulated, and what may be wrong with them.

The figures are plausible for each kind. They describe no real model.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import floor, log10
from random import Random

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.simulator.analyzer import PERCENT_OF
from gascal_tui.simulator.spec import AnalyzerSpec, ChannelSpec, Dynamics

# Component, unit, full scale and resolution.
Channel = tuple[str, str, float | None, float | None]

STICKY = {"NH3", "HCl", "HF"}
AMBIENT_PERCENT = {"O2": 20.9, "CO2": 0.042}
ROOM = {"temperature": ("°C", 23.0), "humidity": ("%RH", 45.0), "pressure": ("kPa", 101.0)}
PER_KPA = {"hPa": 10.0, "mbar": 10.0, "Pa": 1000.0}
ABSORBANCE_PER_MG_L = {"NH3-N": 0.11, "NO2-N": 0.16, "NO3-N": 0.06, "TN": 0.05, "sulfide": 0.09}


def _either_way(chance: Random, low: float, high: float) -> float:
    return chance.choice((-1, 1)) * chance.uniform(low, high)


def _generic(channel: ChannelSpec, chance: Random) -> ChannelSpec:
    span, either_way = channel.full_scale, partial(_either_way, chance)
    return replace(
        channel,
        dynamics=Dynamics(chance.uniform(3, 5), chance.uniform(3.5, 5)),
        noise=0.0003 * span,
        offset=either_way(0.0002, 0.001) * span,
        gain=1 + either_way(0.003, 0.01),
        bow=either_way(0.001, 0.004),
        zero_drift=either_way(0.0008, 0.0016) * span,
        span_drift=either_way(0.002, 0.004),
        probe_loss=chance.uniform(0.005, 0.015),
    )


def _ftir(channel: ChannelSpec, chance: Random) -> ChannelSpec:
    channel = _generic(channel, chance)
    span, is_co2 = channel.full_scale, channel.component == "CO2"
    sticky = channel.component in STICKY
    # An FTIR's noise goes with its cell and not with the range: 0.1 µmol/mol, and 60 for CO2.
    quiet = (0.006 if is_co2 else 1e-5) / PERCENT_OF.get(channel.unit, 1e-4)
    return replace(
        channel,
        dynamics=(
            Dynamics(chance.uniform(7, 9), chance.uniform(10, 12), 3.0)
            if sticky
            else Dynamics(chance.uniform(5, 6), chance.uniform(5, 7), 2.0)
        ),
        noise=min(channel.noise, quiet),
        water_effect=_either_way(chance, 0.0002, 0.0005) * span,
        co2_effect=0.0 if is_co2 else _either_way(chance, 0.0002, 0.0004) * span,
        probe_loss=channel.probe_loss * (2 if sticky else 1),
    )


def _laser(channel: ChannelSpec, chance: Random) -> ChannelSpec:
    span = channel.full_scale
    return replace(
        channel,
        dynamics=Dynamics(chance.uniform(2, 3), chance.uniform(4, 5), 1.0),
        noise=0.00005 * span,
        offset=chance.uniform(-0.00005, 0.00005) * span,
        gain=1 + chance.uniform(-0.002, 0.002),
        bow=chance.uniform(-0.001, 0.001),
        zero_drift=0.00002 * span,
        probe_loss=0.01,
    )


def _spectrometer(channel: ChannelSpec, chance: Random) -> ChannelSpec:
    return replace(
        channel,
        dynamics=Dynamics(chance.uniform(4, 6), chance.uniform(2.5, 3.5)),
        noise=0.00004,
        offset=chance.uniform(0.0002, 0.0006),
        bow=0.01,
        zero_drift=chance.uniform(0.0002, 0.0004),
    )


def _hydrogen(channel: ChannelSpec, chance: Random) -> ChannelSpec:
    dynamics = Dynamics(chance.uniform(2, 3), chance.uniform(3.5, 4.5), 1.0)
    return replace(_generic(channel, chance), dynamics=dynamics, noise=0.0006 * channel.full_scale)


@dataclass(frozen=True)
class Kind:
    character: Callable[[ChannelSpec, Random], ChannelSpec]
    update_period: float
    channels: tuple[Channel, ...]  # when none are asked for


_STACK_GASES = {"CO": 200.0, "NO": 200.0, "NO2": 100.0, "SO2": 100.0, "NH3": 50.0, "HCl": 50.0}
_FTIR_CHANNELS = [(name, "umol/mol", span, 0.01) for name, span in _STACK_GASES.items()]
KINDS = {
    "generic": Kind(_generic, 1.0, (("SO2", "umol/mol", 100.0, 0.01),)),
    "ftir": Kind(_ftir, 2.0, (*_FTIR_CHANNELS, ("CO2", "%", 20.0, 0.001))),
    "laser": Kind(_laser, 1.0, (("NH3", "umol/mol", 1000.0, 0.1),)),
    "spectrometer": Kind(_spectrometer, 1.0, (("absorbance", "", 1.0, 0.00001),)),
    "hydrogen": Kind(_hydrogen, 1.0, (("H2", "%", 10.0, 0.001),)),
}

SCENARIOS: Mapping[str, Callable[[ChannelSpec], ChannelSpec]] = {
    "good": lambda c: c,
    "nonlinear": lambda c: replace(c, bow=0.045),
    "misadjusted": lambda c: replace(c, misadjustment=0.08),
    "drifting": lambda c: replace(c, zero_drift=0.03 * c.full_scale, span_drift=-0.06),
    "noisy": lambda c: replace(c, noise=0.006 * c.full_scale),
    "spikes": lambda c: replace(c, spike_rate=0.02, spike_size=0.1 * c.full_scale),
    "sticky": lambda c: replace(c, dynamics=replace(c.dynamics, tail=0.06)),
    "overshoot": lambda c: replace(
        c, dynamics=replace(c.dynamics, tail=-0.25, tail_time_constant=3 * c.dynamics.time_constant)
    ),
    "restless": lambda c: replace(c, swing=0.05 * c.full_scale),
}


def analyzer_spec(
    channels: Sequence[Channel] = (), kind: str = "generic", scenario: str = "", seed: int = 1
) -> AnalyzerSpec:
    if kind not in KINDS:
        raise BadInput(
            N_("There is no simulator '{name}'. Choose from: {known}."),
            name=kind,
            known=", ".join(KINDS),
        )
    if (scenario or "good") not in SCENARIOS:
        raise BadInput(
            N_("The simulator has no scenario '{name}'. Choose from: {known}."),
            name=scenario,
            known=", ".join(SCENARIOS),
        )
    chosen = KINDS[kind]
    if kind == "spectrometer":
        plain = [_absorbance(channels)]
    else:
        plain = [_plain(*channel) for channel in channels or chosen.channels]
    fault = SCENARIOS[scenario or "good"]
    specs = (fault(chosen.character(c, Random(f"{seed} {c.component}"))) for c in plain)
    return AnalyzerSpec(tuple(specs), chosen.update_period, seed)


def ambient_spec(channels: Sequence[tuple[str, str]] = ()) -> AnalyzerSpec:
    """A sensor with these quantities and units, in a room that suits every procedure."""
    specs = []
    for name, unit in channels or [(name, unit) for name, (unit, _) in ROOM.items()]:
        level = ROOM.get(name, ("", 0.0))[1] * PER_KPA.get(unit, 1.0)
        specs.append(ChannelSpec(name, unit, 2 * level or 1.0, 0.01, noise=0.02, ambient=level))
    return AnalyzerSpec(tuple(specs))


def _plain(
    component: str, unit: str, full_scale: float | None, resolution: float | None
) -> ChannelSpec:
    span = full_scale or 100.0
    return ChannelSpec(
        component,
        unit,
        span,
        resolution or 10.0 ** (floor(log10(span)) - 4),
        ambient=min(AMBIENT_PERCENT.get(component, 0.0) / PERCENT_OF.get(unit, 1e-4), span),
    )


def _absorbance(channels: Sequence[Channel]) -> ChannelSpec:
    """One signal, whichever component's solution is drawn in."""
    solutes = {name: 0.1 for name, *_ in channels if name != "absorbance"} | ABSORBANCE_PER_MG_L
    return replace(_plain(*KINDS["spectrometer"].channels[0]), sensitivities=solutes)

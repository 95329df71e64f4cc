"""The profiles that read the simulator, and which of its talkers serves a given profile."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import bilingual
from gascal_tui.simulator.ak import AkAnalyzer
from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.endpoints import Talker
from gascal_tui.simulator.modbus import ModbusInstrument
from gascal_tui.simulator.spec import AnalyzerSpec
from gascal_tui.simulator.text import CalcmetFile, Clink, Hj212, Lines
from protocols.profile import Channel, Divider, Profile, Relays

TALKERS: dict[str, Callable[[Profile, Analyzer], Talker]] = {
    "modbus-rtu": ModbusInstrument,
    "modbus-ascii": ModbusInstrument,
    "modbus-tcp": ModbusInstrument,
    "ak": AkAnalyzer,
    "hj212": Hj212,
    "clink": Clink,
    "line": Lines,
    "calcmet": CalcmetFile,
}
HJ212_CODES = {
    "SO2": "a21026", "NOx": "a21002", "NO": "a21003", "NO2": "a21004", "CO": "a21005",
    "CO2": "a05001", "NH3": "a21001", "HCl": "a21024", "O2": "a19001",
}  # fmt: skip


def can_serve(profile: Profile) -> bool:
    free_form = profile.checksum != "none" or any(c.pattern or c.after for c in profile.channels)
    free_form |= any(status.pattern and status.invert for status in profile.status)
    return profile.protocol in TALKERS and not free_form


def instrument_talker(profile: Profile, analyzer: Analyzer) -> Callable[[], Talker]:
    if not can_serve(profile):
        raise BadInput(
            N_(
                "The simulator cannot write this profile's {protocol} layout. Use a profile for"
                " one of: {known}; lines with `field`, and no `pattern`, `after` or `checksum`."
            ),
            protocol=profile.protocol,
            known=", ".join(TALKERS),
        )
    return partial(TALKERS[profile.protocol], profile, analyzer)


def analyzer_profile(spec: AnalyzerSpec, protocol: str) -> Profile:
    def place(index: int, component: str) -> dict[str, Any]:
        places: dict[str, dict[str, Any]] = {
            "modbus": {"register": 2 * index, "order": "CDAB"},
            "hj212": {"code": HJ212_CODES.get(component, f"a99{index:03}")},
            "clink": {"command": component.lower() if component.isascii() else f"gas{index}"},
            "calcmet": {"column": component},
        }
        return places.get(protocol.partition("-")[0], {"field": index + 1})

    channels = [
        Channel(component=channel.component, unit=channel.unit, **place(index, channel.component))
        for index, channel in enumerate(spec.channels)
    ]
    keys: dict[str, Any] = {"interval": spec.update_period}
    if protocol == "line":
        keys = {"separator": ";", "fields": len(channels), "silence": 15 + 2 * spec.update_period}
    return _profile(protocol, channels=channels, **keys)


def divider_profile(steps: Sequence[float]) -> Profile:
    divider = Divider(
        steps=list(steps) if 0 in steps else [0.0, *steps],
        start=["SLCH K1 M1"],
        list_steps="ALST K1",
        select=["SLST K1 {step}"],
        shut=["STBY K0"],
    )
    return _profile("ak", divider=divider)


def relay_profile(coils: Iterable[int]) -> Profile:
    return _profile("modbus-rtu", relays=Relays(count=max([7, *coils]) + 1))


def _profile(protocol: Any, **keys: Any) -> Profile:
    title = bilingual("gascal's simulator")
    evidence = bilingual("Simulated. It describes no real instrument.")
    return Profile(
        protocol=protocol,
        title=title.en,
        title_zh=title.zh,
        evidence=evidence.en,
        evidence_zh=evidence.zh,
        **keys,
    )

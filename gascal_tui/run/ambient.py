"""Ambient conditions from a sensor's profile."""

import time

from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Connection
from gascal_tui.run.profiles import load_profile
from protocols.sources import open_source

PATIENCE_SECONDS = 15.0
# Into the procedures' units: °C, %RH and kPa.
_FACTORS = {"hpa": 0.1, "mbar": 0.1, "pa": 0.001, "bar": 100.0}
_AS_THEY_ARE = {"", "°c", "℃", "c", "degc", "%", "%rh", "kpa", "v", "hz"}


def measure_conditions(procedure: Procedure, sensor: Connection) -> dict[str, float]:
    """One sample's values. What the sensor does not give, in a unit we know, is not measured."""
    source = open_source(load_profile(sensor.profile), sensor.port)
    deadline, samples = time.monotonic() + PATIENCE_SECONDS, source.poll()
    try:
        while not samples and time.monotonic() < deadline:
            time.sleep(min(source.interval, 1.0))
            samples = source.poll()
    finally:
        source.close()
    wanted, measured = {condition.key for condition in procedure.conditions}, {}
    for name, value in samples[-1].values.items() if samples else ():
        unit = samples[-1].units.get(name, "").lower().replace(" ", "")
        factor = 1.0 if unit in _AS_THEY_ARE else _FACTORS.get(unit)
        if name.lower() in wanted and value is not None and factor:
            measured[name.lower()] = float(f"{value * factor:.6g}")
    return measured

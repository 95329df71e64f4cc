"""Maps a plan's gases to a divider's steps or to valves."""

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text
from gascal_tui.procedures.job import GasSupply
from gascal_tui.procedures.steps import Gas, Step
from gascal_tui.run.supply import GasDevice
from protocols.gas_devices import open_divider, open_relays
from protocols.profile import Profile

ZERO = Gas(standard="", label=Text(), zero=True)


def valve_name(gas: Gas) -> str:
    """Its key in `gas_supply.valves`. A way through the humidifier is a valve of its own."""
    name = "zero" if gas.zero else gas.standard
    return f"{name}:humid" if gas.humidity else name


def coil_for(supply: GasSupply, gas: Gas) -> int:
    names = [valve_name(gas), gas.standard] if gas.zero else [valve_name(gas)]
    if gas.route == "system":
        names.insert(0, f"{names[0]}:system")
    for name in names:
        if name in supply.valves:
            return supply.valves[name]
    raise BadInput(
        N_("gas_supply.valves has no coil for {name!r}. Add it, or leave its item out."),
        name=valve_name(gas),
    )


def zero_gas(steps: list[Step]) -> Gas:
    direct = (s.gas for s in steps if s.gas and s.gas.zero and s.gas.route == "direct")
    return next(direct, ZERO)


def check_supply(supply: GasSupply, steps: list[Step]) -> None:
    """Refuse, before anything flows, a plan that this supply would deliver wrongly."""
    gases = [step.gas for step in steps if step.gas and not step.gas.zero]
    if supply.kind == "valves":
        owners = {coil_for(supply, zero_gas(steps)): "zero"}
        for gas in gases:
            if gas.fraction != 1:
                raise BadInput(N_("Valves cannot dilute a gas. Remove gas_supply.steps."))
            coil, name = coil_for(supply, gas), valve_name(gas)
            if owners.setdefault(coil, name) != name:
                raise BadInput(
                    N_("gas_supply.valves gives coil {coil} to both {one} and {other}."),
                    coil=coil,
                    one=owners[coil],
                    other=name,
                )
    elif supply.kind == "divider" and len(names := sorted(set(map(valve_name, gases)))) > 1:
        raise BadInput(
            N_("A divider takes one dry cylinder, but the plan needs {names}."),
            names=", ".join(names),
        )


class Divider:
    def __init__(self, profile: Profile, port: str) -> None:
        self._divider = open_divider(profile, port)
        self.shut, self.close = self._divider.shut, self._divider.close

    def open(self, gas: Gas) -> None:
        self._divider.select(0.0 if gas.zero else gas.fraction * 100)

    def zero(self) -> None:
        self._divider.select(0.0)


class Valves:
    def __init__(self, profile: Profile, port: str, supply: GasSupply, zero: Gas) -> None:
        self._board, self._supply, self._zero = open_relays(profile, port), supply, zero
        self.shut, self.close = self._board.shut, self._board.close

    def open(self, gas: Gas) -> None:
        self._board.select(coil_for(self._supply, gas))

    def zero(self) -> None:
        self.open(self._zero)


def open_gas_device(supply: GasSupply, steps: list[Step], profile: Profile, port: str) -> GasDevice:
    if supply.kind == "divider":
        return Divider(profile, port)
    return Valves(profile, port, supply, zero_gas(steps))

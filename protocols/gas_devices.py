"""What switches gas: a divider over AK, and valves on a Modbus relay board."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from protocols import ak
from protocols.exchange import Exchange
from protocols.messages import N_, DeviceError, ProfileError, Refused
from protocols.profile import Profile
from protocols.transport import live_port
from protocols.values import decimal_text, parse_number
from protocols.wire import Wire


class _Device:
    def __init__(self, profile: Profile, port: str) -> None:
        self._wire = Wire(port, live_port(port, profile), profile, None)
        self._wire.first_open()
        self._ask = Exchange(self._wire, profile.timeout).ask

    def _twice(self, action: Callable[[], object]) -> None:
        """Each action sets a state, so a second try is safe; it outlasts noise or a replug."""
        try:
            action()
        except Refused:
            raise
        except DeviceError:
            if self._wire.port.is_network:
                self._wire.drop()
            action()

    def close(self) -> None:
        """Closes the port only. The gas stays as it is."""
        self._wire.close()


class GasDivider(_Device):
    def __init__(self, profile: Profile, port: str) -> None:
        if profile.divider is None:
            raise ProfileError(N_("This profile has no [divider] table. Choose a divider's."))
        super().__init__(profile, port)
        self._settings = profile.divider
        self._station = profile.station
        self._started_on = 0  # the wire's opening on which the start commands were last taken
        self.steps = list(profile.divider.steps)

    def select(self, percent: float) -> None:
        for index, step in enumerate(self.steps):
            if math.isclose(step, percent, abs_tol=1e-6):
                return self._twice(partial(self._select, index))
        raise DeviceError(
            N_("The divider has no step of {percent:g} %. Check `divider.steps`."), percent=percent
        )

    def shut(self) -> None:
        """Sends every command of `shut`, also after one has failed."""
        self._started_on = 0
        failures = []
        for command in self._settings.shut:
            try:
                self._twice(partial(self._obey, command))
            except DeviceError as failure:
                failures.append(failure)
        if failures:
            raise failures[0]

    def _select(self, index: int) -> None:
        self._wire.open()
        started, self._started_on = self._started_on == self._wire.openings, 0
        if not started:
            for command in filter(None, (self._settings.remote, *self._settings.start)):
                self._obey(command)
            self._check_steps()
        step, percent = str(self._settings.first_step + index), decimal_text(self.steps[index])
        for command in self._settings.select:
            reply = self._obey(command.replace("{step}", step).replace("{percent}", percent))
        if reply.status:
            self._check_faults()
        self._started_on = self._wire.openings

    def _obey(self, command: str) -> ak.Telegram:
        reply = ak.send(self._ask, command, self._station)
        if "OF" in reply.refusals.values() and self._settings.remote:
            ak.send(self._ask, self._settings.remote, self._station)
            reply = ak.send(self._ask, command, self._station)
        return ak.accepted(reply, command)

    def _check_faults(self) -> None:
        """A divider that lacks pressure or flow still takes the step, and gives another gas."""
        faults = ak.ask_faults(self._ask, self._station)
        if not faults or not set(faults) <= set(self._settings.harmless_faults):
            raise Refused(
                N_(
                    "The divider reports fault numbers {faults}. Mend them, or list those that do"
                    " not affect the gas in `divider.harmless_faults`."
                ),
                faults=", ".join(map(str, faults or "?")),
            )

    def _check_steps(self) -> None:
        """A step that is not what the profile says would put a wrong set value on the record."""
        if not (command := self._settings.list_steps):
            return
        words = ak.accepted(ak.send(self._ask, command, self._station), command).data
        table = dict(zip(map(parse_number, words[::2]), words[1::2], strict=False))
        for step, percent in enumerate(self.steps, self._settings.first_step):
            value = parse_number(stated := table.get(step, "?"))
            # The device lists two decimals.
            if value is None or not abs(value - percent) <= 0.00501:
                raise Refused(
                    N_(
                        "The divider's step {step} is {stated} %, but the profile says"
                        " {percent:g} %. Correct `divider.steps`."
                    ),
                    step=step,
                    stated=stated,
                    percent=percent,
                )


class RelayBoard(_Device):
    def __init__(self, profile: Profile, port: str) -> None:
        from protocols.modbus import Master

        if profile.relays is None:
            raise ProfileError(N_("This profile has no [relays] table. Choose a relay board's."))
        super().__init__(profile, port)
        self._master = Master(profile.protocol, profile.unit_address)
        self.coils = range(profile.relays.first, profile.relays.first + profile.relays.count)

    def select(self, coil: int) -> None:
        """Opens one valve, and only after the board has confirmed that all others are shut."""
        if coil not in self.coils:
            raise DeviceError(
                N_("The relay board has coils {first} to {last}, not {coil}. Check the valves."),
                first=self.coils[0],
                last=self.coils[-1],
                coil=coil,
            )
        try:
            self._twice(partial(self._select, coil))
        except DeviceError:
            with suppress(DeviceError):
                self.shut()
            raise

    def shut(self) -> None:
        try:
            self._twice(partial(self._all_off_but, None))
        except DeviceError:
            # The board may still hear, although it cannot be heard.
            for coil in self.coils:
                with suppress(DeviceError):
                    self._master.write_coil(Exchange(self._wire, 0.1).ask, coil, False)
            raise

    def _select(self, coil: int) -> None:
        self._all_off_but(coil)
        self._master.write_coil(self._ask, coil, True)
        self._confirm({coil}, self._coils_on())

    def _all_off_but(self, spared: int | None) -> None:
        # Reading first also shows whether the adapter echoes, which a write's reply cannot.
        if others := self._coils_on() - {spared}:
            for coil in sorted(others):
                self._master.write_coil(self._ask, coil, False)
            self._confirm(set(), self._coils_on() - {spared})

    def _coils_on(self) -> set[int]:
        states = self._master.read(self._ask, 1, self.coils[0], len(self.coils))
        return {coil for coil, state in zip(self.coils, states, strict=True) if any(state)}

    def _confirm(self, wanted: set[int], found: set[int]) -> None:
        if wanted != found:
            raise DeviceError(
                N_("Relay {coils} did not switch. Shut the cylinders, then check the board."),
                coils=", ".join(map(str, sorted(wanted ^ found))),
            )


def open_divider(profile: Profile, port: str) -> GasDivider:
    return GasDivider(profile, port)


def open_relays(profile: Profile, port: str) -> RelayBoard:
    return RelayBoard(profile, port)

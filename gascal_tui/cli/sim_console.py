"""What can be typed to a running `gascal sim`."""

import re
from collections.abc import Sequence

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_, _
from gascal_tui.common.numbers import excerpt, parse_number, plain_form
from gascal_tui.common.text import Text
from gascal_tui.metrology.components import normal_component
from gascal_tui.simulator.bench import Bench
from gascal_tui.simulator.spec import Gas

SPAN = 0.6  # of full scale
SPAN_SOLUTION = 1.0  # mg/L


class Console:
    def __init__(self, bench: Bench, cylinders: Sequence[tuple[Text, Gas]] = ()) -> None:
        self._bench = bench
        self._cylinders = {str(number): one for number, one in enumerate(cylinders, 1)}
        self._span: dict[str, float] = {}
        for channel in bench.analyzer.spec.channels:
            solutes = dict.fromkeys(channel.sensitivities, SPAN_SOLUTION)
            self._span |= solutes or {channel.component: SPAN * channel.full_scale}

    def commands(self) -> list[tuple[str, str]]:
        name, level = next(iter(self._span.items()))
        return [
            (f"{name}={level / 2:g} ...", _("Let this gas flow. H2O= and CO2= add interference.")),
            ("span, zero, air", _("60 % of every range; zero gas; no gas at all.")),
            *((number, str(label)) for number, (label, _gas) in self._cylinders.items()),
            ("unplug, plug", _("Pull the analyzer's cable, or a named device's; put it back.")),
            ("adjust", _("Adjust zero and span.")),
            ("correct A0 A1 ...", _("Enter a correction polynomial.")),
            ("quit", _("Stop. So does Ctrl-C.")),
        ]

    def obey(self, line: str) -> None:
        word, *rest = plain_form(line).lower().split() or [""]
        if word in ("unplug", "plug"):
            self._cable(rest[0] if rest else "analyzer", plugged=word == "plug")
        elif word == "adjust":
            self._bench.adjust()
        elif word == "correct" and len(rest) >= 2:
            self._bench.enter_polynomial([parse_number(text.rstrip(",")) for text in rest])
        elif word:
            self._bench.feed(self.gas(line))

    def gas(self, text: str) -> Gas | None:
        """None is ambient air."""
        text = plain_form(text)
        named = {"air": None, "zero": Gas(), "span": Gas(self._span)}
        named |= {number: gas for number, (_label, gas) in self._cylinders.items()}
        if text.lower() in named:
            return named[text.lower()]
        pairs = [pair.split("=") for pair in re.split(r"[,;]?\s+|;", re.sub(r" *= *", "=", text))]
        if any(len(pair) != 2 for pair in pairs):
            raise BadInput(
                N_("“{text}” is no gas or command. Write a gas as {example}=20, or type help."),
                text=excerpt(text),
                example=next(iter(self._span)),
            )
        values: dict[str, float] = {}
        for typed, value in pairs:
            if (name := self._component(typed)) in values:
                raise BadInput(N_("{name} is given twice. Give each component once."), name=name)
            values[name] = _amount(value)
        water = values.get("H2O", 0.0)
        co2 = 0.0 if "CO2" in self._span else values.get("CO2", 0.0)
        return Gas({name: values[name] for name in values if name in self._span}, water, co2)

    def _component(self, typed: str) -> str:
        known = {name.casefold(): name for name in (*self._span, "H2O", "CO2")}
        if name := known.get(normal_component(typed).casefold()):
            return name
        raise BadInput(
            N_("This simulator does not respond to {name}. Choose from: {known}."),
            name=excerpt(typed),
            known=", ".join(known.values()),
        )

    def _cable(self, device: str, *, plugged: bool) -> None:
        if device not in self._bench.devices:
            raise BadInput(
                N_("This simulator has no device {name}. Choose from: {known}."),
                name=excerpt(device),
                known=", ".join(self._bench.devices),
            )
        (self._bench.plug if plugged else self._bench.unplug)(device)


def _amount(text: str) -> float:
    if not 0 <= (value := parse_number(text)) <= 1e7:
        raise BadInput(N_("No gas holds {value:g}. Give a value from 0 to 10000000."), value=value)
    return value

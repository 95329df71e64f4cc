"""The analyzer's side of the text protocols: lines, HJ 212, C-Link and a Calcmet file."""

from datetime import datetime

from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.endpoints import Talker
from protocols.framing import Splitter
from protocols.profile import Channel, Profile
from protocols.values import decimal_text

CALCMET_UNITS = {"umol/mol": "ppm", "%": "vol-%"}


def shown(profile: Profile, analyzer: Analyzer) -> list[tuple[Channel, str]]:
    """Each of the profile's channels with its latest indication, as it goes on the wire."""
    return [
        (channel, decimal_text(round((value - channel.offset) / channel.scale, 10)))
        for channel, value in zip(profile.channels, analyzer.update()[1], strict=True)
    ]


class _Sender(Talker):
    """Sends each update once, unasked."""

    def __init__(self, profile: Profile, analyzer: Analyzer) -> None:
        self._profile = profile
        self._analyzer = analyzer
        self._sent = -1

    def speak(self) -> bytes:
        number = self._analyzer.update()[0]
        if number == self._sent:
            return b""
        self._sent = number
        return self._message(shown(self._profile, self._analyzer))

    def _message(self, values: list[tuple[Channel, str]]) -> bytes:
        raise NotImplementedError


class Lines(_Sender):
    def __init__(self, profile: Profile, analyzer: Analyzer) -> None:
        super().__init__(profile, analyzer)
        self._requests = Splitter()

    def hear(self, received: bytes) -> bytes:
        request = self._profile.request.encode()
        asked = self._requests.feed(received if self._profile.terminator else received + b"\r")
        return self._message(shown(self._profile, self._analyzer)) * asked.count(request)

    def speak(self) -> bytes:
        return b"" if self._profile.request else super().speak()

    def _message(self, values: list[tuple[Channel, str]]) -> bytes:
        profile = self._profile
        point = "," if profile.decimal == "," else "."
        fields = {channel.field or 1: text.replace(".", point) for channel, text in values}
        fields |= {channel.unit_field: channel.unit for channel, _ in values if channel.unit_field}
        count = max(*fields, profile.fields or 0)
        line = (profile.separator or " ").join(fields.get(n, "0") for n in range(1, count + 1))
        return line.encode() + b"\r\n"


class Hj212(_Sender):
    def _message(self, values: list[tuple[Channel, str]]) -> bytes:
        from protocols.hj212_packets import encode_packet

        stamp = datetime.now().strftime("%Y%m%d%H%M%S%f")
        items = ";".join(f"{c.code}-Rtd={text},{c.code}-Flag=N" for c, text in values)
        return encode_packet(
            f"QN={stamp[:17]};ST=31;CN=2011;PW=123456;MN={self._profile.station or '0' * 24};"
            f"Flag=4;CP=&&DataTime={stamp[:14]};{items}&&"
        )


class CalcmetFile(_Sender):
    def __init__(self, profile: Profile, analyzer: Analyzer) -> None:
        super().__init__(profile, analyzer)
        self._headed = False

    def _message(self, values: list[tuple[Channel, str]]) -> bytes:
        header = ["Line", "Date", "Time", "SpectrumFile", "LibraryFile"]
        row = ["0", *datetime.now().strftime("%Y-%m-%d %H:%M:%S").split()]
        row += [f"simulated_{self._sent:05}.SPE", "simulated.LIB"]
        for channel, text in values:
            name = channel.column or channel.component
            header += [name, "Unit", " Compensation", " Residual"]
            row += [text.rjust(6), CALCMET_UNITS.get(channel.unit, channel.unit), "wet", "0.0010"]
        rows = [[*header, " Status"], [*row, "OK"]][self._headed :]
        self._headed = True
        return "".join("\t".join(cells) + "\r\n" for cells in rows).encode()


class Clink(Talker):
    def __init__(self, profile: Profile, analyzer: Analyzer) -> None:
        self._profile = profile
        self._analyzer = analyzer
        self._requests = Splitter(b"\r")

    def hear(self, received: bytes) -> bytes:
        from protocols.clink import encode_reply, parse_request

        replies = b""
        for line in filter(None, self._requests.feed(received)):
            address, command = parse_request(line)
            if address == self._profile.unit_address:
                replies += encode_reply(f"{command} {self._answer(command.lower())}")
        return replies

    def _answer(self, command: str) -> str:
        for channel, text in shown(self._profile, self._analyzer):
            if command == channel.command.lower():
                return f"{text} {'ppm' if channel.unit == 'umol/mol' else channel.unit}".strip()
        return {"flags": "00000000", "gas mode": "sample"}.get(command, "bad cmd")

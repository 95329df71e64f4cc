"""The answering side of AK: an analyzer, and a gas divider."""

from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.endpoints import Talker
from gascal_tui.simulator.plumbing import Divider
from gascal_tui.simulator.text import shown
from protocols import profile as profiles
from protocols.ak import TelegramReader, encode_telegram
from protocols.profile import Profile
from protocols.values import decimal_text


class _Station(Talker):
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._reader = TelegramReader()

    def hear(self, received: bytes) -> bytes:
        replies = b""
        for request in self._reader.feed(received):
            if request.status is None and self._profile.station in ("", request.station):
                data = self._answer(" ".join((request.code, *request.words)))
                reply = "???? 0" if data is None else f"{request.code} 0 {data}".rstrip()
                replies += encode_telegram(reply, request.station)
        return replies

    def _answer(self, command: str) -> str | None:
        """The reply's data; None for an unknown command."""
        raise NotImplementedError


class AkAnalyzer(_Station):
    def __init__(self, profile: Profile, analyzer: Analyzer) -> None:
        super().__init__(profile)
        self._analyzer = analyzer

    def _answer(self, command: str) -> str | None:
        profile = self._profile
        data = {
            channel.field or 1: text
            for channel, text in shown(profile, self._analyzer)
            if command == (channel.command or profile.request or "AKON K0")
        }
        if data:
            count = max(*data, profile.fields or 0)
            return " ".join(data.get(field, "0") for field in range(1, count + 1))
        names = (f"{c.component} K{c.field}" for c in profile.channels if c.component.isascii())
        return {
            "AKEN": "gascal-simulator",
            "AKFG": " ".join(names),
            "ASTF": "",
            "ASTZ": "SMAN SMGA",
        }.get(command[:4])


class AkDivider(_Station):
    """Obeys the commands of its profile, and like a real one only in remote mode."""

    def __init__(self, profile: Profile, settings: profiles.Divider, divider: Divider) -> None:
        super().__init__(profile)
        self._settings = settings
        self._divider = divider
        self._steps = dict(enumerate(settings.steps, settings.first_step))
        self._selections = {
            template.replace("{step}", str(step)).replace("{percent}", decimal_text(share)): share
            for template in settings.select
            if "{" in template
            for step, share in self._steps.items()
        }

    def _answer(self, command: str) -> str | None:
        settings, divider = self._settings, self._divider
        divider.commands.append(command)
        if command == settings.remote:
            divider.remote = True
        elif command == settings.list_steps:
            return " ".join(f"{step} {share:.2f}" for step, share in self._steps.items())
        elif settings.remote and not divider.remote and not command.startswith("A"):
            return "K0 OF"
        elif command in self._selections:
            divider.select(self._selections[command])
        elif command == settings.shut[-1]:
            divider.select(None)
        elif command not in (*settings.start, *settings.select, *settings.shut):
            selects = any(template[:4] == command[:4] for template in settings.select)
            return f"{command.split()[1]} DF" if selects else None
        return ""

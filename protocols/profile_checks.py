"""What a profile's types cannot say: keys that belong together, and requests that only read."""

import re

from msgspec.structs import fields

from protocols.messages import N_, ProfileError
from protocols.profile import FORMAT, REGISTER_COUNTS, Channel, Divider, Profile, Status

_ANY_CHANNEL = {"component", "unit", "scale", "offset", "missing", "status"}
_MODBUS = {"register", "function", "type", "order"}
# For each family: the keys that can locate a value, then the other keys that it understands.
_CHANNEL_KEYS = {
    "modbus": (["register"], _MODBUS | {"decimals_register", "unit_register", "unit_codes"}),
    "ak": (["field"], {"command"}),
    "hj212": (["code"], set()),
    "clink": (["command"], {"code"}),
    "line": (["field", "pattern"], {"unit_field", "after"}),
    "calcmet": ([], {"column"}),
    "mks": ([], {"column"}),
    "table": (["column"], set()),
}
_STATUS_KEYS = {
    "modbus": (["register"], _MODBUS | {"bit", "values"}),
    "ak": (["values"], set()),
    "clink": (["bit"], set()),
    "line": (["pattern"], {"field"}),
    "mks": (["column"], {"pattern"}),
    "table": (["column"], {"pattern"}),
}
_AK_COMMAND = re.compile(r"[A-Z][A-Z0-9]{3} K(\d+|V)( [!-~]+)*")
# Besides `set`, C-Link has commands that press the front panel's keys or clear the logs.
_CLINK_WRITES = re.compile(
    r"(set|clr|copy|save|restore|push|isc|iscreen)"
    r"|(do|down|en|enter|he|help|le|left|me|menu|ri|right|ru|run|up|[1-4])$",
    re.IGNORECASE,
)
# Text instruments share no grammar. These are the usual verbs, and Alicat's terse commands.
_LINE_WRITES = re.compile(
    r"(?<![a-z])(set|zero|span|cal|calibrate|adj|adjust|reset|write|save|erase|tare|purge|stop"
    r"|start|frestore|cco2|seri|smode)(?![a-z]|.*\?$)"
    r"|=|^[a-z]\s*(\d|\$\$|[sgw]\s*[-+.\d]|(hc|hp|c|v|p|pc|l|u|t)$)",
    re.IGNORECASE,
)


def check_profile(profile: Profile) -> None:
    if profile.format != FORMAT:
        raise unknown_format(profile.format)
    if not re.fullmatch(r"[78][NEO][12]", profile.framing):
        raise _expected("framing", profile.framing, "8N1, 8N2, 8E1, 8O1, 7E1, 7O1")
    _check_address(profile)
    _check_request(profile, "request", profile.request)
    if profile.divider:
        _belongs(profile, "divider", profile.family == "ak")
        _check_divider(profile.divider)
    if profile.relays:
        _belongs(profile, "relays", profile.family == "modbus")
    finds_its_own = profile.family in ("calcmet", "mks", "table", "hj212")
    if not (profile.channels or finds_its_own or profile.divider or profile.relays):
        raise _lacks("[[channels]]", profile)
    seen = set()
    for number, channel in enumerate(profile.channels):
        place = f"channels[{number}]"
        if not channel.component.strip() or channel.component in seen:
            raise ProfileError(
                N_("`{key}` is empty or repeated. Give each channel a name of its own."),
                key=f"{place}.component",
            )
        seen.add(channel.component)
        _check_channel(profile, place, channel)
        _check_statuses(profile, f"{place}.status", channel.status)
    _check_statuses(profile, "status", profile.status)


def unknown_format(found: object) -> ProfileError:
    return ProfileError(
        N_("`format` is {found}, and this gascal reads format {known}. Update gascal."),
        found=found,
        known=FORMAT,
    )


def _check_address(profile: Profile) -> None:
    # Unit 0 is a broadcast on a serial bus, and a C-Link id is sent as one byte, plus 128.
    low, high = {"modbus-rtu": (1, 255), "modbus-ascii": (1, 255), "clink": (0, 127)}.get(
        profile.protocol, (0, 255)
    )
    if profile.address is not None and not low <= profile.address <= high:
        raise _expected("address", profile.address, f"{low}-{high}")
    if profile.family == "ak" and not re.fullmatch("[ -~]?", profile.station):
        raise _expected("station", profile.station, '"1", "2", "A"')
    if profile.protocol == "modbus-rtu" and profile.framing[0] == "7":
        raise _expected("framing", profile.framing, "8N1, 8N2, 8E1, 8O1")


def _check_channel(profile: Profile, place: str, channel: Channel) -> None:
    _check_keys(profile, place, channel, *_CHANNEL_KEYS[profile.family], _ANY_CHANNEL)
    if channel.function in (5, 6, 15, 16, 22, 23):
        raise _changes_state(f"{place}.function", channel.function)
    if channel.function not in (3, 4):
        raise _expected(f"{place}.function", channel.function, "3, 4")
    if channel.scale == 0:
        raise _expected(f"{place}.scale", 0, "1, 0.1, 0.01")
    if channel.unit_register is not None and not channel.unit_codes:
        raise _lacks(f"{place}.unit_codes", profile)
    if channel.code.lower().endswith("rtd"):
        raise _expected(f"{place}.code", channel.code, '"a21026", "02"')
    _check_request(profile, f"{place}.command", channel.command)
    pattern = _compiled(f"{place}.pattern", channel.pattern)
    if "value" not in pattern.groupindex and _outer_groups(channel.pattern) > 1:
        raise ProfileError(
            N_("`{key}` has several groups. Put one pair of brackets around the number."),
            key=f"{place}.pattern",
        )


def _outer_groups(pattern: str) -> int:
    """The capturing groups, other than `unit`, that lie within no other."""
    count, capturing = 0, list[bool]()
    for token in re.findall(r"\\.|\[\^?\]?(?:\\.|[^]\\])*\]|\(\?P<\w+>|\(\??|\)", pattern):
        if token == ")":
            del capturing[-1:]
        elif token.startswith("("):
            count += token not in ("(?", "(?P<unit>") and not any(capturing)
            capturing.append(token != "(?")
    return count


def _check_statuses(profile: Profile, key: str, statuses: list[Status]) -> None:
    for number, status in enumerate(statuses):
        place = f"{key}[{number}]"
        _belongs(profile, key, profile.family in _STATUS_KEYS)
        _check_keys(profile, place, status, *_STATUS_KEYS[profile.family], {"flag", "invert"})
        _compiled(f"{place}.pattern", status.pattern)
        if status.column and not status.pattern:
            raise _lacks(f"{place}.pattern", profile)
        highest = 16 * REGISTER_COUNTS[status.type] - 1
        if profile.family == "modbus" and (status.bit or 0) > highest:
            raise _expected(f"{place}.bit", status.bit, f"0-{highest}")


def _check_keys(
    profile: Profile,
    place: str,
    table: Channel | Status,
    locators: list[str],
    others: set[str],
    common: set[str],
) -> None:
    given = {key.name for key in fields(table) if getattr(table, key.name) not in (key.default, [])}
    if locators and not given & set(locators):
        raise _lacks(f"{place}.{' / '.join(locators)}", profile)
    for key in sorted(given - set(locators) - others - common):
        _belongs(profile, f"{place}.{key}", False)
    last = 0x10000 - REGISTER_COUNTS[table.type]
    if (table.register or 0) > last:
        raise _expected(f"{place}.register", table.register, f"0-{last}")


def _check_request(profile: Profile, key: str, request: str) -> None:
    if not request:
        return
    _belongs(profile, key, profile.family in ("ak", "line") or key != "request")
    # A line break inside a request would carry a second, unchecked command.
    if not (request.isascii() and request.isprintable()):
        raise ProfileError(N_("`{key}` must be one command in printable ASCII."), key=key)
    if profile.family == "ak":
        _check_ak(key, request)
        writes = not request.startswith("A")
    elif profile.family == "clink":
        writes = bool(_CLINK_WRITES.match(request.strip()))
    else:
        writes = False
        if _LINE_WRITES.search(request.strip()) and not profile.request_only_reads:
            raise ProfileError(
                N_(
                    "`{key}` = {request!r} looks as if it could change the instrument's state. If"
                    " its manual says that it only reads, add `request_only_reads = true`."
                ),
                key=key,
                request=request,
            )
    if writes:
        raise _changes_state(key, request)


def _check_divider(divider: Divider) -> None:
    if 0 not in divider.steps or len(set(divider.steps)) < max(2, len(divider.steps)):
        raise ProfileError(N_("`divider.steps` must hold 0 and other percentages, each once."))
    if not any("{step}" in command or "{percent}" in command for command in divider.select):
        raise _expected("divider.select", divider.select, '["SLST K1 {step}"]')
    if not divider.shut:
        raise _expected("divider.shut", divider.shut, '["STBY K0"]')
    for key in ("remote", "start", "select", "shut", "list_steps"):
        commands = getattr(divider, key)
        for command in filter(None, [commands]) if isinstance(commands, str) else commands:
            _check_ak(f"divider.{key}", command)


def _check_ak(key: str, command: str) -> None:
    if not _AK_COMMAND.fullmatch(command):
        raise _expected(key, command, '"AKON K0", "ASTZ K1"')


def _compiled(key: str, pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise ProfileError(
            N_("`{key}` is not a regular expression: {cause}."), key=key, cause=error
        ) from None


def _belongs(profile: Profile, key: str, belongs: bool) -> None:
    if not belongs:
        raise ProfileError(
            N_("`{key}` has no meaning for protocol {protocol}. Remove it."),
            key=key,
            protocol=profile.protocol,
        )


def _lacks(key: str, profile: Profile) -> ProfileError:
    return ProfileError(
        N_("`{key}` is needed for protocol {protocol}. Add it."), key=key, protocol=profile.protocol
    )


def _expected(key: str, value: object, examples: str) -> ProfileError:
    return ProfileError(
        N_("`{key}` cannot be {value!r}. Use a value such as: {examples}"),
        key=key,
        value=value,
        examples=examples,
    )


def _changes_state(key: str, request: object) -> ProfileError:
    return ProfileError(
        N_("`{key}` = {request!r} could change the instrument's state. Use a request that reads."),
        key=key,
        request=request,
    )

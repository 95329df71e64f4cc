"""Numbers and dates as people type and paste them. What could be read two ways is refused."""

import math
import re
from datetime import date

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_

# Not NFKC, which would turn 10² into 102.
_PLAIN = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "−‐‑‒–﹣"), "-"),
    **dict.fromkeys(map(ord, "。｡"), "."),
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"), ""),
    ord("\u3000"): " ",
    ord("﹪"): "%",
    ord("’"): "'",
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIMPLE = re.compile(r"[+-]?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9.,][0-9.,' \xa0\u2009\u202f]*?)"
    r"(?:[eE](?P<e>[+-]?[0-9]+)"
    r"| ?[×xX*] ?10(?:\^(?P<power>[+-]?[0-9]+)|(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]+)))?"
)
_UNGROUPED = re.compile(r"(?=.*[0-9])([0-9]*)(?:([.,])([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(\D)[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_LONGEST = 60
_MONTHS = "january february march april may june july august september october november december"


def plain_form(text: str) -> str:
    """Full-width characters and dashes as ASCII, without invisible ones or outer spaces."""
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def parse_number(text: str, *, decimal: str = ".", thousands: str = "") -> float:
    """`decimal` and `thousands` are the marks known to be in use: they settle 1,234 and 1.234."""
    if decimal == "." and _SIMPLE.fullmatch(text):
        return float(text)
    plain = plain_form(text)
    if not plain:
        raise BadInput(N_("A number is needed here."))
    found = _NUMBER.fullmatch(plain) if len(plain) <= _LONGEST else None
    digits = found and _with_decimal_point(found["digits"], decimal, thousands)
    if not found or not digits:
        raise BadInput(
            N_("“{text}” is not a number. Write digits only, such as 12.5."), text=excerpt(text)
        )
    exponent = found["e"] or found["power"] or (found["raised"] or "0").translate(_RAISED)
    value = float(f"{found['sign']}{digits}e{exponent}")
    if not math.isfinite(value):
        raise BadInput(N_("“{text}” is too large. Check the value."), text=excerpt(text))
    return value


def _with_decimal_point(digits: str, decimal: str, thousands: str) -> str | None:
    if (either := _EITHER.fullmatch(digits)) and either[1] != decimal:
        if either[1] == thousands:
            return digits.replace(thousands, "")
        raise BadInput(
            N_("“{text}” could be {small} or {large}. Write {small}0 or {large}."),
            text=digits,
            small=digits.replace(either[1], decimal),
            large=digits.replace(either[1], ""),
        )
    if found := _UNGROUPED.fullmatch(digits):
        return f"{found[1] or 0}.{found[3] or 0}"
    # "61 108" may be a mistyped point or two readings, so a plain space needs a decimal mark too.
    if (found := _GROUPED.fullmatch(digits)) and (found[2] != " " or found[3]):
        return f"{found[1].replace(found[2], '')}.{found[4] or 0}"
    return None


def marks_shown(text: str) -> tuple[str, str]:
    """The decimal and the thousands mark that this number proves; each may be empty."""
    digits = plain_form(text).lstrip("+-").rstrip("% ")
    if len(digits) > _LONGEST or _EITHER.fullmatch(digits):
        return "", ""
    if found := _UNGROUPED.fullmatch(digits):
        return found[2] or "", ""
    if found := _GROUPED.fullmatch(digits):
        return found[3] or "", found[2]
    return "", ""


def parse_percent(text: str, *, decimal: str = ".", thousands: str = "") -> float:
    """A number of percent: 2 and 2 % are both 2."""
    return parse_number(plain_form(text).removesuffix("%"), decimal=decimal, thousands=thousands)


def parse_date(text: str) -> date:
    """Year first in any spelling; year last only where day and month cannot be swapped."""
    plain = plain_form(text).lower()
    try:
        return date(*_date_parts(plain))
    except ValueError:
        raise BadInput(
            N_("“{text}” is not a date. Write year-month-day, such as 2027-03-31."),
            text=excerpt(text),
        ) from None


def _date_parts(plain: str) -> tuple[int, int, int]:
    if found := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", plain) or re.fullmatch(
        r"([0-9]{4}) ?[-/.年 ] ?([0-9]{1,2}) ?[-/.月 ] ?([0-9]{1,2}) ?[日号]?", plain
    ):
        return int(found[1]), int(found[2]), int(found[3])
    found = re.fullmatch(
        r"([0-9]{1,2}|[a-z]{3,})[-/. ]+([0-9]{1,2}|[a-z]{3,})[-/., ]+(\d{4})", plain
    )
    if not found:
        raise ValueError(plain)
    first, second, year = found[1], found[2], int(found[3])
    for number, month in enumerate(_MONTHS.split(), 1):
        for name, day in ((first, second), (second, first)):
            if month.startswith(name):
                return year, number, int(day)
    low, high = sorted((int(first), int(second)))
    if 0 < low < high <= 12:
        raise BadInput(
            N_("“{text}” could be {one} or {other}. Write year-month-day."),
            text=plain,
            one=date(year, low, high).isoformat(),
            other=date(year, high, low).isoformat(),
        )
    return year, low, high


def excerpt(text: str) -> str:
    """Enough of a user's text to recognise it in a message."""
    text = text.strip().replace("\n", " ")
    return text if len(text) <= 40 else text[:39] + "…"

"""A standard's contents and an analyzer's channels, each typed on one line."""

import re
from collections.abc import Iterable
from typing import Literal

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import excerpt, parse_number, parse_percent, plain_form
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import convert, convertible, normal_unit
from gascal_tui.procedures.job import Channel, Content

_NAMED = re.compile(r"(.+?)[\s:=]+([-+.]?\d.*)")
_AMOUNT = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*)")
_EXTRA = re.compile(r"[\s,]\s*(U_?rel|U|k)\s*=\s*([^\s%]*?\s*%?),?(?=\s|$)", re.IGNORECASE)
_LARGEST = 1e11


def unit_of(text: str) -> str:
    try:
        return normal_unit(text)
    except ValueError:
        raise BadInput(
            N_("“{text}” is no unit that gascal knows. Use ppm, µmol/mol, %, mg/m3 or mg/L."),
            text=excerpt(text),
        ) from None


def _positive(number: float) -> float:
    if not 0 < number < _LARGEST:
        raise BadInput(N_("Type a number above 0."))
    return number


def _amount(text: str, unit: str) -> tuple[float, str]:
    found = _AMOUNT.fullmatch(text.strip())
    value = _positive(parse_number(found[1] if found else text))
    if found and found[2]:
        return value, unit_of(found[2])
    if not unit:
        raise BadInput(N_("Give the unit after {value:g}, such as ppm or mg/L."), value=value)
    return value, unit


def _named(text: str, example: str) -> list[tuple[str, str]]:
    """Each part's component, and the rest of it."""
    named: dict[str, str] = {}
    for part in filter(str.strip, plain_form(text).split(";")):
        if not (found := _NAMED.fullmatch(part.strip())):
            raise BadInput(
                N_("“{text}” cannot be read. Write it like this: {example}"),
                text=excerpt(part),
                example=example,
            )
        if (component := normal_component(found[1])) in named:
            raise given_twice(component)
        named[component] = found[2]
    return list(named.items())


def given_twice(component: str) -> BadInput:
    return BadInput(N_("{component} is given twice. Remove one."), component=component)


def check_possible(component: str, value: float, unit: str) -> None:
    if convertible(unit, "%", component) and convert(value, unit, "%", component) > 100:
        raise BadInput(N_("That is over 100 %. Check the value and its unit."))


def parse_content(
    text: str, component: str, unit: str = "", U_rel: float | None = None, k: float = 2.0
) -> Content:
    """As in 60.2 ppm U=2 k=2. The arguments stand for what is left out."""
    text = plain_form(text)
    for name, number in _EXTRA.findall(text):
        if name.lower() == "k":
            k = _positive(parse_number(number))
        else:
            U_rel = _positive(parse_percent(number))
    value, unit = _amount(_EXTRA.sub("", text), unit)
    check_possible(component, value, unit)
    if U_rel is None:
        raise BadInput(
            N_("Give the uncertainty of {component} in percent, as in U=2."), component=component
        )
    return Content(component=component, value=value, unit=unit, U_rel=U_rel, k=k)


def parse_contents(text: str, U_rel: float | None = None, k: float = 2.0) -> list[Content]:
    named = _named(text, "SO2 60.2 ppm U=2; CO2 15 % U=1")
    return [parse_content(rest, component, "", U_rel, k) for component, rest in named]


def content_text(content: Content, unit: str, U_rel: float | None, k: float) -> str:
    """What `parse_content` reads back with the same arguments."""
    words = [
        f"{content.value:.15g}",
        content.unit if content.unit != unit else "",
        f"U={content.U_rel:.15g}" if content.U_rel != U_rel else "",
        f"k={content.k:.15g}" if content.k != k else "",
    ]
    return " ".join(filter(None, words))


def parse_channels(text: str) -> list[Channel]:
    """As in SO2 100 ppm 0.01 dry: full scale and unit, then resolution and basis if wanted."""
    channels = []
    for component, rest in _named(text, "SO2 100 ppm 0.01 dry; CO2 20 %"):
        words = rest.split()
        basis: Literal["wet", "dry"] = "dry" if words[-1].lower() in ("dry", "干基") else "wet"
        if words[-1].lower() in ("dry", "干基", "wet", "湿基"):
            words.pop()
        has_resolution = len(words) > 1 and re.fullmatch(r"[\d.,]+", words[-1])
        resolution = _positive(parse_number(words.pop())) if has_resolution else None
        full_scale, unit = _amount(" ".join(words), "")
        channels.append(
            Channel(
                component=component,
                unit=unit,
                full_scale=full_scale,
                resolution=resolution,
                basis=basis,
            )
        )
    return channels


def parse_steps(text: str) -> list[float]:
    """A divider's steps in percent. Commas part them, unless spaces or semicolons alone do."""
    plain = plain_form(text).replace("%", " ").replace("、", ";")
    parts = re.split(r",?[\s;]+" if re.search(r"\d\s*;|\d\s+\d|,\s", plain) else r"[,\s]+", plain)
    steps = sorted({parse_number(part.rstrip(",")) for part in parts if part})
    if not steps or steps[0] < 0 or steps[-1] > 100:
        raise BadInput(N_("Give steps from 0 to 100, such as: 0 10 20 50 100"))
    return steps


def steps_text(steps: Iterable[float]) -> str:
    return " ".join(f"{step:.15g}" for step in steps)

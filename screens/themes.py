"""Colours. They are few and strong, so that a 16-colour terminal keeps them apart."""

from functools import cache
from typing import Literal

from rich.style import Style
from textual.color import Color
from textual.theme import Theme

Tone = Literal["", "strong", "muted", "accent", "good", "warn", "bad", "bar", "alarm", "passed"]


def _theme(
    name: str, ink: str, paper: str, muted: str, accent: str, good: str, warn: str, bad: str
) -> Theme:
    # A cursor is reversed text, which still shows where there is no colour.
    cursors = {
        f"{cursor}-{part}": value
        for cursor in ("block-cursor", "input-cursor")
        for part, value in (("foreground", ink), ("background", paper), ("text-style", "reverse"))
    }
    return Theme(
        name=name,
        foreground=ink,
        background=paper,
        surface=paper,
        panel=paper,
        boost=paper,
        primary=accent,
        secondary=muted,
        accent=accent,
        success=good,
        warning=warn,
        error=bad,
        dark=name != "sunlight",
        ansi=name == "colourless",
        text_alpha=1.0,
        variables={
            **cursors,
            "ansi-background": paper,
            "ansi-foreground": ink,
            "text": ink,
            "text-muted": muted,
            "text-primary": accent,
            "text-accent": accent,
            "text-success": good,
            "text-warning": warn,
            "text-error": bad,
            "border": accent,
            "border-blurred": muted,
            "block-cursor-blurred-foreground": ink,
            "block-cursor-blurred-background": paper,
            "block-cursor-blurred-text-style": "underline",
            "scrollbar": muted,
            "scrollbar-background": paper,
        },
    )


THEMES = {
    theme.name: theme
    for theme in (
        _theme("dark", "#eeeeee", "#000000", "#a8a8a8", "#5fd7ff", "#5fff5f", "#ffd700", "#ff5f5f"),
        _theme(
            "sunlight", "#000000", "#ffffff", "#000000", "#0000af", "#005f00", "#5f005f", "#af0000"
        ),
        _theme("colourless", *["ansi_default"] * 7),
    )
}


@cache
def tone_style(theme_name: str, tone: Tone) -> Style:
    theme = THEMES[theme_name]
    ink = {
        "muted": theme.secondary,
        "accent": theme.accent,
        "good": theme.success,
        "warn": theme.warning,
        "bad": theme.error,
        "alarm": theme.error,
        "passed": theme.success,
    }.get(tone, theme.foreground)
    return Style(
        color=Color.parse(ink or "").rich_color,
        bgcolor=Color.parse(theme.background or "").rich_color,
        bold=tone not in ("", "muted") or theme_name == "sunlight",
        reverse=tone in ("bar", "alarm", "passed"),
    )

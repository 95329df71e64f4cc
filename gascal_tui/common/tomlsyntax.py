"""TOML that does not parse: mend the punctuation, or say which line is wrong and why."""

import json
import re

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import excerpt, plain_form
from gascal_tui.common.text import bilingual

_VALUE_ENDS = r"(?=[^\S\n]*(?:[,，\]］】}｝=＝#＃]|$))"
_TOKEN = re.compile(
    r'(?P<kept>"""(?s:.*?)"{3,5}|\'\'\'(?s:.*?)\'{3,5}|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#.*)'
    r"|＃(?P<comment>.*)"
    rf"|(?:[“”„＂\"](?P<double>.{{0,2000}}?)[“”＂\"]|[‘’＇'](?P<single>.{{0,2000}}?)[‘’＇']){_VALUE_ENDS}"
    r"|(?P<bare>[^\"'#＃“”„＂‘’＇]+)",
    re.MULTILINE,
)
_BRACKETS = str.maketrans("【】\xa0\u202f", "[]  ")
_LOOSE_DATE = re.compile(
    r"(?<==) *([0-9]{4}[-/.年][0-9]{1,2}[-/.月][0-9]{1,2}日?)(?= *(?:[,}]|$))", re.M
)
_LOOSE_TRUTH = re.compile(r"(?<==) *(true|false)\b", re.IGNORECASE)

_ADVICE = {
    "overwrite|twice|Duplicate": N_("This key or table is given twice. Keep one."),
    "Unescaped|hex value": N_("Put text that has backslashes in single quotes."),
    "Illegal character|Unterminated": N_("A closing quote is missing."),
    "Unclosed": N_("A comma or a closing bracket is missing."),
}
_USUAL_ADVICE = N_(
    "Write key = value, with text in quotes, and numbers with a decimal point and no unit."
)


def mended(text: str) -> str:
    """Plain punctuation outside of strings and comments. Each line keeps its number."""

    def mend(token: re.Match[str]) -> str:
        if token["kept"]:
            return token[0]
        if token["comment"] is not None:
            return "#"
        if token["bare"]:
            bare = plain_form(f"|{token[0]}|")[1:-1].translate(_BRACKETS)
            bare = _LOOSE_TRUTH.sub(lambda found: found[0].lower(), bare)
            return _LOOSE_DATE.sub(_as_date, bare)
        if token["single"] is not None:
            return json.dumps(token["single"], ensure_ascii=False)
        return '"' + re.sub(r'(?<!\\)"', r'\\"', token["double"]) + '"'

    return _TOKEN.sub(mend, text)


def _as_date(found: re.Match[str]) -> str:
    return "{:0>4}-{:0>2}-{:0>2}".format(*re.findall("[0-9]+", found[1]))


def refusal(error: Exception, text: str, name: object) -> BadInput:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", str(error))
    number = min(int(place[1]), len(lines)) if place else len(lines)
    advice = next((a for cue, a in _ADVICE.items() if re.search(cue, str(error))), _USUAL_ADVICE)
    return BadInput(
        N_("{path} is not valid TOML at line {line}: {text}. {advice}"),
        path=name,
        line=number,
        text=excerpt(lines[number - 1]),
        advice=bilingual(advice),
    )

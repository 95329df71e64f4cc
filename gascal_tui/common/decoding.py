"""Text files as people save them."""

import codecs
import re
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
    "\ufeff".encode("gb18030"): "gb18030",
}


def unreadable(path: Path, error: OSError) -> BadInput:
    return BadInput(
        N_("{path} cannot be read: {cause}. Check the name and the permissions."),
        path=path,
        cause=error.strerror or error,
    )


def read_limited(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(content) > limit:
        raise BadInput(
            N_("{path} is over the limit of {limit:g} MB. Check that it is the right file."),
            path=path,
            limit=limit / 1e6,
        )
    return content


def decode_text(content: bytes, name: object, *, western: bool = False) -> str:
    """UTF-8, UTF-16 or GB18030, with or without a mark; lines end in LF.

    `western` also takes Windows-1252, for a reader that would notice a wrong letter.
    """
    for encoding in _likely_encodings(content, western):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").removesuffix("\x1a")
            return text.replace("\r\n", "\n").replace("\r", "\n")
    sound = re.split("[\0\ufffd]", content.decode(errors="replace"), maxsplit=1)[0]
    raise BadInput(
        N_("{path} is not UTF-8, UTF-16 or GB18030 text, from line {line}. Save it as UTF-8."),
        path=name,
        line=sound.count("\n") + 1,
    )


def _likely_encodings(content: bytes, western: bool) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > min(len(content), 4096) // 16:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    if content.isascii():
        return ["utf-8"]
    if _chinese_that_passes_for_utf8(content):
        return ["gb18030"]
    # Müller and µmol in a Western code page also decode as GB18030, to rare characters only.
    usual = re.search(rb"[\xa1-\xf7][\xa1-\xfe]|[\x81-\xfe][0-9][\x81-\xfe][0-9]", content)
    chinese = bool(usual) and not (western and b"\xb5mol" in content)
    return ["utf-8", *["gb18030"] * chinese, *["cp1252"] * western]


def _chinese_that_passes_for_utf8(content: bytes) -> bool:
    """陆平 in GB18030 is also valid UTF-8, for ½ƽ: letters that nobody here would write."""
    try:
        text = content.decode("utf-8")
        if re.search("[\u0800-\U0010ffff]", text):
            return False
        content.decode("gb2312")
    except UnicodeDecodeError:
        return False
    return bool(re.search("[\u0180-\u02ff\u0460-\u058f]", text))

"""Text files as people save them."""

import codecs
from pathlib import Path

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_


def read_limited(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise BadInput(
            N_("{path} cannot be read: {cause}. Check the name and the permissions."),
            path=path,
            cause=error.strerror or error,
        ) from error
    if len(content) > limit:
        raise BadInput(
            N_("{path} is over the limit of {limit:g} MB. Check that it is the right file."),
            path=path,
            limit=limit / 1e6,
        )
    return content


def decode_text(content: bytes, name: object) -> str:
    """UTF-8, UTF-16 or GB18030, with or without a mark; lines end in LF."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    else:
        encodings = ["utf-8", "gb18030"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise BadInput(N_("{path} is not UTF-8, UTF-16 or GB18030 text. Save it as UTF-8."), path=name)

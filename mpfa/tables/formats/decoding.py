"""From bytes to text."""

import codecs
import contextlib
import re

from mpfa.tables.findings import Findings
from mpfa.tables.table import TableError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# In order of preference: a few names are seldom enough to tell code pages apart.
_WESTERN = ["cp1252", "cp1250", "mac_roman", "cp850"]
_NON_LATIN = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r"]
_SAMPLE_BYTES = 4096


def decode(data: bytes, encoding: str | None, findings: Findings) -> str:
    """The text, with every kind of line end turned into a newline."""
    declared = encoding or _marked(data)
    findings.encoding = declared or "utf-8"
    if not declared and len(re.findall(rb"[\0-\x08\x0e-\x19]", data[:_SAMPLE_BYTES].rstrip(b"\0"))) > 2:
        raise TableError("This is not a table in a known format; save it as CSV or xlsx.")
    try:
        text = data.decode(findings.encoding)
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        if declared or not data[:start].isascii():
            line = data.count(b"\n", 0, start) + 1
            message = f"Row {line} is not {findings.encoding} text; set the encoding option, or save the file as UTF-8."
            raise TableError(message, "encoding") from None
        text = _decode_legacy(data, start, findings)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise TableError(
            f"Row {line} holds a zero byte; remove it, save the file again, or set the encoding.", "encoding"
        )
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows or, for UTF-16 without one, the zero bytes of its digits."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 3 and low.count(0) < len(low) / 10:
            return name
    return None


def _decode_legacy(data: bytes, start: int, findings: Findings) -> str:
    begin = max(data.rfind(b"\n", 0, start) + 1, start - 40)
    words = [word for word in re.split(rb'[\s,;"]+', data[begin : begin + 1_000_000]) if not word.isascii()]
    sample = b" ".join(list(dict.fromkeys(words))[:500])[:20_000]
    candidates = sorted(_WESTERN, key=lambda name: _oddities(sample.decode(name, errors="replace")))
    # Western words have an accent here and there; other scripts are nearly all high bytes.
    if sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) > len(sample) / 4:
        from charset_normalizer import from_bytes

        matches = from_bytes(sample, cp_isolation=_NON_LATIN, threshold=1.0)
        chaos = {name: round(match.chaos, 1) for match in matches for name in match.could_be_from_charset}
        candidates = sorted((name for name in _NON_LATIN if name in chaos), key=chaos.__getitem__) + candidates
    for name in candidates:  # The last Western pages decode anything.
        with contextlib.suppress(UnicodeError):
            text = data.decode(name)
            break
    findings.encoding = name
    example = quoted(words[0].decode(name, errors="replace"))
    findings.notes.append(f"The text is not UTF-8, and was read as {name}; if {example} is wrong, set the encoding.")
    return text


def _oddities(text: str) -> int:
    """Signs of the wrong Western code page: a symbol inside a word, or an accented capital after a small letter."""
    odd = text.count("\ufffd")
    for before, character, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if not character.isascii() and character not in "’´–—·×°\xa0":
            odd += before.islower() and character.isupper()
            odd += before.isalpha() and after.isalpha() and not character.isalpha()
    return odd

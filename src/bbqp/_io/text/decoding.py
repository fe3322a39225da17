"""From bytes to text, in whichever encoding an editor or a spreadsheet chose."""

import codecs
import re
import unicodedata

from bbqp._input.checks import mismatch
from bbqp._io.source import FileSource

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_REPLACEMENTS = {"\r\n": "\n", "\r": "\n", "\ufeff": "", "\u200b": "", "−": "-"}


def decode(source: FileSource, data: bytes) -> tuple[str, str | None]:
    """Return the text with plain line ends and minus signs, and the encoding if it is a guess."""
    known = source.encoding or _evident_encoding(data)
    guess = None
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(mismatch("encoding", "the name of a text encoding", known)) from None
    except UnicodeDecodeError as cause:
        if known:
            line = data.count(b"\n", 0, cause.start) + 1
            raise source.error(f"is not valid {known} ({cause.reason})", line) from None
        # Every code page has the same digits, so a wrong guess can only misspell labels.
        guess = "Latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "Windows-1252"
        text = data.decode(guess)
    if "\0" in text:
        raise source.error("is neither text nor a binary format that bbqp reads")
    return tidied(text), guess


def tidied(text: str) -> str:
    for old, new in _REPLACEMENTS.items():
        if old[0] in text:
            text = text.replace(old, new)
    text = text.removesuffix("\x1a")  # DOS's end-of-file mark
    return unicodedata.normalize("NFC", text)  # so that a label has one spelling


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) // 4:  # digits in UTF-16 have a zero in every other byte
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

"""From bytes in any encoding, with any line ends, to the one form of text that the readers take."""

import codecs
import re

from dsi._model.checks import warn
from dsi.io.options import ENCODING, FORMAT
from dsi.messages import Message, Option

_SAMPLE_BYTES = 4096  # This much of a file shows whether it is UTF-16.
# UTF-32 comes first, since one of its marks starts with one of UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_WINDOWS_TEXT = re.compile(rb"[\x00\x81\x8d\x8f\x90\x9d]")
_DOS_END_OF_FILE = b"\x1a"


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The text, with no byte-order mark and with a newline at the end of every line."""
    if not encoding:
        encoding = _evident_encoding(data)
    if encoding or not data.isascii():
        # Files that were joined end to end have a mark at the start of each.
        data = _decode(data, encoding, notes).lstrip("\ufeff").replace("\n\ufeff", "\n").encode()
    if b"\0" in data:
        raise ValueError(
            Message("it is not text; pass {} or {} if it is a graph", FORMAT, ENCODING)
        )

    if b"\r" in data:
        for line_end in (b"\r\r\n", b"\r\n", b"\r"):
            data = data.replace(line_end, b"\n")
    data = data.removesuffix(_DOS_END_OF_FILE)
    if not data.endswith(b"\n"):
        data += b"\n"
    return data


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a mark, a pattern of zeros or an XML declaration shows."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding

    # In UTF-16, each Latin letter has a zero byte, and always on the same side.
    sample = data[:_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    many = len(sample) / 10
    if even_zeros > many > 2 * odd_zeros:
        return "utf-16-be"
    if odd_zeros > many > 2 * even_zeros:
        return "utf-16-le"

    # A declaration that can be read as ASCII is wrong if it says UTF-16.
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data)
    if declared and b"16" not in declared[1]:
        return declared[1].decode()
    return None


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Without an encoding, try UTF-8 and then Windows-1252."""
    used = encoding or "utf-8"
    try:
        text = data.decode(used)
    except LookupError:
        raise ValueError(
            Message("unknown encoding {!r}; pass another {}", encoding, ENCODING)
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or not _may_be_windows_text(data):
            cause = f"line {line} is not {encoding or 'UTF-8'} text"
            raise ValueError(Message("{}; name its encoding with {}", cause, ENCODING)) from None
        used = "cp1252"
        warn(
            Message(
                "line {} is not UTF-8, so the file is read as Windows-1252; "
                "pass {} to confirm, or name another",
                line,
                Option("encoding", used),
            )
        )
        text = data.decode(used)
    notes.append(f"encoding {used}")
    return text


def _may_be_windows_text(data: bytes) -> bool:
    is_partly_utf8 = not data.decode(errors="ignore").isascii()
    return not is_partly_utf8 and not _NOT_WINDOWS_TEXT.search(data)

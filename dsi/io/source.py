"""From a path to bytes and text: encodings, and the limits on size."""

import codecs
import csv
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from dsi._model.checks import warn
from dsi.io.options import ENCODING, FORMAT, Options
from dsi.messages import Message, Option

BASE_BYTES, MAX_EXPANSION = 2**27, 200  # A file may expand to this much, plus this times its size.
BASE_NODES = 10**7  # A file may declare this many nodes, plus one for each of its bytes.

_HEAD = 2**16  # A format is recognised by so many first bytes.
_PARSING_SHARE = 0.7  # Parsing takes this share of the time, and building the graph the rest.
_LINES_AT_ONCE = 2**16  # Progress is reported after so many lines.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass
class Source:
    """A file's contents after decompression, with a record of how they were read."""

    name: str
    data: bytes
    options: Options
    byte_limit: int
    notes: list[str] = field(default_factory=list)
    callback: Callable[[float, list[str]], object] | None = None

    @classmethod
    def open(cls, path: Any, options: Options) -> "Source":
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"read_graph takes a path, or '-' for standard input, not {path!r}")
        if path == "-":
            name, data = "standard input", sys.stdin.buffer.read()
        else:
            with open(path, "rb") as file:
                name, data = os.fsdecode(path), file.read()
        return cls(name, data, options, BASE_BYTES + MAX_EXPANSION * len(data))

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name)[1][1:].lower()

    @property
    def head(self) -> bytes:
        return self.utf8[:_HEAD]

    def report(self, share: float) -> None:
        """Tell the user's callback that this share of the file is parsed."""
        if self.callback is not None:
            self.callback(_PARSING_SHARE * share, list(dict.fromkeys(self.notes)))

    def release(self) -> None:
        """Give up the contents, so that their memory can serve the graph."""
        self.data = self.utf8 = b""

    def with_rows(self, rows: Iterable[Iterable[Any]]) -> "Source":
        """The CSV file that a table inside this one would be saved as."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        options = replace(self.options, delimiter=",", encoding=None)
        return replace(self, data=text.getvalue().encode(errors="replace"), options=options)

    def check_bytes(self, size: int) -> None:
        if size > self.byte_limit:
            raise ValueError(
                f"it expands to more than {self.byte_limit:,} bytes, the limit for a file of its "
                "size; if you trust it, store it uncompressed"
            )

    def check_nodes(self, count: int) -> None:
        if count > BASE_NODES + len(self.data):
            raise ValueError(
                f"it declares {count:,} nodes, and the limit for a file of its size is "
                f"{BASE_NODES + len(self.data):,}; correct the count, or use an edge list"
            )

    @cached_property
    def utf8(self) -> bytes:
        """The text, with no byte-order mark and with a newline at the end of every line."""
        data, encoding = self.data, self.options.encoding or self._marked_encoding()
        if encoding or not data.isascii():
            data = self._decode(encoding).lstrip("\ufeff").replace("\n\ufeff", "\n").encode()
        if b"\0" in data:
            raise ValueError(
                Message("it is not text; pass {} or {} if it is a graph", FORMAT, ENCODING)
            )
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        data = data.removesuffix(b"\x1a")  # DOS ends a file with this mark.
        return data if data.endswith(b"\n") else data + b"\n"

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS.items():
            if self.data.startswith(mark):
                return encoding
        even, odd = self.data[:4096:2].count(0), self.data[1:4096:2].count(0)
        if max(even, odd) > min(len(self.data), 4096) / 10 > 2 * min(even, odd):
            return "utf-16-be" if even > odd else "utf-16-le"
        declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", self.data)
        return declared[1].decode() if declared and b"16" not in declared[1] else None

    def _decode(self, encoding: str | None) -> str:
        try:
            text = self.data.decode(encoding or "utf-8")
        except LookupError:
            raise ValueError(
                Message("unknown encoding {!r}; pass another {}", encoding, ENCODING)
            ) from None
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            partly_utf8 = not self.data.decode(errors="ignore").isascii()
            if encoding or partly_utf8 or re.search(rb"[\x00\x81\x8d\x8f\x90\x9d]", self.data):
                cause = f"line {line} is not {encoding or 'UTF-8'} text"
                raise ValueError(
                    Message("{}; name its encoding with {}", cause, ENCODING)
                ) from None
            warn(
                Message(
                    "line {} is not UTF-8, so the file is read as Windows-1252; pass {} to "
                    "confirm, or name another",
                    line,
                    Option("encoding", "cp1252"),
                )
            )
            encoding, text = "cp1252", self.data.decode("cp1252")
        self.notes.append(f"encoding {encoding or 'utf-8'}")
        return text

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and without its newline."""
        stream = io.BytesIO(self.utf8)
        for number, line in enumerate(stream, 1):
            if number % _LINES_AT_ONCE == 0:
                self.report(stream.tell() / len(self.utf8))
            yield number, line[:-1].decode()


def read_text(path: str | os.PathLike[str], *, encoding: str | None = None) -> str:
    """A text file, decoded as `read_graph` would, with a plain newline at the end of each line."""
    return Source.open(path, Options(encoding=encoding)).utf8.decode()

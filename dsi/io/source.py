"""A file that is being read: its contents, the limits on its size, and notes for the user."""

import csv
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from dsi.io.decoding import to_utf8
from dsi.io.options import Options

BASE_BYTES = 2**27  # Any file may expand to this size,
MAX_EXPANSION = 200  # plus this many times its own size.
BASE_NODES = 10**7  # A file may declare this many nodes, plus one for each of its bytes.

_HEAD_BYTES = 2**16  # A format is recognised by this much of the text.
_PARSING_SHARE = 0.7  # Parsing takes this share of the time, and building the graph the rest.
_LINES_PER_REPORT = 2**16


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
    def open(cls, path: object, options: Options) -> "Source":
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"read_graph takes a path, or '-' for standard input, not {path!r}")
        if path == "-":
            name = "standard input"
            data = sys.stdin.buffer.read()
        else:
            name = os.fsdecode(path)
            with open(path, "rb") as file:
                data = file.read()
        return cls(name, data, options, byte_limit=BASE_BYTES + MAX_EXPANSION * len(data))

    @property
    def suffix(self) -> str:
        """The end of the name, in lower case and without its dot."""
        _, suffix = os.path.splitext(self.name)
        return suffix.removeprefix(".").lower()

    @cached_property
    def utf8(self) -> bytes:
        """The text, with no byte-order mark and with a newline at the end of every line."""
        return to_utf8(self.data, self.options.encoding, self.notes)

    @property
    def head(self) -> bytes:
        """The start of the text."""
        return self.utf8[:_HEAD_BYTES]

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and without its newline."""
        stream = io.BytesIO(self.utf8)
        for number, line in enumerate(stream, 1):
            if number % _LINES_PER_REPORT == 0:
                self.report(stream.tell() / len(self.utf8))
            yield number, line[:-1].decode()

    def report(self, share: float) -> None:
        """Tell the user's callback that this share of the file is parsed."""
        if self.callback is not None:
            distinct_notes = list(dict.fromkeys(self.notes))
            self.callback(_PARSING_SHARE * share, distinct_notes)

    def release(self) -> None:
        """Give up the contents, so that their memory can serve the graph."""
        self.data = b""
        self.utf8 = b""

    def with_rows(self, rows: Iterable[Iterable[object]]) -> "Source":
        """The CSV file that a table inside this one would be saved as."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        options = replace(self.options, delimiter=",", encoding=None)
        return replace(self, data=text.getvalue().encode(errors="replace"), options=options)

    def check_bytes(self, size: int) -> None:
        """Refuse a small file that would expand to fill the memory."""
        if size > self.byte_limit:
            raise ValueError(
                f"it expands to more than {self.byte_limit:,} bytes, the limit for a file of its "
                "size; if you trust it, store it uncompressed"
            )

    def check_nodes(self, count: int) -> None:
        """Refuse a small file that declares enough nodes to fill the memory."""
        limit = BASE_NODES + len(self.data)
        if count > limit:
            raise ValueError(
                f"it declares {count:,} nodes, and the limit for a file of its size is "
                f"{limit:,}; correct the count, or use an edge list"
            )


def read_text(path: str | os.PathLike[str], *, encoding: str | None = None) -> str:
    r"""Read a text file, and decode it as `dsi.read_graph` would.

    Parameters
    ----------
    path : str or os.PathLike
        The file, or "-" for standard input. It is not decompressed.
    encoding : str, optional
        By default what the file marks, or else UTF-8. A file that is not UTF-8 is read as
        Windows-1252 if it can be, with a warning.

    Returns
    -------
    str
        The text, with no byte-order mark and with a plain newline at the end of every line.

    Raises
    ------
    ValueError
        If the encoding is unknown, or the file is not text in that encoding.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import dsi
    >>> dsi.io.write_atomically("names.txt", "Zoë\r\nAsh".encode("utf-16"))
    >>> dsi.io.read_text("names.txt")
    'Zoë\nAsh\n'
    """
    return Source.open(path, Options(encoding=encoding)).utf8.decode()

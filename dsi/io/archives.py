"""Compressed files, and archives that hold one graph beside its description."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from dsi._model.checks import warn
from dsi.io.source import Source

_OPENERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, rb"\xfd7zXZ": lzma}
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.error,
    tarfile.TarError,
)
_MAX_LAYERS = 3  # A compressed file in a compressed tar has so many layers.
_CHUNK, _HEAD = 2**22, 2**12

_HIDDEN = re.compile(r"/$|(^|/)(__MACOSX/|\.[^./])")
_DESCRIPTION = re.compile(
    r"(?i)(^|/)(read.?me|licen[cs]e|copying|citation|meta\.)[^/]*$|\.(md|rst|html?|pdf|bib|png|jpe?g)$"
)
_NODE_DATA = re.compile(
    r"(?i)(^|[/_.-])(ent\.|rel\.|nodes?|vertices|labels?|coord|gprops|nodename)[^/]*$"
)
_ARCS = re.compile(r"(?i)(^|/)out\.|(^|[/_.-])(edges?|links?|arcs)(list)?\b[^/]*$")

Members = dict[str, Callable[[], IO[bytes] | None]]


def unpack(source: Source) -> None:
    """Undo compression and archiving. NumPy's and Excel's own archives stay as they are."""
    try:
        for _ in range(_MAX_LAYERS):
            if not (_decompress(source) or _extract(source)):
                return
    except (*_DAMAGE, OverflowError) as error:
        raise ValueError(f"cannot decompress it ({error}); fetch the file again") from None


def _decompress(source: Source) -> bool:
    for magic, module in _OPENERS.items():
        if re.match(magic, source.data):
            source.notes.append(f"compressed with {module.__name__}")
            source.name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.name)
            source.data = _drain(source, module.open(io.BytesIO(source.data)))
            return True
    return False


def _extract(source: Source) -> bool:
    members: Members
    if source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive, kind = zipfile.ZipFile(io.BytesIO(source.data)), "zip"
        members = {name: partial(archive.open, name) for name in archive.namelist()}
        if "xl/workbook.xml" in members or (members and all(x.endswith(".npy") for x in members)):
            return False
        if "[Content_Types].xml" in members or "mimetype" in members:
            raise ValueError("it is a spreadsheet or a document; save it as CSV or .xlsx")
        if any(name.endswith("/data.pkl") for name in members):
            raise ValueError("it is a PyTorch pickle; load it yourself, and pass it to dsi.Graph")
    elif source.data[257:262] == b"ustar":
        tar, kind = tarfile.TarFile(fileobj=io.BytesIO(source.data)), "tar"
        members = {x.name: partial(tar.extractfile, x) for x in tar if x.isfile()}
    else:
        return False
    source.name = _choose(members)
    source.notes.append(f"{source.name} in a {kind} archive")
    source.data = _drain(source, members[source.name]())
    return True


def _choose(members: Members) -> str:
    files = [x for x in members if not _HIDDEN.search(x) and not _DESCRIPTION.search(x)]
    data = [x for x in files if not _is_prose(x, members)] or files
    graphs = [x for x in data if not _NODE_DATA.search(x) or _ARCS.search(x)] or data
    if len(graphs) > 1:
        graphs = [x for x in graphs if _ARCS.search(x)] or graphs
    if len(graphs) != 1:
        raise ValueError(f"the archive holds {len(graphs)} files {graphs[:4]}; unpack the graph")
    if others := [x for x in data if x != graphs[0]]:
        warn(f"of the archive, {graphs[0]} is read, and {others[:4]} left out")
    return graphs[0]


def _is_prose(name: str, members: Members) -> bool:
    """Text whose lines are mostly sentences, of differing lengths."""
    if not re.search(r"(?i)(\.(txt|text|info|doc)|^[^.]*)$", name) or not (file := members[name]()):
        return False
    with file:
        text = file.read(_HEAD).decode(errors="replace")
    lines = [x.split() for x in text.splitlines() if x.strip() and x.lstrip()[0] not in "#%"]
    wordy = [x for x in lines if sum(word.strip(".,").isalpha() for word in x) > 3]
    is_table = len(lines) > 1 and len({len(x) for x in lines[:-1] or lines}) == 1 and not wordy
    has_stop = text.rstrip().endswith(".")
    return not lines or (not is_table and (2 * len(wordy) >= len(lines) or has_stop))


def _drain(source: Source, stream: Any) -> bytes:
    buffer = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK):
            buffer.write(chunk)
            source.check_bytes(buffer.tell())
    return buffer.getvalue()

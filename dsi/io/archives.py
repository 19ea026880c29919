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
from types import ModuleType
from typing import IO, TypeAlias

from dsi._model.checks import warn
from dsi.io.source import Source

# Each file of an archive by its name, with a function that opens it.
Members: TypeAlias = dict[str, Callable[[], IO[bytes] | None]]

_MAX_LAYERS = 3  # As in a compressed file inside a compressed tar archive.
_CHUNK_BYTES = 2**22  # The limit on expansion is checked after each chunk.
_SAMPLE_BYTES = 2**12  # This much of a file tells prose from data.
_SENTENCE_WORDS = 4  # A line with at least this many words counts as a sentence.
_LISTED = 4  # A message names up to this many files.

# The first bytes of a compressed file, and the module that reads it.
_COMPRESSORS: dict[bytes, ModuleType] = {
    rb"\x1f\x8b": gzip,
    rb"BZh[1-9]1AY": bz2,
    rb"\xfd7zXZ": lzma,
}
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")  # The second starts an empty archive.
_TAR_MAGIC = b"ustar"
_TAR_MAGIC_OFFSET = 257
# What those modules raise on a damaged file.
_DAMAGE = (
    OSError,
    EOFError,
    OverflowError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.error,
    tarfile.TarError,
)

# What the name of a file says of its contents.
_HIDDEN = re.compile(r"/$|(^|/)(__MACOSX/|\.[^./])")
_DESCRIPTION = re.compile(
    r"(?i)(^|/)(read.?me|licen[cs]e|copying|citation|meta\.)[^/]*$|\.(md|rst|html?|pdf|bib|png|jpe?g)$"
)
_PLAIN_TEXT = re.compile(r"(?i)(\.(txt|text|info|doc)|^[^.]*)$")
_NODE_DATA = re.compile(
    r"(?i)(^|[/_.-])(ent\.|rel\.|nodes?|vertices|labels?|coord|gprops|nodename)[^/]*$"
)
_ARCS = re.compile(r"(?i)(^|/)out\.|(^|[/_.-])(edges?|links?|arcs)(list)?\b[^/]*$")


def unpack(source: Source) -> None:
    """Undo compression and archiving. NumPy's and Excel's own archives stay as they are."""
    try:
        for _ in range(_MAX_LAYERS):
            if _decompress(source):
                continue
            if not _extract(source):
                return
    except _DAMAGE as error:
        raise ValueError(f"cannot decompress it ({error}); fetch the file again") from None


def _decompress(source: Source) -> bool:
    """Undo one layer of compression, and say whether there was one."""
    for magic, module in _COMPRESSORS.items():
        if re.match(magic, source.data):
            source.notes.append(f"compressed with {module.__name__}")
            source.name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.name)
            source.data = _read_within_limit(source, module.open(io.BytesIO(source.data)))
            return True
    return False


def _extract(source: Source) -> bool:
    """Replace an archive by the graph inside it, and say whether it was an archive."""
    if source.data.startswith(_ZIP_MAGIC):
        kind = "zip"
        members = _zip_members(source.data)
        if _is_excel_or_numpy(members):
            return False
        _refuse_documents(members)
    elif source.data.startswith(_TAR_MAGIC, _TAR_MAGIC_OFFSET):
        kind = "tar"
        members = _tar_members(source.data)
    else:
        return False

    source.name = _choose_graph(members)
    source.notes.append(f"{source.name} in a {kind} archive")
    stream = members[source.name]()
    assert stream is not None  # Only regular files are listed.
    source.data = _read_within_limit(source, stream)
    return True


def _zip_members(data: bytes) -> Members:
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {name: partial(archive.open, name) for name in archive.namelist()}


def _tar_members(data: bytes) -> Members:
    archive = tarfile.TarFile(fileobj=io.BytesIO(data))
    return {item.name: partial(archive.extractfile, item) for item in archive if item.isfile()}


def _is_excel_or_numpy(members: Members) -> bool:
    if "xl/workbook.xml" in members:
        return True
    return bool(members) and all(name.endswith(".npy") for name in members)


def _refuse_documents(members: Members) -> None:
    """Several programs save their own files as zip archives."""
    if "[Content_Types].xml" in members or "mimetype" in members:
        raise ValueError("it is a spreadsheet or a document; save it as CSV or .xlsx")
    if any(name.endswith("/data.pkl") for name in members):
        raise ValueError("it is a PyTorch pickle; load it yourself, and pass it to dsi.Graph")


def _choose_graph(members: Members) -> str:
    """The name of the one file that holds the graph."""
    visible = [name for name in members if not _HIDDEN.search(name)]
    files = [name for name in visible if not _DESCRIPTION.search(name)]
    data = _prefer(files, lambda name: not _is_prose(name, members))
    graphs = _prefer(data, lambda name: _ARCS.search(name) or not _NODE_DATA.search(name))
    graphs = _prefer(graphs, _ARCS.search)
    if len(graphs) != 1:
        raise ValueError(
            f"the archive holds {len(graphs)} files {graphs[:_LISTED]}; unpack the graph"
        )

    graph = graphs[0]
    others = [name for name in data if name != graph]
    if others:
        warn(f"of the archive, {graph} is read, and {others[:_LISTED]} left out")
    return graph


def _prefer(names: list[str], is_likely: Callable[[str], object]) -> list[str]:
    """The likely names, or all of them if none is likely."""
    likely = [name for name in names if is_likely(name)]
    return likely if likely else names


def _is_prose(name: str, members: Members) -> bool:
    """Whether it is a text file that is empty, or that holds sentences and not a table."""
    if not _PLAIN_TEXT.search(name):
        return False
    file = members[name]()
    if file is None:
        return False
    with file:
        text = file.read(_SAMPLE_BYTES).decode(errors="replace")

    lines = []
    for line in text.splitlines():
        words = line.split()
        if words and not words[0].startswith(("#", "%")):
            lines.append(words)
    if not lines:
        return True

    sentences = sum(map(_is_sentence, lines))
    widths = {len(words) for words in lines[:-1]}  # The last line may be cut short.
    if len(widths) == 1 and sentences == 0:
        return False
    return 2 * sentences >= len(lines) or text.rstrip().endswith(".")


def _is_sentence(words: list[str]) -> bool:
    alphabetic = [word for word in words if word.strip(".,").isalpha()]
    return len(alphabetic) >= _SENTENCE_WORDS


def _read_within_limit(source: Source, stream: IO[bytes]) -> bytes:
    buffer = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK_BYTES):
            buffer.write(chunk)
            source.check_bytes(buffer.tell())
    return buffer.getvalue()

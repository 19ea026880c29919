"""Streaming XML through expat, with limits on entities and depth."""

from collections.abc import Callable, Hashable
from typing import Any, NoReturn, TypeAlias
from xml.parsers import expat

from dsi.io.parsing.declared import MAX_DEPTH, DeclaredGraph, too_deep
from dsi.io.source import Source
from dsi.messages import Message

Attributes: TypeAlias = dict[str, str]
Handler: TypeAlias = Callable[[Attributes], bool | None]

NUMERIC_TYPES = {"int", "integer", "long", "float", "double", "short", "bigdecimal"}
_BYTES_PER_REPORT = 2**22


class XmlReader:
    """Calls the method `on_<tag>` at the start of each element, in any namespace.

    An element is skipped with all its contents if it has no such method, or if that returns False.
    """

    kind: str  # The name of the format, for messages.

    def __init__(self, source: Source) -> None:
        self.source = source
        self.graph = DeclaredGraph(source)
        self.path = [""]  # The document, and then the tags of the open elements that are read.

        self._skipped_depth = 0  # The number of open elements that are being skipped.
        self._handlers: dict[str, tuple[str, Handler | None]] = {}  # A cache, by the full name.
        self._text_pieces: list[str] = []
        self._text_destination: tuple[dict[Any, Any], Hashable] | None = None

        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = _refuse_entities

    @property
    def parent(self) -> str:
        """The tag of the element around the one that has just begun."""
        return self.path[-2]

    def parse(self) -> None:
        data = self.source.utf8
        first = len(data) - len(data.lstrip())  # expat allows no space before the declaration.
        try:
            for start in range(first, len(data), _BYTES_PER_REPORT):
                self._parser.Parse(data[start : start + _BYTES_PER_REPORT], False)
                self.source.report(start / len(data))
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise ValueError(f"it is not a valid {self.kind} file: {error}") from None
        except KeyError as error:  # A handler looked up an attribute that the format requires.
            self.refuse(f"<{self.path[-1]}> needs the attribute {error}")

    def refuse(self, cause: str) -> NoReturn:
        raise ValueError(Message("line {}: {}", self._parser.CurrentLineNumber, cause)) from None

    def store_text(self, into: dict[Any, Any], key: Hashable) -> None:
        """Set `into[key]` to the text of the element that has just begun, unless it is blank."""
        self._text_destination = (into, key)
        self._parser.CharacterDataHandler = self._text_pieces.append

    def _start(self, name: str, attributes: Attributes) -> None:
        if self._skipped_depth:
            self._skipped_depth += 1
            if self._skipped_depth > MAX_DEPTH:
                raise too_deep(self.kind)
            return

        try:
            tag, handler = self._handlers[name]
        except KeyError:
            _, _, tag = name.rpartition(":")
            handler = getattr(self, f"on_{tag}", None)
            self._handlers[name] = (tag, handler)

        path = self.path
        path.append(tag)
        if handler is None or handler(attributes) is False:
            path.pop()
            self._skipped_depth = 1
        elif len(path) > MAX_DEPTH:
            raise too_deep(self.kind)

    def _end(self, name: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
            return
        self.path.pop()

        if self._text_destination is not None:
            into, key = self._text_destination
            text = "".join(self._text_pieces).strip()
            if text:
                into[key] = text
            self._text_pieces.clear()
            self._text_destination = None
            self._parser.CharacterDataHandler = None


def _refuse_entities(*_: object) -> NoReturn:
    raise ValueError("it defines XML entities, which can expand without bound; remove them")

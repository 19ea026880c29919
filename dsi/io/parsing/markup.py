"""Streaming XML through expat, with limits on entities and depth."""

from typing import Any, NoReturn
from xml.parsers import expat

from dsi.io.parsing.declared import MAX_DEPTH, Declared, too_deep
from dsi.io.source import Source
from dsi.messages import Message

Attributes = dict[str, str]

_BYTES_AT_ONCE = 2**22
NUMERIC_TYPES = {"int", "integer", "long", "float", "double", "short", "bigdecimal"}


class XmlReader:
    """Calls `on_<tag>` for each element that has such a method, in any namespace. The contents
    of other elements are skipped, and so are those of one whose method returns False."""

    kind: str

    def __init__(self, source: Source) -> None:
        self.source, self.graph = source, Declared(source)
        self.path = [""]  # It lists the document and the open elements that are not skipped.
        self.text: list[str] = []
        self._skipped = 0  # It counts the depth inside a skipped element.
        self._handlers: dict[str, tuple[str, Any]] = {}
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = _refuse_entities
        self._on_text: Any = None

    def parse(self) -> None:
        data = self.source.utf8
        first = len(data) - len(data.lstrip())
        try:
            for start in range(first, len(data), _BYTES_AT_ONCE):
                self._parser.Parse(data[start : start + _BYTES_AT_ONCE], False)
                self.source.report(start / len(data))
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise ValueError(f"it is not a valid {self.kind} file: {error}") from None
        except KeyError as error:
            self.refuse(f"<{self.path[-1]}> needs the attribute {error}")

    def refuse(self, cause: str) -> NoReturn:
        raise ValueError(Message("line {}: {}", self._parser.CurrentLineNumber, cause)) from None

    def read_text(self, into: dict[Any, Any], key: Any) -> None:
        """Store the text of the element that has just begun, unless it is blank."""
        self._on_text = into, key
        self._parser.CharacterDataHandler = self.text.append

    def _start(self, name: str, attributes: Attributes) -> None:
        if self._skipped:
            self._skipped += 1
            if self._skipped > MAX_DEPTH:
                raise too_deep(self.kind)
            return
        try:
            tag, handler = self._handlers[name]
        except KeyError:
            tag = name.rpartition(":")[2]
            handler = getattr(self, f"on_{tag}", None)
            self._handlers[name] = tag, handler
        path = self.path
        path.append(tag)
        if handler is None or handler(attributes) is False:
            path.pop()
            self._skipped = 1
        elif len(path) > MAX_DEPTH:
            raise too_deep(self.kind)

    def _end(self, name: str) -> None:
        if self._skipped:
            self._skipped -= 1
            return
        self.path.pop()
        if self._on_text:
            into, key = self._on_text
            if text := "".join(self.text).strip():
                into[key] = text
            self.text.clear()
            self._on_text = self._parser.CharacterDataHandler = None


def _refuse_entities(*_: object) -> NoReturn:
    raise ValueError("it defines XML entities, which can expand without bound; remove them")

"""From files and other libraries' objects to graphs. Only the names below are public."""

from dsi.io import formats
from dsi.io.source import read_text

__all__ = ["FORMATS", "read_text"]

FORMATS = tuple(formats.FORMATS)

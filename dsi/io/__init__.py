"""From files and other libraries' objects to graphs. Only the names below are public."""

from dsi.io import formats
from dsi.io.formats.node_tables import read_node_weights, read_nodes, read_parts
from dsi.io.output import write_atomically
from dsi.io.source import read_text

__all__ = [
    "FORMATS",
    "read_node_weights",
    "read_nodes",
    "read_parts",
    "read_text",
    "write_atomically",
]

FORMATS = tuple(formats.FORMATS)

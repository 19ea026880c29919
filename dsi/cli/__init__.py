"""The dsi command. docs/command.md lists its exit codes."""

import importlib.util
import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from dsi import DisconnectedWarning
from dsi.cli import commands, files
from dsi.cli.flags import with_flags
from dsi.cli.text import printable
from dsi.cli.usage import parse

__all__: list[str] = []

_INPUTS = ("file", "nodes_file", "parts_file", "init", "node_weights", "within")
_BAD_INPUT = 1
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code. Bad usage raises SystemExit, as in argparse."""
    args = parse(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack a label's letters.

    try:
        with warnings.catch_warnings():
            _show_warnings_as_notes(args)
            _check_outputs(args)
            return commands.BY_NAME[args.command](args)
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return commands.INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output as it exits, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return _BAD_INPUT
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        text = with_flags(error)
        _say("error", text if text else "out of memory")  # A MemoryError often has no text.
        return _BAD_INPUT


def _show_warnings_as_notes(args: Namespace) -> None:
    warnings.simplefilter("always", UserWarning)
    warnings.filterwarnings("ignore", "Glyph .* missing")  # matplotlib's has no class of its own.
    if not args.json and args.command != "cluster":
        warnings.simplefilter("ignore", DisconnectedWarning)  # The summary says so.
    warnings.showwarning = _show_warning


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _say("note", with_flags(message) if isinstance(message, Warning) else message)


def _say(kind: str, text: str) -> None:
    print(f"dsi: {kind}: {printable(text)}", file=sys.stderr)


def _check_outputs(args: Namespace) -> None:
    """Check before the search that its result can be written, so that a slip does not lose it."""
    inputs = _given_paths(args, _INPUTS)
    outputs = _given_paths(args, ("output", "arcs", "plot", "certificate"))
    for option, path in outputs.items():
        files.check_destination(option, path, inputs.values())

    distinct_files = {os.path.realpath(path) for path in outputs.values()}
    if len(distinct_files) < len(outputs):
        raise ValueError("two outputs have the same file; give each a name of its own")
    if "plot" in outputs and importlib.util.find_spec("matplotlib") is None:
        raise ImportError("--plot needs matplotlib: pip install matplotlib")


def _given_paths(args: Namespace, options: Sequence[str]) -> dict[str, str]:
    return {option: getattr(args, option) for option in options if getattr(args, option, None)}

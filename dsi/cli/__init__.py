"""The dsi command. Exit codes: 0 done, 1 bad input or proof, 2 bad usage, 130 interrupted."""

import argparse
import importlib.util
import io
import os
import sys
import warnings
from collections.abc import Sequence

from dsi import DisconnectedWarning
from dsi.cli import commands, files
from dsi.cli.arguments import parser
from dsi.cli.flags import with_flags
from dsi.cli.summary import printable

__all__: list[str] = []

_BROKEN_PIPE = 141
_INPUTS = ("file", "nodes_file", "parts_file", "node_weights")
_OUTPUTS = ("output", "arcs", "plot", "certificate")


def main(argv: Sequence[str] | None = None) -> int:
    args = _parse(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.filterwarnings("ignore", "Glyph .* missing")
            if not args.json and args.command != "cluster":
                warnings.simplefilter("ignore", DisconnectedWarning)  # The summary says so.
            warnings.showwarning = _show_warning
            _check_destinations(args)
            return int(getattr(commands, args.command)(args))
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return commands.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Nothing is left to flush.
        return _BROKEN_PIPE
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, TypeError, ImportError, MemoryError) as error:
        _say("error", with_flags(error) or "out of memory")
    return 1


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _say("note", with_flags(message) if isinstance(message, Warning) else message)


def _say(kind: str, text: str) -> None:
    print(f"dsi: {kind}: {printable(text)}", file=sys.stderr)


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    grammar = parser()
    args, extra = grammar.parse_known_args(argv)
    if args.command == "score":  # A name that follows an option is lost by argparse.
        names = [args.file, *args.nodes, *(x for x in extra if not x.startswith("--"))]
        args.nodes = [name for name in names if name is not None]
        args.file = None if args.example or not args.nodes else args.nodes.pop(0)
        extra = [x for x in extra if x.startswith("--")]
        if not args.nodes and not args.nodes_file and not args.parts_file:
            grammar.error("give the set as NODE arguments or with --nodes-file, or --parts-file")
        if args.parts_file and (args.nodes or args.nodes_file or args.direction):
            grammar.error("--parts-file does not go with a set of nodes or a direction")
    if args.command == "verify" and args.file is None and extra and extra[0][:2] != "--":
        args.file, args.proof = args.proof, extra.pop(0)  # An option stood between the two.
    if extra:
        grammar.error(f"unrecognised arguments: {' '.join(extra)}")
    if (args.file is None) != args.example:
        grammar.error("give either a FILE or --example")
    if args.command == "cut" and args.seed_node and commands.given_options(args):
        flags = ", ".join("--" + name.replace("_", "-") for name in commands.given_options(args))
        grammar.error(f"--seed-node searches locally, and does not take {flags}")
    if args.command == "cluster" and args.phi is not None:
        for name in ("objective", "min_balance", "max_balance", "connected", "pin", "effort"):
            if getattr(args, name) is not None:
                grammar.error(f"--{name.replace('_', '-')} does not go with --phi")
    if args.command == "score" and args.parts_file and args.arcs:
        grammar.error("--arcs is for a set of nodes, and does not go with --parts-file")
    if args.markov and getattr(args, "node_weights", None):
        grammar.error("--markov weighs the states by their equilibrium; leave out --node-weights")
    if args.command == "cut" and args.max_volume is not None and not args.seed_node:
        grammar.error("--max-volume needs --seed-node")
    if getattr(args, "certificate", None) and args.method is None:
        args.method = "exact"
    return args


def _check_destinations(args: argparse.Namespace) -> None:
    inputs = [getattr(args, name, None) for name in _INPUTS]
    paths = {option: path for option in _OUTPUTS if (path := getattr(args, option, None))}
    for option, path in paths.items():
        files.check_destination(option, path, inputs)
    if len({*map(os.path.realpath, paths.values())}) < len(paths):
        raise ValueError("two outputs have the same file; give each a name of its own")
    if getattr(args, "plot", None) and importlib.util.find_spec("matplotlib") is None:
        raise ImportError("--plot needs matplotlib: pip install matplotlib")

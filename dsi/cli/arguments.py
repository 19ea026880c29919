"""The subcommands and their flags. The choices come from the library's type hints."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from typing import Any, get_args, get_type_hints

import dsi
from dsi.io import FORMATS

ONES = "ones"  # It stands in place of a file of node weights.
LARGEST = "largest"  # It stands in place of a file of nodes.

# Each of these flags is an argument of the same name in the library.
_SOLVER_OPTIONS = (
    "method",
    "effort",
    "min_balance",
    "max_balance",
    "direction",
    "time_limit",
    "rng",
    "workers",
    "gap",
    "threshold",
    "objective",
    "connected",
    "certificate",
)


def _choices(function: Callable[..., object], argument: str) -> tuple[str, ...]:
    """The values in the Literal that the argument is annotated with."""
    return get_args(get_type_hints(function)[argument])


_EFFORTS = _choices(dsi.min_conductance, "effort")
_DIRECTIONS = _choices(dsi.min_conductance, "direction")


def solver_options(args: Namespace) -> dict[str, Any]:
    """The options that the user gave. The others are left to the library's defaults."""
    values = {name: getattr(args, name, None) for name in _SOLVER_OPTIONS}
    return {name: value for name, value in values.items() if value is not None}


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="dsi", description="Find the bottleneck of a graph.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"dsi {dsi.__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, summary: str) -> ArgumentParser:
        command = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_reading(command)
        command.add_argument("--json", action="store_true", help="print JSON")
        return command

    _define_cut(add_command("cut", "find the cut of least conductance"))
    _define_verify(
        add_command("verify", "check a certificate; read the graph as it was read for the cut")
    )
    _define_bottlenecks(
        add_command("bottlenecks", "find the best cut, and the next once its arcs are widened")
    )
    _define_cluster(add_command("cluster", "split the graph into parts"))
    _define_hierarchy(add_command("hierarchy", "find clusters inside clusters"))
    _define_layers(add_command("layers", "find the layers that the arcs run through in order"))
    _define_score(add_command("score", "measure a given set of nodes, or given parts"))
    _define_profile(add_command("profile", "find the best cut at each balance"))
    add_command("info", "show a file's size and components, and how it was read")
    return parser


def _define_cut(command: ArgumentParser) -> None:
    methods = _choices(dsi.min_conductance, "method")
    command.add_argument("--method", choices=methods, help="default: auto")
    _add_cutting(command)
    command.add_argument(
        "--seed-node",
        action="append",
        metavar="NODE",
        help="find the cluster around it; repeatable",
    )
    command.add_argument("--max-volume", type=float, metavar="VOLUME", help="limit for --seed-node")
    command.add_argument(
        "--certificate", metavar="FILE", help="write a proof for dsi verify; implies --method exact"
    )
    _add_arcs(command)
    _add_node_weights(command)
    _add_outputs(command)


def _define_verify(command: ArgumentParser) -> None:
    command.add_argument("proof", metavar="CERTIFICATE")
    _add_node_weights(command)


def _define_bottlenecks(command: ArgumentParser) -> None:
    methods = _choices(dsi.bottlenecks, "method")
    command.add_argument("-n", "--count", type=int, default=5, help="how many; default: 5")
    command.add_argument("--method", choices=methods, help="default: auto")
    _add_cutting(command)
    _add_arcs(command)
    _add_node_weights(command)
    _add_outputs(command)


def _define_cluster(command: ArgumentParser) -> None:
    how_many = command.add_mutually_exclusive_group()
    how_many.add_argument("-k", type=int, help="the number of parts; by default the graph chooses")
    how_many.add_argument(
        "--phi", type=float, help="split along every bottleneck below this conductance"
    )

    objectives = _choices(dsi.cluster, "objective")
    command.add_argument("--objective", choices=objectives, help="default: ncut")
    command.add_argument(
        "--min-balance",
        type=_share_or_auto,
        metavar="SHARE",
        help="or auto; with -k, the default is 1 / 4k",
    )
    command.add_argument("--max-balance", type=float, metavar="SHARE", help="the most in a part")
    command.add_argument("--connected", action="store_true", default=None, help="connected parts")
    command.add_argument("--pin", action="append", metavar="NODE=PART", help="repeatable")
    command.add_argument(
        "--init", metavar="FILE", help="follow earlier parts: a file from --output, or a table"
    )
    _add_solving(command, has_direction=False)
    _add_node_weights(command)
    _add_outputs(command)


def _define_hierarchy(command: ArgumentParser) -> None:
    command.add_argument(
        "-k",
        type=int,
        action="append",
        help="a level's number of parts; repeatable; by default those that stand out",
    )
    _add_solving(command, has_direction=False)
    _add_node_weights(command)
    _add_outputs(command)


def _define_layers(command: ArgumentParser) -> None:
    command.add_argument("-k", type=int, help="the number of layers; by default the graph chooses")
    command.add_argument("--min-balance", type=float, metavar="SHARE", help="the least in a layer")
    command.add_argument("--max-balance", type=float, metavar="SHARE", help="the most in a layer")
    _add_solving(command, has_direction=False)
    _add_arcs(command)
    _add_node_weights(command)
    _add_outputs(command)


def _share_or_auto(text: str) -> float | str:
    if text == "auto":
        return text
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f"expected a share or auto, not {text!r}") from None


def _define_score(command: ArgumentParser) -> None:
    command.add_argument("nodes", nargs="*", metavar="NODE")
    command.add_argument(
        "--nodes-file", metavar="FILE", help="a list or table of nodes, or a file from --output"
    )
    command.add_argument(
        "--parts-file", metavar="FILE", help="a table of nodes and parts, or a file from --output"
    )
    command.add_argument(
        "--direction", choices=_DIRECTIONS, help="arcs that leave or enter the set"
    )
    _add_arcs(command)
    _add_node_weights(command)
    _add_outputs(command)


def _define_profile(command: ArgumentParser) -> None:
    methods = _choices(dsi.profile, "method")
    command.add_argument("--balances", type=float, nargs="+", metavar="SHARE")
    command.add_argument("--method", choices=methods, help="exact: a bound at each balance")
    _add_within(command)
    _add_solving(command)
    _add_node_weights(command)
    _add_outputs(command)


def _add_reading(command: ArgumentParser) -> None:
    command.add_argument(
        "file", nargs="?", metavar="FILE", help="a graph file, or - for standard input"
    )
    reading = command.add_argument_group("reading")
    reading.add_argument(
        "--example", action="store_true", help="use the example graph in place of a file"
    )
    reading.add_argument(
        "--markov", action="store_true", help="the weights are a chain's chances, counts or rates"
    )

    kept = reading.add_mutually_exclusive_group()
    kept.add_argument(
        "--largest-component", action="store_true", help="keep the largest strong component"
    )
    kept.add_argument(
        "--closed-class", action="store_true", help="keep the states where the chain ends"
    )

    reading.add_argument("--format", choices=FORMATS, metavar="FORMAT", help=", ".join(FORMATS))
    direction = reading.add_mutually_exclusive_group()
    direction.add_argument("--directed", action="store_true", default=None, help="read arcs")
    direction.add_argument(
        "--undirected", action="store_false", dest="directed", default=None, help="read edges"
    )

    reading.add_argument("--source", metavar="COLUMN", help="a name, or a number from 0")
    reading.add_argument("--target", metavar="COLUMN")
    weights = reading.add_mutually_exclusive_group()
    weights.add_argument("--weight", metavar="COLUMN", help="a column, attribute or variable")
    weights.add_argument(
        "--no-weights", action="store_false", dest="weight", default=None, help="count arcs"
    )

    reading.add_argument("--header", action=BooleanOptionalAction, help="the first row is not data")
    reading.add_argument(
        "--missing", type=float, metavar="WEIGHT", help="the weight of an empty or NA cell"
    )
    reading.add_argument(
        "--skip-blank", action="store_true", help="leave out the rows that lack an end"
    )
    reading.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,"
    )
    reading.add_argument(
        "--delimiter", metavar="TEXT", help="what separates the cells, such as : or tab"
    )
    reading.add_argument("--encoding", help="such as cp1252")


def _add_cutting(command: ArgumentParser) -> None:
    command.add_argument(
        "--min-balance", type=float, metavar="SHARE", help="least share, up to 0.5"
    )
    _add_within(command)
    _add_solving(command)
    command.add_argument(
        "--gap", type=float, metavar="SHARE", help="stop once the bound is this near"
    )
    command.add_argument(
        "--threshold", type=float, help="stop once it is known whether a cut is below"
    )


def _add_within(command: ArgumentParser) -> None:
    command.add_argument(
        "--within",
        metavar="FILE",
        help=f"a table of the nodes that the smaller side may hold, or {LARGEST} for the largest "
        "strong component; the side is measured in the whole graph",
    )


def _add_solving(command: ArgumentParser, *, has_direction: bool = True) -> None:
    command.add_argument("--effort", choices=_EFFORTS)
    if has_direction:
        command.add_argument(
            "--direction", choices=_DIRECTIONS, help="arcs that leave or enter the side"
        )
    command.add_argument("--time-limit", type=float, metavar="SECONDS")
    command.add_argument("--rng", type=int, metavar="SEED", help="default: 0")
    command.add_argument("--workers", type=int, metavar="THREADS")


def _add_arcs(command: ArgumentParser) -> None:
    command.add_argument("--arcs", metavar="FILE", help="write the arcs that cross, as .csv")


def _add_node_weights(command: ArgumentParser) -> None:
    command.add_argument(
        "--node-weights",
        metavar="FILE",
        help=f"a table of volumes to use in place of the degrees, or {ONES} for edge expansion",
    )


def _add_outputs(command: ArgumentParser) -> None:
    command.add_argument(
        "--output", metavar="FILE", help="write the sides or parts, as .csv or .json"
    )
    command.add_argument("--plot", metavar="FILE", help="draw a picture, as .png, .svg or .pdf")

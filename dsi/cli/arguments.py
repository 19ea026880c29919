"""The command line's grammar."""

import argparse
from typing import get_args, get_type_hints

import dsi
from dsi.io import FORMATS

_ARGUMENTS = get_type_hints(dsi.min_conductance)
METHODS, EFFORTS, DIRECTIONS = (get_args(_ARGUMENTS[x]) for x in ("method", "effort", "direction"))

PROFILE_METHODS = get_args(get_type_hints(dsi.profile)["method"])
OBJECTIVES = get_args(get_type_hints(dsi.cluster)["objective"])
ONES = "ones"  # It stands in place of a file of node weights.


def _share_or_auto(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a share or auto, not {text!r}") from None


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="dsi", description="Find the bottleneck of a graph.", allow_abbrev=False
    )
    top.add_argument("--version", action="version", version=f"dsi {dsi.__version__}")
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_reading(sub)
        sub.add_argument("--json", action="store_true", help="print JSON")
        return sub

    cut = command("cut", "find the cut of least conductance")
    cut.add_argument("--method", choices=METHODS, help="default: auto")
    _add_cutting(cut)
    cut.add_argument(
        "--seed-node",
        action="append",
        metavar="NODE",
        help="find the cluster around it; repeatable",
    )
    cut.add_argument("--max-volume", type=float, metavar="VOLUME", help="limit for --seed-node")
    cut.add_argument(
        "--certificate", metavar="FILE", help="write a proof for dsi verify; implies --method exact"
    )

    verify = command("verify", "check a certificate; read the graph as it was read for the cut")
    verify.add_argument("proof", metavar="CERTIFICATE")

    several = command("bottlenecks", "find the best cut, and the next once its arcs are widened")
    several.add_argument("-n", "--count", type=int, default=5, help="how many; default: 5")
    several.add_argument("--method", choices=PROFILE_METHODS, help="default: auto")
    _add_cutting(several)

    cluster = command("cluster", "split the graph into parts")
    how = cluster.add_mutually_exclusive_group().add_argument
    how("-k", type=int, help="the number of parts; by default the graph chooses")
    how("--phi", type=float, help="split along every bottleneck below this conductance")
    cluster.add_argument("--objective", choices=OBJECTIVES, help="default: ncut")
    cluster.add_argument(
        "--min-balance",
        type=_share_or_auto,
        metavar="SHARE",
        help="or auto; with -k, the default is 1 / 4k",
    )
    cluster.add_argument("--max-balance", type=float, metavar="SHARE", help="the most in a part")
    cluster.add_argument("--connected", action="store_true", default=None, help="connected parts")
    cluster.add_argument("--pin", action="append", metavar="NODE=PART", help="repeatable")
    _add_solving(cluster, has_direction=False)

    score = command("score", "measure a given set of nodes, or given parts")
    score.add_argument("nodes", nargs="*", metavar="NODE")
    score.add_argument(
        "--nodes-file", metavar="FILE", help="a list or table of nodes, or a file from --output"
    )
    score.add_argument(
        "--parts-file", metavar="FILE", help="a table of nodes and parts, or a file from --output"
    )
    score.add_argument("--direction", choices=DIRECTIONS, help="arcs that leave or enter the set")

    profile = command("profile", "find the best cut at each balance")
    profile.add_argument("--balances", type=float, nargs="+", metavar="SHARE")
    profile.add_argument("--method", choices=PROFILE_METHODS, help="exact: a bound at each balance")
    _add_solving(profile)

    command("info", "show a file's size and components, and how it was read")
    for sub in (cut, several, score):
        sub.add_argument("--arcs", metavar="FILE", help="write the arcs that cross, as .csv")
    for sub in (cut, several, cluster, score, profile, verify):
        sub.add_argument(
            "--node-weights",
            metavar="FILE",
            help=f"a table of volumes to use in place of the degrees, or {ONES} for edge expansion",
        )
    for sub in (cut, several, cluster, score, profile):
        sub.add_argument(
            "--output", metavar="FILE", help="write the sides or parts, as .csv or .json"
        )
        sub.add_argument("--plot", metavar="FILE", help="draw a picture, as .png, .svg or .pdf")
    return top


def _add_reading(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "file", nargs="?", metavar="FILE", help="a graph file, or - for standard input"
    )
    group = sub.add_argument_group("reading")
    add = group.add_argument
    add("--example", action="store_true", help="use the example graph in place of a file")
    add("--markov", action="store_true", help="the weights are a chain's chances, counts or rates")
    part = group.add_mutually_exclusive_group().add_argument
    part("--largest-component", action="store_true", help="keep the largest strong component")
    part("--closed-class", action="store_true", help="keep the states where the chain ends")
    add("--format", choices=FORMATS, metavar="FORMAT", help=", ".join(FORMATS))
    way = group.add_mutually_exclusive_group().add_argument
    way("--directed", action="store_true", default=None, help="read arcs")
    way("--undirected", action="store_false", dest="directed", default=None, help="read edges")
    add("--source", metavar="COLUMN", help="a name, or a number from 0")
    add("--target", metavar="COLUMN")
    weights = group.add_mutually_exclusive_group().add_argument
    weights("--weight", metavar="COLUMN", help="a column, attribute or variable")
    weights("--no-weights", action="store_false", dest="weight", default=None, help="count arcs")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row is not data")
    add("--missing", type=float, metavar="WEIGHT", help="the weight of an empty or NA cell")
    add("--skip-blank", action="store_true", help="leave out the rows that lack an end")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--delimiter", metavar="TEXT", help="what separates the cells, such as : or tab")
    add("--encoding", help="such as cp1252")


def _add_cutting(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--min-balance", type=float, metavar="SHARE", help="least share, up to 0.5")
    _add_solving(sub)
    sub.add_argument("--gap", type=float, metavar="SHARE", help="stop once the bound is this near")
    sub.add_argument("--threshold", type=float, help="stop once it is known whether a cut is below")


def _add_solving(sub: argparse.ArgumentParser, *, has_direction: bool = True) -> None:
    sub.add_argument("--effort", choices=EFFORTS)
    if has_direction:
        sub.add_argument(
            "--direction", choices=DIRECTIONS, help="arcs that leave or enter the side"
        )
    sub.add_argument("--time-limit", type=float, metavar="SECONDS")
    sub.add_argument("--rng", type=int, metavar="SEED", help="default: 0")
    sub.add_argument("--workers", type=int, metavar="THREADS")

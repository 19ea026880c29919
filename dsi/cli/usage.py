"""Parsing the command line, with the rules that argparse cannot express."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from dsi.cli.arguments import build_parser, solver_options

_NOT_WITH_PHI = ("objective", "min_balance", "max_balance", "connected", "pin", "init", "effort")


def parse(argv: Sequence[str] | None) -> Namespace:
    """The arguments. Bad usage prints its cause and exits with code 2."""
    parser = build_parser()
    # FILE is optional, so argparse leaves over any further names that follow an option.
    args, left_over = parser.parse_known_args(argv)
    if args.command == "score":
        left_over = _take_nodes(args, left_over)
        _check_what_is_scored(parser, args)
    elif args.command == "verify":
        left_over = _take_certificate(args, left_over)
    if left_over:
        parser.error(f"unrecognised arguments: {' '.join(left_over)}")

    has_file = args.file is not None
    if has_file == args.example:
        parser.error("give either a FILE or --example")
    _check_combinations(parser, args)

    if args.command == "cut" and args.certificate and args.method is None:
        args.method = "exact"
    return args


def _take_nodes(args: Namespace, left_over: list[str]) -> list[str]:
    """Share out the names of `dsi score` between FILE and the nodes, and return unknown flags."""
    names = [] if args.file is None else [args.file]
    names += args.nodes
    names += [word for word in left_over if not word.startswith("--")]

    args.file = None
    if names and not args.example:
        args.file = names.pop(0)
    args.nodes = names
    return [word for word in left_over if word.startswith("--")]


def _take_certificate(args: Namespace, left_over: list[str]) -> list[str]:
    """Mend `dsi verify FILE --flag CERTIFICATE`, where argparse takes FILE for the certificate."""
    if args.file is None and left_over and not left_over[0].startswith("--"):
        args.file = args.proof
        args.proof = left_over[0]
        return left_over[1:]
    return left_over


def _check_what_is_scored(parser: ArgumentParser, args: Namespace) -> None:
    has_set = bool(args.nodes or args.nodes_file)
    if not has_set and not args.parts_file:
        parser.error("give the set as NODE arguments or with --nodes-file, or --parts-file")
    if args.parts_file and (has_set or args.direction):
        parser.error("--parts-file does not go with a set of nodes or a direction")


def _check_combinations(parser: ArgumentParser, args: Namespace) -> None:
    if args.command == "cut" and args.seed_node:
        flags = [_flag(name) for name in solver_options(args) if name != "direction"]
        if args.within:
            flags.append("--within")
        if flags:
            parser.error(f"--seed-node searches locally, and does not take {', '.join(flags)}")
    if args.command == "cluster" and args.phi is not None:
        for name in _NOT_WITH_PHI:
            if getattr(args, name) is not None:
                parser.error(f"{_flag(name)} does not go with --phi")
    if args.command == "score" and args.parts_file and args.arcs:
        parser.error("--arcs is for a set of nodes, and does not go with --parts-file")
    if args.largest_component and getattr(args, "within", None):
        parser.error("--within measures in the whole graph; leave out --largest-component")
    if args.markov and getattr(args, "node_weights", None):
        parser.error("--markov weighs the states by their equilibrium; leave out --node-weights")
    if args.command == "cut" and args.max_volume is not None and not args.seed_node:
        parser.error("--max-volume needs --seed-node")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")

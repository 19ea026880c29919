"""The command line that all benchmarks share, and the libraries that they import on demand."""

import argparse
import importlib
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TypeVar

T = TypeVar("T")
Part = Callable[[argparse.Namespace], None]

FOLDER_HELP = "run on the graph files in this folder"
QUICK_HELP = "a trial at a tiny size, whose figures mean nothing"
TEST_SUPPORT = Path(__file__).resolve().parent.parent / "tests" / "support"


@dataclass
class Options:
    """The options that decide which graphs a run gets. `parse_arguments` sets them."""

    folder: Path | None = None
    quick: bool = False


OPTIONS = Options()


def data_folder() -> Path | None:
    """The folder of reference data, if this run uses it."""
    if OPTIONS.folder is not None or not os.environ.get("DSI_DATA"):
        return None
    return Path(os.environ["DSI_DATA"])


def full_or_quick(full: T, quick: T) -> T:
    return quick if OPTIONS.quick else full


def first_line() -> str:
    """Says where the graphs come from, so that no output is taken for another's."""
    if OPTIONS.folder is not None:
        line = f"Graphs: the files in {OPTIONS.folder}."
    elif data_folder() is not None:
        line = "Graphs: the reference data in DSI_DATA."
    else:
        line = "Graphs: generated from seeds, since neither DSI_DATA nor --folder is given."
    if OPTIONS.quick:
        line += " This is a quick trial, whose figures mean nothing."
    return line


def parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Add --graphs, --folder and --quick, parse the command line, and print the first line."""
    parser.add_argument(
        "--graphs", nargs="*", default=[], metavar="TEXT", help="keep graphs whose names hold one"
    )
    parser.add_argument("--folder", type=Path, metavar="PATH", help=FOLDER_HELP)
    parser.add_argument("--quick", action="store_true", help=QUICK_HELP)
    args = parser.parse_args()
    if args.folder is not None and not args.folder.is_dir():
        parser.error(f"{args.folder} is not a folder")

    OPTIONS.folder = args.folder
    OPTIONS.quick = args.quick
    print(first_line(), flush=True)
    return args


def one_of(names: Sequence[str]) -> Callable[[str], str]:
    """An argparse type. `choices` would refuse a list as the default before Python 3.14."""

    def check(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(names)}")
        return name

    return check


def run_parts(parser: argparse.ArgumentParser, parts: Sequence[Part]) -> None:
    """Run the parts that the command line names, or all."""
    by_name = {part.__name__: part for part in parts}
    names = list(by_name)
    parser.add_argument(
        "parts", nargs="*", type=one_of(names), default=names, help=", ".join(names)
    )
    args = parse_arguments(parser)

    for name in args.parts:
        print(f"\n== {name}", flush=True)
        by_name[name](args)
        sys.stdout.flush()


@cache
def say_once(note: str) -> None:
    print(note, flush=True)


def say_folder_is_unused(reason: str) -> None:
    if OPTIONS.folder is not None:
        print(f"This runs on generated graphs, not on the folder: {reason}.", flush=True)


def require(name: str) -> ModuleType:
    """Import a module, or end the run with a message that says how to install what it lacks."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        sys.exit(
            f"this benchmark needs {error.name}, which is not installed; "
            "it comes with the extra 'bench': pip install -e '.[bench]'"
        )


def from_tests(name: str) -> ModuleType:
    """A module of tests/support, which has graphs with known answers, and the MILP model."""
    if str(TEST_SUPPORT) not in sys.path:
        sys.path.append(str(TEST_SUPPORT))
    return require(name)

"""Quality and time of method="auto", against the best known cuts and one METIS bisection."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from command import full_or_quick, one_of, parse_arguments, require, say_folder_is_unused
from common import BALANCE, Case, geometric_mean, large, lifts, median_seconds, real, suite, timed
from partitioners import kaminpar, metis

import dsi

SETTINGS: dict[str, dict[str, Any]] = {
    "fast": {"effort": "fast"},
    "fast-balanced": {"effort": "fast", "min_balance": BALANCE},
    "default": {},
    "default-balanced": {"min_balance": BALANCE},
    "strong": {"effort": "strong", "time_limit": 5},
}
SEEDS = 10
LARGE_SEEDS = 3
QUICK_SECONDS = 0.05
HUGE_ARCS = 10**7  # On a larger graph, METIS is timed only once.


class Result(NamedTuple):
    """One setting on one graph, over all seeds."""

    quality: float
    worst: float
    time: float  # The median, over METIS's.
    proved_share: float


def measure(case: Case, setting: str, args: argparse.Namespace, metis_seconds: float) -> Result:
    options = SETTINGS[setting] | {"workers": args.workers}
    if args.quick and "time_limit" in options:
        options["time_limit"] = QUICK_SECONDS
    best = case.best(options.get("min_balance", 0))

    qualities = []
    times = []
    proofs = []
    for seed in range(args.seeds):
        cut, seconds = timed(dsi.min_conductance, case.graph(), rng=seed, **options)
        qualities.append(cut.conductance / best)
        times.append(seconds)
        proofs.append(cut.optimal)

    time = float(np.median(times)) / metis_seconds
    return Result(geometric_mean(qualities), max(qualities), time, float(np.mean(proofs)))


def summarise(title: str, results: dict[str, Result]) -> None:
    quality, worst, time, proved = np.transpose(list(results.values()))
    worst_name = list(results)[worst.argmax()]
    print(
        f"{title:32} quality {geometric_mean(quality):.4f}, worst {worst.max():.3f} "
        f"({worst_name}), time {geometric_mean(time):.2f}x, slowest {time.max():.1f}x, "
        f"proved {proved.sum():.1f} of {len(results)}",
        flush=True,
    )


def fast_seconds(case: Case, workers: int) -> float:
    """The lesser time of two runs."""
    least = np.inf
    for _ in range(2):
        _, seconds = timed(dsi.min_conductance, case.graph(), effort="fast", workers=workers)
        least = min(least, seconds)
    return least


def compare_threads(case: Case, metis_seconds: float) -> None:
    gain = fast_seconds(case, 1) / fast_seconds(case, 2)
    sides, seconds = timed(kaminpar(case.matrix))
    quality = dsi.conductance(case.graph(), np.array(sides, bool)) / case.best()
    chains = require("longest_chain").work_over_span(case.graph())  # It needs this release.
    print(
        f"{case.name:20} two workers {gain:.2f}x as fast; work {chains:.1f}x the longest chain; "
        f"KaMinPar quality {quality:.3f}, time {seconds / metis_seconds:.2f}x",
        flush=True,
    )


def read_command_line() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    names = list(SETTINGS)
    parser.add_argument(
        "settings", nargs="*", type=one_of(names), default=names, help=", ".join(names)
    )
    parser.add_argument("--large", action="store_true", help="the graphs of generated/large.py")
    parser.add_argument(
        "--real", type=Path, metavar="FOLDER", help="the real large graphs, some from this folder"
    )
    parser.add_argument("--bases", nargs="+", default=[], metavar="NAME", help="for --lifts")
    parser.add_argument("--lifts", type=float, metavar="ARCS", help="graphs grown to this size")
    parser.add_argument(
        "--seeds", type=int, help=f"default: {SEEDS}; {LARGE_SEEDS} on large graphs"
    )
    parser.add_argument("--workers", type=int)
    parser.add_argument("--threads", action="store_true", help="compare one worker, and KaMinPar")
    parser.add_argument("--verbose", action="store_true", help="a row for each graph")
    args = parse_arguments(parser)

    if not args.seeds:
        seeds = LARGE_SEEDS if args.large or args.lifts or args.real else SEEDS
        args.seeds = full_or_quick(seeds, 1)
    return args


def chosen_cases(args: argparse.Namespace) -> Iterable[Case]:
    if args.lifts:
        return lifts(args.lifts, args.graphs, args.bases)
    if args.real:
        return real(args.real, args.graphs)
    if args.large:
        say_folder_is_unused("--large asks for them")
        return large(args.graphs)
    return suite(args.graphs)


def main() -> None:
    args = read_command_line()
    results: dict[str, dict[str, Result]] = {setting: {} for setting in args.settings}
    aside = set()
    for case in chosen_cases(args):
        repeats = 1 if case.matrix.nnz > HUGE_ARCS else 3
        metis_seconds = median_seconds(metis(case.matrix), repeats)
        if case.is_aside:
            aside.add(case.name)
        for setting in args.settings:
            result = measure(case, setting, args, metis_seconds)
            results[setting][case.name] = result
            if args.verbose:
                cells = [f"{value:8.4f}" for value in result]
                print(f"{case.name:20} {setting:17}", *cells, flush=True)
        if args.threads:
            compare_threads(case, metis_seconds)

    print(
        "Quality is over the best known cut, and time over one METIS bisection. "
        "The count of proofs is a mean over the seeds."
    )
    for setting, by_name in results.items():
        if not by_name:
            print(f"{setting}: no graph matches")
            continue
        summarise(setting, by_name)
        tuned_on = {name: result for name, result in by_name.items() if name not in aside}
        set_aside = {name: result for name, result in by_name.items() if name in aside}
        if tuned_on and set_aside:
            summarise("  tuned on", tuned_on)
            summarise("  set aside", set_aside)


if __name__ == "__main__":
    main()

"""Quality and time of method="auto", against the best known cuts and one METIS bisection."""

import argparse
from typing import Any

import numpy as np
from common import Case, geometric_mean, kaminpar, large, lifts, median_seconds, metis, suite, timed

import dsi

SETTINGS: dict[str, dict[str, Any]] = {
    "fast": {"effort": "fast"},
    "fast-balanced": {"effort": "fast", "min_balance": 0.2},
    "default": {},
    "default-balanced": {"min_balance": 0.2},
    "strong": {"effort": "strong", "time_limit": 5},
}


def measure(case: Case, setting: str, args: argparse.Namespace, unit: float) -> list[float]:
    """The mean quality and the worst, the median time, and the share of the runs that proved."""
    options = SETTINGS[setting] | {"workers": args.workers}
    runs = [timed(dsi.min_conductance, case.graph(), rng=k, **options) for k in range(args.seeds)]
    best = case["best_at_balance_20" if "min_balance" in options else "best"]
    quality = [cut.conductance / best for cut, _ in runs]
    time = float(np.median([seconds for _, seconds in runs])) / unit
    return [geometric_mean(quality), max(quality), time, np.mean([x.optimal for x, _ in runs])]


def summarise(title: str, rows: dict[str, list[float]]) -> None:
    quality, worst, time, proved = np.transpose(list(rows.values()))
    names = list(rows)
    print(
        f"{title:32} quality {geometric_mean(quality):.4f}, worst {worst.max():.3f} "
        f"({names[worst.argmax()]}), time {geometric_mean(time):.2f}x, slowest {time.max():.1f}x, "
        f"proved {proved.sum():.1f} of {len(rows)}",
        flush=True,
    )


def compare_threads(case: Case, unit: float) -> None:
    one, two = (
        min(timed(dsi.min_conductance, case.graph(), effort="fast", workers=w)[1] for _ in "ab")
        for w in (1, 2)
    )
    sides, seconds = timed(kaminpar(case.matrix))
    quality = dsi.conductance(case.graph(), np.array(sides, bool)) / case["best"]
    print(
        f"{case.name:20} two workers {one / two:.2f}x as fast; KaMinPar quality {quality:.3f}, "
        f"time {seconds / unit:.2f}x"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", default=list(SETTINGS), help=", ".join(SETTINGS))
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    parser.add_argument("--large", action="store_true", help="the generated graphs of large.py")
    parser.add_argument("--lifts", type=float, metavar="ARCS", help="the graphs of lifts.py")
    parser.add_argument("--seeds", type=int, help="default: 10, or 3 on the large graphs")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--threads", action="store_true", help="compare one worker, and KaMinPar")
    parser.add_argument("--verbose", action="store_true", help="a row for each graph")
    args = parser.parse_args()
    args.seeds = args.seeds or (3 if args.large or args.lifts else 10)
    rows: dict[str, dict[str, list[float]]] = {setting: {} for setting in args.settings}
    aside = set()
    cases = (
        lifts(args.lifts, args.graphs)
        if args.lifts
        else (large if args.large else suite)(args.graphs)
    )
    for case in cases:
        unit = median_seconds(metis(case.matrix), 1 if case.matrix.nnz > 10**7 else 3)
        aside |= {case.name} if case.is_aside else set()
        for setting in args.settings:
            row = rows[setting][case.name] = measure(case, setting, args, unit)
            if args.verbose:
                print(f"{case.name:20} {setting:17}", *(f"{x:8.4f}" for x in row), flush=True)
        if args.threads:
            compare_threads(case, unit)
    for setting, found in rows.items():
        summarise(setting, found)
        if aside and aside != found.keys():
            summarise("  tuned on", {x: row for x, row in found.items() if x not in aside})
            summarise("  set aside", {x: row for x, row in found.items() if x in aside})


if __name__ == "__main__":
    main()

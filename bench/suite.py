"""Quality and time of method="auto" over the suite, against the best known cuts and METIS."""

import argparse
from typing import Any

import numpy as np
from common import Case, geometric_mean, median_seconds, metis, suite, timed

import dsi

REPEATS = 3  # both sides are timed by the median of this many calls
SETTINGS: dict[str, dict[str, Any]] = {
    "fast": {"effort": "fast"},
    "default": {},
    "balanced": {"min_balance": 0.2},
    "strong": {"effort": "strong", "time_limit": 30},
}


def best_known(case: Case, setting: str) -> float:
    return case["best_at_balance_20" if setting == "balanced" else "best"]


def report(setting: str, cases: list[Case], seeds: int, workers: int | None, verbose: bool) -> None:
    quality, times, proved = (np.zeros((len(cases), seeds)) for _ in range(3))
    for k, case in enumerate(cases):
        unit = median_seconds(metis(case.matrix), REPEATS)
        for seed in range(seeds):
            options = SETTINGS[setting] | {"rng": seed, "workers": workers}
            repeats = 1 if setting == "strong" else REPEATS
            runs = [timed(dsi.min_conductance, case.graph(), **options) for _ in range(repeats)]
            cut, seconds = runs[0][0], np.median([seconds for _, seconds in runs])
            quality[k, seed] = cut.conductance / best_known(case, setting)
            times[k, seed], proved[k, seed] = seconds / unit, cut.optimal
        if verbose:
            cells = zip(quality[k], times[k], proved[k], strict=True)
            print(
                f"{case.name:16}",
                *(f"{q:8.4f}{'*' if p else ' '}{t:6.1f}x" for q, t, p in cells),
                flush=True,
            )
    names = np.array([case.name for case in cases])
    known = np.array([case.reference["proved"] == "yes" for case in cases])
    relative = quality
    if setting == "fast":
        relative = quality * np.array([[case["best"] / case["metis_mqi"]] for case in cases])
    for seed in range(seeds):
        worst = relative[:, seed].argmax()
        print(
            f"{setting} seed {seed}: quality {geometric_mean(quality[:, seed]):.4f}, worst "
            f"{relative[worst, seed]:.4f}{' of metis_mqi' * (setting == 'fast')} ({names[worst]}), "
            f"time {geometric_mean(times[:, seed]):.2f}x METIS, proved {proved[:, seed].sum():.0f}"
            + f", known optima found {(quality[known, seed] < 1 + 1e-9).sum()} and proved "
            f"{proved[known, seed].sum():.0f} of {known.sum()}" * (setting != "balanced")
        )
    lowest = quality.min(axis=1)
    beaten = [f"{name} {q:.5f}" for name, q in zip(names, lowest, strict=True) if q < 1 - 1e-9]
    print(f"{setting} beats the best known on:", ", ".join(beaten) or "none", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", default=list(SETTINGS), help=", ".join(SETTINGS))
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--verbose", action="store_true", help="a row for each graph; * is proved")
    args = parser.parse_args()
    cases = suite(args.graphs)
    for setting in args.settings:
        report(setting, cases, args.seeds, args.workers, args.verbose)


if __name__ == "__main__":
    main()

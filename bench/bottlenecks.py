"""Five bottlenecks against one, on the suite: their time, and how many are proved."""

import argparse
from typing import NamedTuple

from command import parse_arguments
from common import Case, geometric_mean, suite, timed

import dsi

COUNT = 5
SLOW_RATIO = 4  # The summary counts the graphs on which five take more than this times one.


class Run(NamedTuple):
    case: Case
    seconds_for_one: float
    seconds_for_five: float
    cuts: list[dsi.Cut]

    @property
    def ratio(self) -> float:
        return self.seconds_for_five / self.seconds_for_one


def summarise(title: str, runs: list[Run]) -> None:
    if not runs:
        return
    mean_ratio = geometric_mean(run.ratio for run in runs)
    total_for_one = sum(run.seconds_for_one for run in runs)
    total_for_five = sum(run.seconds_for_five for run in runs)
    slow = [run for run in runs if run.ratio > SLOW_RATIO]
    slowest = max(runs, key=lambda run: run.ratio)
    cuts = [cut for run in runs for cut in run.cuts]
    proved = [cut for cut in cuts if cut.optimal]
    print(
        f"{title}: {mean_ratio:.2f} times as long, {total_for_five / total_for_one:.2f} in all, "
        f"{len(slow)} of {len(runs)} above {SLOW_RATIO}, "
        f"at most {slowest.ratio:.1f} ({slowest.case.name}); {len(proved)} of {len(cuts)} proved"
    )


def starred_if_proved(cut: dsi.Cut) -> str:
    star = "*" if cut.optimal else ""
    return f"{cut.conductance:.4g}{star}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--min-balance", type=float, default=0)
    args = parse_arguments(parser)
    options = {"effort": args.effort, "min_balance": args.min_balance}

    runs = []
    for case in suite(args.graphs):
        _, seconds_for_one = timed(dsi.min_conductance, case.graph(), **options)
        cuts, seconds_for_five = timed(dsi.bottlenecks, case.graph(), COUNT, **options)
        run = Run(case, seconds_for_one, seconds_for_five, cuts)
        runs.append(run)
        values = map(starred_if_proved, cuts)
        print(f"{case.name:20} {seconds_for_one:6.2f} s {run.ratio:5.1f}x ", *values, flush=True)

    if not runs:
        print("no graph matches")
    summarise("all", runs)
    summarise("set aside", [run for run in runs if run.case.is_aside])


if __name__ == "__main__":
    main()

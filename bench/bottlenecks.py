"""Five bottlenecks against one, on the suite: their time, and how many are proved."""

import argparse
from typing import NamedTuple

from common import Case, geometric_mean, suite, timed

import dsi

COUNT = 5


class Run(NamedTuple):
    case: Case
    one: float
    five: float
    cuts: list[dsi.Cut]


def summarise(title: str, runs: list[Run]) -> None:
    if not runs:
        return
    ratios = {x.case.name: x.five / x.one for x in runs}
    slowest, cuts = max(ratios, key=ratios.__getitem__), [cut for x in runs for cut in x.cuts]
    print(
        f"{title}: {geometric_mean(ratios.values()):.2f} times as long, "
        f"{sum(x.five for x in runs) / sum(x.one for x in runs):.2f} in all, "
        f"{sum(x > 4 for x in ratios.values())} of {len(runs)} above 4, "
        f"at most {ratios[slowest]:.1f} ({slowest}); "
        f"{sum(cut.optimal for cut in cuts)} of {len(cuts)} proved"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--min-balance", type=float, default=0)
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    args = parser.parse_args()
    options, runs = {"effort": args.effort, "min_balance": args.min_balance}, []
    for case in suite(args.graphs):
        _, one = timed(dsi.min_conductance, case.graph(), **options)
        cuts, five = timed(dsi.bottlenecks, case.graph(), COUNT, **options)
        runs.append(Run(case, one, five, cuts))
        values = (f"{x.conductance:.4g}" + "*" * x.optimal for x in cuts)
        print(f"{case.name:20} {one:6.2f} s {five / one:5.1f}x ", *values, flush=True)
    summarise("all", runs)
    summarise("set aside", [x for x in runs if x.case.is_aside])


if __name__ == "__main__":
    main()

"""What method="exact" proves on the suite within a time limit."""

import argparse

from common import geometric_mean, suite, timed

import dsi


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    args = parser.parse_args()
    known, shares = [], []
    for case in suite(args.graphs):
        options = {"method": "exact", "time_limit": args.seconds}
        cut, seconds = timed(dsi.min_conductance, case.graph(), **options)
        share = cut.lower_bound / cut.conductance
        print(f"{case.name:16} {cut.status:10} bound {share:.3f} {seconds:7.3f} s", flush=True)
        if case.reference["proved"] == "yes":
            known.append(seconds if cut.optimal else float("inf"))
        else:
            shares.append(share)
    if known:
        print(f"the {len(known)} known optima: slowest proof {max(known):.2f} s")
    if shares:
        mean = geometric_mean(shares)
        print(f"the other {len(shares)}: {shares.count(1)} proved, bound / conductance {mean:.3f}")


if __name__ == "__main__":
    main()

"""What method="exact" proves within a time limit: on small hard graphs, and on the suite."""

import argparse
import runpy
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from common import Case, data_folder, geometric_mean, lifts, suite, timed
from fields import fields

import dsi


def bound_share(name: str, graph: dsi.Graph, **options: Any) -> float:
    cut, seconds = timed(dsi.min_conductance, graph, method="exact", **options)
    share = cut.lower_bound / cut.conductance
    print(f"{name:20} {cut.status:10} bound {share:.3f} {seconds:6.2f} s", flush=True)
    return share


def summarise(title: str, shares: dict[str, float]) -> None:
    if shares:
        least = min(shares, key=shares.__getitem__)
        print(
            f"{title}: {list(shares.values()).count(1)} of {len(shares)} proved; bound over cut "
            f"{geometric_mean(shares.values()):.3f}, at least {shares[least]:.3f} ({least})"
        )


def unproved(args: argparse.Namespace) -> list[Case]:
    return [case for case in suite(args.graphs) if case.reference["proved"] == "no"]


def small_graphs(args: argparse.Namespace) -> Iterator[tuple[str, dsi.Graph, float]]:
    cases = runpy.run_path(str(data_folder() / "small.py"))["cases"]
    for name, (matrix, directed, balance) in cases():
        if not args.graphs or any(part in name for part in args.graphs):
            yield name, dsi.Graph(matrix, directed=directed), balance


def small(args: argparse.Namespace) -> None:
    shares = {
        name: bound_share(name, graph, min_balance=balance, time_limit=args.seconds or 20)
        for name, graph, balance in small_graphs(args)
    }
    summarise("small graphs", shares)


def known(args: argparse.Namespace) -> None:
    cases = [case for case in suite(args.graphs) if case.reference["proved"] == "yes"]
    shares = {x.name: bound_share(x.name, x.graph(), time_limit=args.seconds or 60) for x in cases}
    summarise("known optima", shares)


def bounds(args: argparse.Namespace, balance: float = 0) -> None:
    options = {"min_balance": balance, "time_limit": args.seconds or 10}
    shares = {x.name: bound_share(x.name, x.graph(), **options) for x in unproved(args)}
    summarise(f"the others, min_balance={balance}", shares)
    summarise("  set aside", {x.name: shares[x.name] for x in unproved(args) if x.is_aside})


def balanced(args: argparse.Namespace) -> None:
    bounds(args, 0.2)


def other_fields(args: argparse.Namespace) -> None:
    cases = list(fields(args.graphs))
    shares = {x.name: bound_share(x.name, x.graph(), time_limit=args.seconds or 10) for x in cases}
    summarise("other fields", shares)
    summarise("  not proved", {name: share for name, share in shares.items() if share < 1})
    summarise("  set aside", {x.name: shares[x.name] for x in cases if x.is_aside})


def threshold(args: argparse.Namespace) -> None:
    seconds = {}
    for case in suite(args.graphs):
        options = {"threshold": case["best"] / 10, "time_limit": args.seconds or 10}
        cut, taken = timed(dsi.min_conductance, case.graph(), method="exact", **options)
        is_decided = cut.lower_bound >= options["threshold"]
        seconds[case.name] = taken if is_decided else float("inf")
    slowest = sorted(seconds, key=seconds.__getitem__)[:-6:-1]
    print("a tenth of the best known:", ", ".join(f"{x} {seconds[x]:.1f} s" for x in slowest))


def large(args: argparse.Namespace) -> None:
    """How soon the bound is a tenth of the cut, on the lifts of 2 million arcs."""
    for case in lifts(2e6, args.graphs):
        bound_share(
            case.name + " (aside)" * case.is_aside,
            case.graph(),
            time_limit=args.seconds or 30,
            callback=lambda cut: cut.lower_bound >= cut.conductance / 10,
        )


def certificates(args: argparse.Namespace) -> None:
    """Each graph is solved with and without a certificate, and the certificate is then checked."""
    verified, costs, checks, sizes, shares = [], [], [], [], []
    questions = [*small_graphs(args), *((x.name, x.graph(), 0.0) for x in suite(args.graphs))]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate")
        for name, graph, balance in questions:
            options = {"method": "exact", "min_balance": balance}
            seconds = args.seconds or 10
            plain, solving = timed(dsi.min_conductance, graph, **options, time_limit=seconds)
            limit = 3 * seconds if plain.optimal else seconds
            cut, both = timed(
                dsi.min_conductance, graph, **options, time_limit=limit, certificate=path
            )
            verdict, checking = timed(dsi.verify, graph, path)
            size = path.stat().st_size
            print(
                f"{name:20} bound {plain.lower_bound / plain.conductance:.3f} in {solving:5.2f} s; "
                f"certified {verdict.lower_bound / cut.conductance:.3f} in {both:5.2f} s; "
                f"{size / 1000:8,.1f} kB, checked in {checking:.1f} s",
                flush=True,
            )
            if plain.optimal:
                verified.append(verdict.optimal)
                costs.append(both / solving - 1)
                checks.append(checking)
                sizes.append(size / 1000)
            else:
                shares.append(float(verdict.lower_bound) / plain.lower_bound)
    if shares:
        print(
            f"other bounds, over uncertified: {geometric_mean(shares):.2f}, least {min(shares):.2f}"
        )
    print(f"{sum(verified)} of {len(verified)} optima verified")
    for title, values, target in (("writing over solving", costs, 2), ("checking, s", checks, 60)):
        over = sum(x > target for x in values)
        print(f"{title}: median {median(values):.2f}, most {max(values):.1f}; {over} over {target}")
    print(f"kB: median {median(sizes):,.1f}, most {max(sizes):,.0f}")


def main() -> None:
    parts = {
        part.__name__: part
        for part in (small, known, bounds, balanced, other_fields, threshold, large, certificates)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--seconds", type=float, help="for each graph; default: from 10 to 60")
    parser.add_argument("--graphs", nargs="*", default=[], help="parts of names")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args)


if __name__ == "__main__":
    main()

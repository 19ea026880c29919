"""What method="exact" proves within a time limit: on small hard graphs, and on the suite."""

import argparse
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import common
from command import full_or_quick, run_parts, say_folder_is_unused, say_once
from common import BALANCE, Case, geometric_mean, lifts, suite, timed
from fields import fields

import dsi

# The time limits for one graph, unless --seconds is given.
SECONDS = 10
SMALL_SECONDS = 20
KNOWN_SECONDS = 60
LARGE_SECONDS = 30
QUICK_SECONDS = 0.05

CERTIFYING_FACTOR = 3  # A proof that ended in time gets this multiple of the limit to be recorded.
SLOW_WRITING = 2  # The summary counts the certificates that add more than this times the solve,
SLOW_CHECK_SECONDS = 60  # and those that take longer than this to check.


def time_limit(args: argparse.Namespace, default: float = SECONDS) -> float:
    if args.seconds:
        return args.seconds
    return full_or_quick(default, QUICK_SECONDS)


def bound_share(name: str, graph: dsi.Graph, **options: Any) -> float:
    """The lower bound over the cut, which is 1 if the cut is proved. It prints a row."""
    cut, seconds = timed(dsi.min_conductance, graph, method="exact", **options)
    share = cut.lower_bound / cut.conductance
    print(f"{name:20} {cut.status:10} bound {share:.3f} {seconds:6.2f} s", flush=True)
    return share


def bound_shares(cases: Iterable[Case], **options: Any) -> dict[str, float]:
    return {case.name: bound_share(case.name, case.graph(), **options) for case in cases}


def summarise(title: str, shares: dict[str, float]) -> None:
    if not shares:
        print(f"{title}: no graphs")
        return
    proved = list(shares.values()).count(1)
    least = min(shares, key=lambda name: shares[name])
    print(
        f"{title}: {proved} of {len(shares)} proved; bound over cut "
        f"{geometric_mean(shares.values()):.3f}, at least {shares[least]:.3f} ({least})"
    )


def summarise_aside(cases: list[Case], shares: dict[str, float]) -> None:
    summarise("  set aside", {case.name: shares[case.name] for case in cases if case.is_aside})


def has_known_optimum(case: Case) -> bool:
    if case.reference.get("proved"):
        return case.reference["proved"] == "yes"
    say_once("Without a table of optima, an optimum counts as known if the default call proves it.")
    return dsi.min_conductance(case.graph()).optimal


def small(args: argparse.Namespace) -> None:
    say_folder_is_unused("they are made to be hard to prove")
    limit = time_limit(args, SMALL_SECONDS)
    shares = {}
    for name, graph, balance in common.small(args.graphs):
        shares[name] = bound_share(name, graph, min_balance=balance, time_limit=limit)
    summarise("small graphs", shares)


def known(args: argparse.Namespace) -> None:
    cases = [case for case in suite(args.graphs) if has_known_optimum(case)]
    summarise("known optima", bound_shares(cases, time_limit=time_limit(args, KNOWN_SECONDS)))


def bounds(args: argparse.Namespace, balance: float = 0) -> None:
    cases = [case for case in suite(args.graphs) if not has_known_optimum(case)]
    shares = bound_shares(cases, min_balance=balance, time_limit=time_limit(args))
    summarise(f"the others, min_balance={balance}", shares)
    summarise_aside(cases, shares)


def balanced(args: argparse.Namespace) -> None:
    bounds(args, BALANCE)


def other_fields(args: argparse.Namespace) -> None:
    say_folder_is_unused("they stand for fields that the suite lacks")
    cases = list(fields(args.graphs))
    shares = bound_shares(cases, time_limit=time_limit(args))
    summarise("other fields", shares)
    summarise("  not proved", {name: share for name, share in shares.items() if share < 1})
    summarise_aside(cases, shares)


def threshold(args: argparse.Namespace) -> None:
    """The five graphs that take longest to show that no cut is below a tenth of the best."""
    limit = time_limit(args)
    times = []
    for case in suite(args.graphs):
        tenth = case.best() / 10
        cut, seconds = timed(
            dsi.min_conductance, case.graph(), method="exact", threshold=tenth, time_limit=limit
        )
        if cut.lower_bound < tenth:
            seconds = float("inf")
        times.append((seconds, case.name))

    slowest = sorted(times, reverse=True)[:5]
    cells = [f"{name} {seconds:.1f} s" for seconds, name in slowest]
    print("a tenth of the best known:", ", ".join(cells))


def large(args: argparse.Namespace) -> None:
    """How soon the bound is a tenth of the cut, on the lifts of 2 million arcs."""

    def is_a_tenth(cut: dsi.Cut) -> bool:
        return cut.lower_bound >= cut.conductance / 10

    limit = time_limit(args, LARGE_SECONDS)
    for case in lifts(full_or_quick(2e6, 5e3), args.graphs):
        name = f"{case.name} (aside)" if case.is_aside else case.name
        bound_share(name, case.graph(), time_limit=limit, callback=is_a_tenth)


class Certified(NamedTuple):
    """A solve without a certificate, one with it, and the check of that certificate."""

    plain: dsi.Cut
    verdict: dsi.Verdict
    extra_time: float  # What the certificate adds, over the time without it.
    check_seconds: float
    kilobytes: float


def certify(name: str, graph: dsi.Graph, balance: float, limit: float, path: Path) -> Certified:
    options = {"method": "exact", "min_balance": balance}
    plain, plain_seconds = timed(dsi.min_conductance, graph, **options, time_limit=limit)
    if plain.optimal:
        limit *= CERTIFYING_FACTOR
    cut, seconds = timed(dsi.min_conductance, graph, **options, time_limit=limit, certificate=path)
    verdict, check_seconds = timed(dsi.verify, graph, path)

    kilobytes = path.stat().st_size / 1000
    print(
        f"{name:20} bound {plain.lower_bound / plain.conductance:.3f} in {plain_seconds:5.2f} s; "
        f"certified {verdict.lower_bound / cut.conductance:.3f} in {seconds:5.2f} s; "
        f"{kilobytes:8,.1f} kB, checked in {check_seconds:.1f} s",
        flush=True,
    )
    return Certified(plain, verdict, seconds / plain_seconds - 1, check_seconds, kilobytes)


def summarise_cost(title: str, values: list[float], target: float) -> None:
    over = [value for value in values if value > target]
    print(
        f"{title}: median {median(values):.2f}, most {max(values):.1f}; {len(over)} over {target}"
    )


def certificates(args: argparse.Namespace) -> None:
    questions = [(case.name, case.graph(), 0.0) for case in suite(args.graphs)]
    if args.folder is None:
        questions = [*common.small(args.graphs), *questions]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate")
        runs = [certify(*question, time_limit(args), path) for question in questions]

    shares = []
    for run in runs:
        if not run.plain.optimal and run.plain.lower_bound > 0:
            shares.append(float(run.verdict.lower_bound) / run.plain.lower_bound)
    if shares:
        mean = geometric_mean(shares)
        print(f"other bounds, over uncertified: {mean:.2f}, least {min(shares):.2f}")

    optima = [run for run in runs if run.plain.optimal]
    verified = [run for run in optima if run.verdict.optimal]
    print(f"{len(verified)} of {len(optima)} optima verified")
    if optima:
        summarise_cost("writing over solving", [run.extra_time for run in optima], SLOW_WRITING)
        summarise_cost("checking, s", [run.check_seconds for run in optima], SLOW_CHECK_SECONDS)
        sizes = [run.kilobytes for run in optima]
        print(f"kB: median {median(sizes):,.1f}, most {max(sizes):,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, help="for each graph; default: from 10 to 60")
    parts = [small, known, bounds, balanced, other_fields, threshold, large, certificates]
    run_parts(parser, parts)


if __name__ == "__main__":
    main()

"""Other methods on the suite, and what each stage of the default solver brings."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from command import full_or_quick, run_parts
from common import BALANCE, Case, geometric_mean, median_seconds, suite, timed
from partitioners import Partitioner, kaminpar, metis
from scipy.sparse.linalg import eigsh

import dsi
from dsi._core import kernels
from dsi._core.types import FREE
from dsi._cuts.auto import solve
from dsi._cuts.presets import PRESETS, Preset
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._runtime.cores import usable_cpus

Method = Callable[[Case], tuple[float, float]]  # It gives the conductance, and its seconds.

# These limits let MQI run to its end.
MQI_TUNING = PRESETS["default"].tuning.but("flows", budget=1e6, max_rates=100).in_c


class Baseline(NamedTuple):
    """What a method's result on a graph is divided by."""

    case: Case
    best: float
    metis_seconds: float


def baselines(args: argparse.Namespace, balances: list[float]) -> dict[float, list[Baseline]]:
    """Those of all chosen graphs, for each min_balance."""
    found: dict[float, list[Baseline]] = {balance: [] for balance in balances}
    for case in suite(args.graphs):
        if case.matrix.nnz <= args.max_arcs:
            metis_seconds = median_seconds(metis(case.matrix), 3)
            for balance in balances:
                found[balance].append(Baseline(case, case.best(balance), metis_seconds))
    return found


def cells(method: Method, graphs: list[Baseline]) -> str:
    """The method's mean quality, worst quality and mean time, as cells of a table."""
    if not graphs:
        return "no graph matches"
    qualities = []
    times = []
    for case, best, metis_seconds in graphs:
        conductance, seconds = method(case)
        qualities.append(conductance / best)
        times.append(seconds / metis_seconds)
    return f"{geometric_mean(qualities):.4f} | {max(qualities):.3f} | {geometric_mean(times):.1f}"


def with_mqi(case: Case, bisect: Partitioner) -> tuple[float, float]:
    """A bisection, and then the best subset of its smaller side, in both directions."""
    problem = Problem.ask(model_of(case.graph()))

    def run() -> float:
        cut = problem.assess(np.array(bisect(), np.uint8))
        roles = FREE * cut.smaller_side  # The other side is OUT, which is 0.
        best = cut.ratio
        digraphs = [problem.digraph, problem.digraph.reversed()]
        for digraph in digraphs[: len(problem.smaller_sides)]:  # An undirected graph needs one.
            subset = kernels.best_subset(
                digraph, problem.floors, roles, best, MQI_TUNING, kernels.Run()
            )
            if subset is not None:
                best = min(best, problem.assess(subset).ratio)
        return problem.model.scale.user_ratio(best)

    return timed(run)


def fiedler_sweep(case: Case) -> tuple[float, float]:
    graph = case.graph()
    both = sp.csr_array(case.matrix + case.matrix.T)

    def run() -> float:
        scale = sp.diags_array(both.sum(axis=1) ** -0.5)
        start = np.random.default_rng(0).random(graph.n_nodes)
        _, vectors = eigsh(scale @ both @ scale, 2, which="LA", tol=1e-5, ncv=40, v0=start)
        return dsi.sweep_cut(graph, scale @ vectors[:, 0]).conductance

    return timed(run)


def ours(case: Case, **options: str) -> tuple[float, float]:
    cut, seconds = timed(dsi.min_conductance, case.graph(), **options)
    return cut.conductance, seconds


METHODS: dict[str, Method] = {
    "METIS + MQI": lambda case: with_mqi(case, metis(case.matrix)),
    "KaMinPar + MQI": lambda case: with_mqi(case, kaminpar(case.matrix)),
    "Fiedler sweep": fiedler_sweep,
    "sweep": partial(ours, method="sweep"),
    "dsi": partial(ours, method="dsi"),
    "fast": partial(ours, effort="fast"),
    "default": ours,
}


def peers(args: argparse.Namespace) -> None:
    graphs = baselines(args, [0])[0]
    print("| Method | Quality | Worst | Time |")
    for name, method in METHODS.items():
        print(f"| {name} | {cells(method, graphs)} |", flush=True)


def ablations() -> dict[str, dict[str, Any]]:
    """For each row of the table, the values of a preset to change, by their dotted paths."""
    rows: dict[str, dict[str, Any]] = {
        "all stages but the proof": {},
        "without the opening's flows": {"tuning.opening.max_repeats": 0},
        "without thin clusters": {"tuning.starts.thin_share": 0},
        "without bands": {
            "tuning.opening.band_share": 0,
            "rounds.band_shares": (0,),
            "rounds.spectral_band_share": 0,
        },
        "without walks and drift": {"tuning.starts.walk_sweeps": 0},
        "without the slow mode's smoothing": {
            "tuning.starts.mode_steps": 0,
            "rounds.mode_steps": 0,
        },
        "without top-ups": {"tuning.flows.max_top_ups": 0},
    }
    tasks = PRESETS["default"].rounds.tasks
    for left_out in tasks:
        others = tuple(task for task in tasks if task != left_out)
        rows[f"without the rounds' {left_out}"] = {"rounds.tasks": others}
    return rows


def with_value(values: Any, path: str, value: object) -> Any:
    """A copy of nested dataclasses and named tuples, with the value at a dotted path changed."""
    name, _, rest = path.partition(".")
    if rest:
        value = with_value(getattr(values, name), rest, value)
    if isinstance(values, tuple):
        return values._replace(**{name: value})
    return replace(values, **{name: value})


def ablated(preset: Preset, changes: dict[str, Any]) -> Preset:
    for path, value in changes.items():
        preset = with_value(preset, path, value)
    # The proof finds cuts too, and would hide what is missing.
    return with_value(preset, "proof.rounds", 0)


def by_preset(case: Case, preset: Preset, balance: float) -> tuple[float, float]:
    model = model_of(case.graph())
    search = new_search(Problem.ask(model, "both", balance), workers=usable_cpus())
    _, seconds = timed(search.run, lambda running: solve(running, preset))
    return model.scale.user_ratio(search.best.cut.ratio), seconds


def ablation(args: argparse.Namespace) -> None:
    by_balance = baselines(args, [0, BALANCE])
    print("| Stages | Quality, worst and time: fast | default | the same two, balanced |")
    for name, changes in ablations().items():
        row = []
        for balance, graphs in by_balance.items():
            for effort in ("fast", "default"):
                preset = ablated(PRESETS[effort], changes)
                method = partial(by_preset, preset=preset, balance=balance)
                row.append(cells(method, full_or_quick(graphs, graphs[:1])))
        print(f"| {name} | {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--max-arcs", type=float, default=np.inf)
    run_parts(parser, [peers, ablation])


if __name__ == "__main__":
    main()

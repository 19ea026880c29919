"""Other methods on the suite, and what each stage of the default solver brings."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from common import Case, geometric_mean, kaminpar, median_seconds, metis, suite, timed
from scipy.sparse.linalg import eigsh

import dsi
from dsi._core import kernels
from dsi._cuts.auto import solve
from dsi._cuts.presets import PRESETS, Preset
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._runtime.cores import usable_cpus

THOROUGH = PRESETS["default"].tuning.but("flows", budget=1e6, max_rates=100).in_c
Method = Callable[[Case], tuple[float, float]]  # the conductance, and the seconds it took


def with_mqi(case: Case, bisect: Callable[[], Any]) -> tuple[float, float]:
    """MQI on the smaller side, in both directions."""
    problem = Problem.ask(model_of(case.graph()))

    def run() -> float:
        cut = problem.assess(np.array(bisect(), np.uint8))
        roles, best = 2 * cut.smaller_side, cut.ratio
        for g in [problem.digraph, problem.digraph.reversed()][: len(problem.smaller_sides)]:
            found = kernels.best_subset(g, problem.floors, roles, best, THOROUGH, kernels.Run())
            best = best if found is None else min(best, problem.assess(found).ratio)
        return problem.model.scale.user_ratio(best)

    return timed(run)


def fiedler(case: Case) -> tuple[float, float]:
    graph, both = case.graph(), sp.csr_array(case.matrix + case.matrix.T)

    def run() -> float:
        scale = sp.diags_array(both.sum(axis=1) ** -0.5)
        start = np.random.default_rng(0).random(graph.n_nodes)
        vectors = eigsh(scale @ both @ scale, 2, which="LA", tol=1e-5, ncv=40, v0=start)[1]
        return dsi.sweep_cut(graph, scale @ vectors[:, 0]).conductance

    return timed(run)


def ours(case: Case, **options: Any) -> tuple[float, float]:
    cut, seconds = timed(dsi.min_conductance, case.graph(), **options)
    return cut.conductance, seconds


PEERS: dict[str, Method] = {
    "METIS + MQI": lambda case: with_mqi(case, metis(case.matrix)),
    "KaMinPar + MQI": lambda case: with_mqi(case, kaminpar(case.matrix)),
    "Fiedler sweep": fiedler,
    "sweep": partial(ours, method="sweep"),
    "dsi": partial(ours, method="dsi"),
    "fast": partial(ours, effort="fast"),
    "default": ours,
}


TASKS = PRESETS["default"].rounds.tasks
STAGES: dict[str, dict[str, Any]] = {
    "all stages but the proof": {},
    "without the opening's flows": {"tuning.opening.max_repeats": 0},
    "without bands": {"tuning.opening.band_share": 0, "rounds.band_shares": (0,)},
    "without walks and drift": {"tuning.starts.walk_sweeps": 0},
    "without the slow mode's smoothing": {"tuning.starts.mode_steps": 0, "rounds.mode_steps": 0},
    "without top-ups": {"tuning.flows.max_top_ups": 0},
    **{
        f"without the rounds' {kind}": {"rounds.tasks": tuple(x for x in TASKS if x != kind)}
        for kind in TASKS
    },
}


def changed(values: Any, changes: dict[str, Any]) -> Any:
    for path, value in changes.items():
        name, _, rest = path.partition(".")
        inner = changed(getattr(values, name), {rest: value}) if rest else value
        change = values._replace if isinstance(values, tuple) else partial(replace, values)
        values = change(**{name: inner})
    return values


def by_preset(case: Case, preset: Preset, balance: float) -> tuple[float, float]:
    model = model_of(case.graph())
    search = new_search(Problem.ask(model, "both", balance), workers=usable_cpus())
    _, seconds = timed(search.run, lambda x: solve(x, preset))
    return model.scale.user_ratio(search.best.cut.ratio), seconds


def cells(method: Method, cases: list[Case], units: list[float], column: str = "best") -> str:
    values, seconds = np.transpose([method(case) for case in cases])
    quality = values / [case[column] for case in cases]
    time = geometric_mean(seconds / units)
    return f"{geometric_mean(quality):.4f} | {quality.max():.3f} | {time:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["peers", "ablation"], help="peers, ablation")
    parser.add_argument("--max-arcs", type=float, default=np.inf)
    args = parser.parse_args()
    parts, cases = args.parts, [x for x in suite() if x["arcs"] <= args.max_arcs]
    units = [median_seconds(metis(case.matrix), 3) for case in cases]
    if "peers" in parts:
        print("| Method | Quality | Worst | Time |")
        for name, method in PEERS.items():
            print(f"| {name} | {cells(method, cases, units)} |", flush=True)
    if "ablation" in parts:
        print("| Stages | Quality, worst and time: fast | default | the same two, balanced |")
        for name, changes in STAGES.items():
            # The proof finds cuts too, and would hide what is missing.
            presets = [
                changed(PRESETS[x], changes | {"proof.rounds": 0}) for x in ("fast", "default")
            ]
            row = [
                cells(partial(by_preset, preset=preset, balance=balance), cases, units, column)
                for balance, column in ((0, "best"), (0.2, "best_at_balance_20"))
                for preset in presets
            ]
            print(f"| {name} | {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

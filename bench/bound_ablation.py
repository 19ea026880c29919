"""What each method of the lower bounds brings: the bounds are run with and without it.

Every run starts from the same cut, on one thread, and gets the same seconds of processor time. Its
score is the geometric mean of lower_bound / conductance after a quarter, a half and all of them.
The graphs that are set aside take no part, since these figures decide what stays.
"""

import argparse
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from command import data_folder, full_or_quick, one_of, parse_arguments
from common import Case, geometric_mean, large, lifts, small, suite
from fields import fields

import dsi
from dsi._bounds.presets import DEFAULT, Preset
from dsi._bounds.schedule import Bounds
from dsi._cuts.start import new_search, rule_out_zero
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._runtime.clock import Clock
from dsi._runtime.driver import Search

LEAST_SHARE = 0.01  # A lower bound counts as this, so that one run of 0 does not decide a mean.
SECONDS = {"small": 3, "random": 4, "ordinary": 8, "large": 14}
# Of the reference data, these graphs stand for the kinds whose bounds come from routing.
ORDINARY = (
    *("cage8", "chicago", "ctmc-kanban", "dsbm-p005-eta10", "foldoc", "gnutella31"),
    *("knn-thymus-cells", "pixel-cat", "u-4elt", "u-bcsstk29", "u-luxembourg", "u-mdual"),
    *("queues", "cells", "ratings", "contacts"),
)


class Variant(NamedTuple):
    preset: Preset
    groups: tuple[str, ...]  # The method plays no part on the other groups of graphs.
    seed: int = 0


ROUTED = ("ordinary", "large")
VARIANTS = {
    "all": Variant(DEFAULT, tuple(SECONDS)),
    "all, another seed": Variant(DEFAULT, tuple(SECONDS), seed=1),
    "equal shares of work": Variant(DEFAULT.but("sharing", power=0), ("small",)),
    "one border of flows": Variant(DEFAULT.but("branching", flow_nodes=(2,)), ("small",)),
    "no thinning": Variant(DEFAULT.but("branching", thinning_rounds=(0,)), ("random",)),
    "no spectral bound": Variant(DEFAULT.but("spectral", least_nodes=math.inf), ("random",)),
    "no district": Variant(DEFAULT.but("district", least_nodes=math.inf), ROUTED),
    "district not trimmed": Variant(DEFAULT.but("district", sink_regions=()), ("large",)),
    "no core": Variant(DEFAULT.but("core", max_left_out=0), ("ordinary",)),
    "no detours": Variant(DEFAULT.but("detours", passes=0), ("ordinary",)),
    "no steepening": Variant(DEFAULT.but("routing", steepening=0), ("ordinary",)),
    "no forests": Variant(DEFAULT.but("roots", forest_nodes=math.inf), ROUTED),
    "no balls": Variant(DEFAULT.but("roots", ball_nodes=math.inf), ROUTED),
    "balls never dropped": Variant(DEFAULT.but("roots", first_review=math.inf), ("ordinary",)),
    "few candidates only": Variant(DEFAULT.but("roots", candidate_share=0), ("ordinary",)),
}


class Question(NamedTuple):
    name: str
    graph: dsi.Graph
    min_balance: float = 0


class Outcome(NamedTuple):
    score: float
    seconds: float  # Until the proof, or else all that were given.
    is_proved: bool


class ProcessorClock(Clock):
    """It counts only the time that this process runs, which other processes disturb less."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._end = time.process_time() + seconds

    def __call__(self) -> bool:
        return time.process_time() > self._end


def questions(group: str, names: list[str]) -> Iterator[Question]:
    if group == "small":
        for number, question in enumerate(small(names)):
            if number % 3 != 2:
                yield Question(*question)
    elif group == "random":
        random = np.random.default_rng(0)
        yield Question("complete", dsi.Graph(random.lognormal(0, 1, (800, 800))))
        n = full_or_quick(3000, 500)
        yield Question("dense", dsi.Graph((random.random((n, n)) < 0.05) * 1.0))
        sparse = (random.random((700, 700)) < 6 / 700) * random.lognormal(0, 1, (700, 700))
        yield Question("sparse", dsi.Graph(sparse).largest_component(), min_balance=0.1)
    else:
        for case in cases(group, names):
            if not case.is_aside:
                yield Question(case.name, case.graph())


def cases(group: str, names: list[str]) -> list[Case]:
    if group == "large":
        return [*lifts(full_or_quick(2e6, 2e4), names), *large(names or ["knn"])]
    if data_folder() is None:
        return suite(names)
    return [*suite(names or ORDINARY), *fields(names or ORDINARY)]


def run(question: Question, start: dsi.Cut, variant: Variant, seconds: float) -> Outcome:
    problem = Problem.ask(model_of(question.graph), "both", question.min_balance)
    search = new_search(problem, variant.seed, ProcessorClock(seconds))
    search.best.keep(problem.assess(start.mask.view(np.uint8)))
    began = time.process_time()
    shares = {0.0: LEAST_SHARE}  # The bound over the cut, by the seconds that it took.

    def note(*_: object) -> None:
        shares[time.process_time() - began] = search.best.lower_bound / search.best.cut.ratio

    def strategy(search: Search) -> None:
        rule_out_zero(search)
        Bounds(search, variant.preset).advance()

    search.best.watcher = note
    search.run(strategy)
    marks = seconds / 4, seconds / 2, math.inf
    reached = [max(share for taken, share in shares.items() if taken <= mark) for mark in marks]
    taken = max(shares) if search.best.optimal else seconds
    return Outcome(geometric_mean(reached), taken, search.best.optimal)


def summarise(outcomes: dict[str, dict[str, Outcome]]) -> None:
    """Each variant against the first. The time is compared on the graphs that the first proves."""
    base = outcomes["all"]
    for title, row in outcomes.items():
        scores = {name: row[name].score / base[name].score for name in row}
        worst = min(scores, key=scores.__getitem__)
        line = f"  {title:24} bound {geometric_mean(scores.values()):.2f}"
        line += f", least {scores[worst]:.2f} ({worst})"
        times = [row[name].seconds / base[name].seconds for name in row if base[name].is_proved]
        if times:
            line += f"; time of {len(times)} proofs {geometric_mean(times):.2f}"
        print(line, flush=True)


def ablate(group: str, names: list[str], seconds: float) -> None:
    outcomes: dict[str, dict[str, Outcome]] = defaultdict(dict)
    for question in questions(group, names):
        effort = "fast" if group == "large" else "default"
        options = {"effort": effort, "min_balance": question.min_balance, "workers": 1}
        start = dsi.min_conductance(question.graph, **options)
        for title, variant in VARIANTS.items():
            if group in variant.groups:
                outcome = run(question, start, variant, seconds)
                outcomes[title][question.name] = outcome
                print(f"{question.name:20} {title:24} {outcome}", flush=True)
    if outcomes:
        print(f"{group}: {len(outcomes['all'])} graphs, {seconds:g} s each")
        summarise(outcomes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    groups = list(SECONDS)
    parser.add_argument(
        "groups", nargs="*", type=one_of(groups), default=groups, help=", ".join(groups)
    )
    parser.add_argument("--seconds", type=float, help="for each run; default: from 3 to 14")
    args = parse_arguments(parser)
    for group in args.groups:
        ablate(group, args.graphs, args.seconds or full_or_quick(SECONDS[group], 0.02))


if __name__ == "__main__":
    main()

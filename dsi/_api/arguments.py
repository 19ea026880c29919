"""The arguments that the public functions share, in the form that the solvers take."""

import math
import os
from collections.abc import Mapping, Sequence, Set
from typing import Any, get_args

import numpy as np

from dsi._core.types import Direction, Effort, Floats, Mask, Method, Side
from dsi._cuts.solver import Solver, Start
from dsi._model.arithmetic import MAX_SUM
from dsi._model.checks import as_vector, check_choice, check_count, check_number
from dsi._model.confinement import ConfinedProblem
from dsi._model.cuttable import Cuttable, labels_of, model_of
from dsi._model.problem import Problem
from dsi._runtime.cores import THREADED_SIZE, usable_cpus
from dsi._runtime.executors import as_executor, pool_size
from dsi._runtime.seeds import draw_seed
from dsi.cut import Cut
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.messages import Message, Option

DIRECTIONS = get_args(Direction)
EFFORTS = get_args(Effort)

_MAX_DEFAULT_WORKERS = 8


def as_graph(graph: object) -> Graph | Hypergraph:
    return graph if isinstance(graph, Graph | Hypergraph) else Graph(graph)


def as_problem(
    graph: Cuttable, direction: Direction, min_balance: float, within: Mask | None = None
) -> Problem:
    """`within` is what `as_within` gave."""
    check_choice("direction", direction, DIRECTIONS)
    balance = check_number("min_balance", min_balance, 0, 0.5)
    problem = Problem.ask(model_of(graph), direction, balance)
    return problem if within is None else ConfinedProblem.of(problem, within)


def as_within(graph: Cuttable, within: Any) -> Mask | None:
    """The nodes that the smaller side may hold, or None if it may hold any."""
    if within is None:
        return None
    if isinstance(within, Cut):
        within = within.nodes
    elif isinstance(within, Cuttable):
        within = within.labels
    mask = labels_of(graph).mask(within)
    if not mask.any():
        raise ValueError(
            Message(
                "{} is empty; list the nodes that the smaller side may hold, or leave it out",
                Option("within"),
            )
        )
    return None if mask.all() else mask


def as_solver(
    graph: Cuttable,
    method: Method,
    effort: Effort,
    gap: float,
    threshold: float | None,
    rng: Any,
    workers: int | None,
    executor: Any,
) -> Solver:
    check_choice("effort", effort, EFFORTS)
    seed = draw_seed(rng)
    workers = worker_count(workers, graph, executor, is_proof=method == "exact")
    executor = as_executor(executor)
    gap = check_number("gap", gap, 0, 1)
    if threshold is not None:
        threshold = check_number("threshold", threshold, 0, MAX_SUM)
    return Solver(method, effort, seed, workers, executor, gap, threshold)


def as_side(graph: Cuttable, nodes: Any) -> Side:
    """Labels, a mask or a Cut as the kernels' form of a cut. Both sides must have volume."""
    if isinstance(nodes, Cut):
        nodes = nodes.nodes
    mask = labels_of(graph).mask(nodes)
    if not mask.any() or mask.all():
        fault = "holds every node" if mask.any() else "is empty"
        raise ValueError(f"the node set {fault}; a cut needs nodes on both sides")

    among_those_with_volume = mask[_has_volume(graph)]
    if not among_those_with_volume.any() or among_those_with_volume.all():
        raise ValueError("one side of the cut has zero volume; give each side a node with volume")
    return model_of(graph).side_of(mask)


def _has_volume(graph: Cuttable) -> Mask:
    return model_of(graph).digraph.vol[: graph.n_nodes] > 0


def check_executor(executor: object) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(
            Message("{} must be a concurrent.futures.Executor or a Dask Client", Option("executor"))
        )


def check_callback(callback: object) -> None:
    if callback is not None and not callable(callback):
        raise TypeError(
            Message(
                "{} must be a function that takes the result, not {!r}",
                Option("callback"),
                callback,
            )
        )


def seconds(time_limit: float | None) -> float:
    """The time limit, which is infinite if there is none."""
    return math.inf if time_limit is None else check_number("time_limit", time_limit, 0)


def worker_count(
    workers: int | None, graph: Cuttable, executor: object = None, *, is_proof: bool = False
) -> int:
    """The user's `workers`, or else as many as are likely to pay."""
    if workers is not None:
        return check_count("workers", workers, 1)
    if executor is not None:
        size = pool_size(executor)
        return size if size > 0 else usable_cpus()

    is_small = model_of(graph).digraph.size < THREADED_SIZE
    if is_small and not is_proof:  # A proof can be hard even on a small graph.
        return 1
    return min(usable_cpus(), _MAX_DEFAULT_WORKERS)


def node_vector(graph: Cuttable, name: str, values: Any) -> Floats:
    """A number for each node, helper nodes included, whose level sets hold a cut."""
    vector = as_vector(name, labels_of(graph).in_node_order(values), graph.n_nodes)
    with_volume = vector[_has_volume(graph)]
    if with_volume.min() == with_volume.max():
        raise ValueError(
            Message("{} is constant on the nodes with volume, so it marks no cut", Option(name))
        )
    return model_of(graph).with_helpers(vector)


def as_start(graph: Cuttable, init: Any) -> Start:
    """`init` as a vector, and also as a cut if it is a set of nodes."""
    if init is None:
        return Start()
    if isinstance(init, np.ndarray | np.generic) and init.ndim == 0:
        init = init.item()
    if _is_vector(graph, init):
        return Start(node_vector(graph, "init", init))
    side = as_side(graph, init)
    return Start(np.where(side, 1.0, -1.0), side)


def _is_vector(graph: Cuttable, init: Any) -> bool:
    """Whether `init` gives a number for each node, and not the labels or the mask of a set."""
    if isinstance(init, Mapping) and not isinstance(init, Set):
        return True

    if hasattr(init, "__array__"):
        sample = np.asarray(init)
    elif isinstance(init, Sequence) and not isinstance(init, str) and len(init) > 0:
        if isinstance(init[0], tuple):  # A tuple is a label.
            return False
        sample = np.asarray([init[0]])
    else:
        return False
    if sample.ndim != 1 or sample.size == 0:
        return False

    has_integer_labels = graph.labels.dtype != object
    if sample.dtype.kind == "f" and has_integer_labels:
        return True
    # Numbers could be labels, but no side of a cut lists every node.
    return sample.dtype.kind in "iufc" and len(init) == graph.n_nodes


def as_path(name: str, path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(Message("{} must be the name of a file, not {!r:.60}", Option(name), path))
    return os.fsdecode(path)
